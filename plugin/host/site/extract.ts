import type { Cheerio, CheerioAPI } from 'cheerio';
import type { Element } from 'domhandler';
import { messageOf, PagepostError } from '../../base/error.js';
import { declaredEncoding, decodeText } from '../../base/text/encoding.js';
import { oneLine } from '../../base/text/wording.js';
import { ANCESTOR, type Page } from '../host.js';
import type { HttpResponse } from '../http.js';
import type { SiteSettings } from './options.js';

const STYLES = 'style, link[rel~=stylesheet i]';
const BESIDE_HEADING = '.headerlink, .header-anchor, .mw-editsection, .noprint, .noemail, [aria-hidden=true], svg';
/** These cannot stand alone, or are dropped from a mail with all that they hold. */
const NOT_A_WRAPPER = /^(table|thead|tbody|tfoot|t[rdh]|[uo]l|li|dialog|button)$/;

export function textIn({ body, headers, url }: HttpResponse): string {
  return decodeText(body, url.pathname, declaredEncoding(body, headers.get('content-type') ?? ''));
}

function select($: CheerioAPI, settings: SiteSettings, option: 'selector' | 'remove'): Cheerio<Element> {
  try {
    return $.root().find(settings[option] ?? ':not(*)');
  } catch (error) {
    throw new PagepostError('bad-option', `Option "${option}": ${messageOf(error)}`, { cause: error });
  }
}

function resolveAgainstBase($: CheerioAPI, url: URL): void {
  const base = $('base[href]').attr('href');
  for (const { attribs } of base && URL.canParse(base, url.href) ? $('[href], [src]') : []) {
    for (const name of ['href', 'src']) {
      const value = attribs[name];
      if (!value || /^([a-z][a-z\d+.-]*:|[/#{])/i.test(value)) continue;
      const { origin, href } = new URL(value, new URL(base ?? '', url));
      attribs[name] = origin === url.origin ? href.slice(origin.length) : href;
    }
  }
}

function titleOf($: CheerioAPI, content: Cheerio<Element>): string {
  const heading = content.find('h1').first().clone();
  heading.find(BESIDE_HEADING).remove();
  heading
    .find('a[href*="#"]')
    .filter((_index, link) => !/[\p{L}\p{N}]/u.test($(link).text()))
    .remove();
  return oneLine(heading.text()) || oneLine($('title').first().text());
}

/** Leaves only the content, and the elements around it with nothing else in them, for the site's CSS to match. */
function isolate(content: Cheerio<Element>): void {
  let inner = content;
  for (const outer of content.parents().not('html')) {
    const around = inner.parent();
    around.contents().not(inner).remove();
    if (outer.name !== 'body') {
      const kept = Object.entries(outer.attribs).filter(([name]) => /^(class|id|lang|dir|style|data-.*)$/.test(name));
      outer.attribs = Object.fromEntries(kept);
    }
    inner = around;
  }
  for (const element of [...content, ...content.parents()]) {
    if (NOT_A_WRAPPER.test(element.name)) element.name = 'div';
    if (element !== content[0] || element.name === 'body') element.attribs[ANCESTOR] = '';
  }
}

/**
 * The content of one of the site's pages. `usesSheet` says whether to keep one of the page's own stylesheets, given its
 * address if it has one.
 */
export async function extractPage(
  answer: HttpResponse,
  settings: SiteSettings,
  usesSheet: (url: URL | undefined) => boolean,
): Promise<Omit<Page, 'url'> | 'missing' | 'not-selected'> {
  if (answer.status !== 200 || !answer.type.includes('html')) return 'missing';
  const $ = (await import('cheerio')).load(textIn(answer));
  const content = select($, settings, 'selector').first();
  // Many sites answer a reader who may not see a page with their login form, in the page's place.
  if ((content.length ? content : $('body')).find('input[type=password]').length) return 'missing';
  if (!content.length) return 'not-selected';
  content.find(select($, settings, 'remove')).remove();
  resolveAgainstBase($, answer.url);

  const title = titleOf($, content) || answer.url.pathname;
  const sheets = $(STYLES)
    .not(content.find(STYLES))
    .not('svg style')
    .filter((_index, { attribs: { href } }) =>
      usesSheet(href && URL.canParse(href, answer.url.href) ? new URL(href, answer.url) : undefined),
    )
    .remove();
  $('head').empty().append(sheets);
  isolate(content);
  const { lang, dir } = $('html').attr() ?? {};
  return { title, html: $.html(), lang, dir: dir === 'rtl' || dir === 'ltr' ? dir : undefined };
}
