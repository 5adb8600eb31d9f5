import type { Cheerio, CheerioAPI } from 'cheerio';
import type { Element } from 'domhandler';
import { protectTableMarkers } from '../../base/conditions/table-markers.js';
import { messageOf, PagepostError } from '../../base/error.js';
import { declaredEncoding, decodeText } from '../../base/text/encoding.js';
import { oneLine } from '../../base/text/wording.js';
import { Thread } from '../../base/thread/index.js';
import { ANCESTOR, type Page } from '../host.js';
import type { HttpResponse } from '../http.js';
import type { SiteSettings } from './options.js';

/** What to take from a page. `sheets` is which of its own stylesheets to keep: all, none, or those at these paths. */
export type Extraction = Pick<SiteSettings, 'selector' | 'remove'> & { sheets: boolean | string[] };
type Extracted = Omit<Page, 'url'> | 'missing' | 'not-selected';

/** Up to this, the work is over sooner than a thread has started. */
const MOST_BYTES_INLINE = 50_000;
const SECONDS = 60;
const STYLES = 'style, link[rel~=stylesheet i]';
const BESIDE_HEADING = '.headerlink, .header-anchor, .mw-editsection, .noprint, .noemail, [aria-hidden=true], svg';
/** These cannot stand alone, or are dropped from a mail with all that they hold. */
const NOT_A_WRAPPER = /^(table|thead|tbody|tfoot|t[rdh]|[uo]l|li|dialog|button)$/;

export function textIn({ body, headers, url }: HttpResponse): string {
  return decodeText(body, url.pathname, declaredEncoding(body, headers.get('content-type') ?? ''));
}

function select($: CheerioAPI, settings: Extraction, option: 'selector' | 'remove'): Cheerio<Element> {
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

export async function extractFromHtml(html: string, address: string, settings: Extraction): Promise<Extracted> {
  const url = new URL(address);
  const $ = (await import('cheerio')).load(protectTableMarkers(html));
  const content = select($, settings, 'selector').first();
  // Many sites answer a reader who may not see a page with their login form, in the page's place.
  if ((content.length ? content : $('body')).find('input[type=password]').length) return 'missing';
  if (!content.length) return 'not-selected';
  content.find(select($, settings, 'remove')).remove();
  resolveAgainstBase($, url);

  const title = titleOf($, content) || url.pathname;
  const isKept = (href = ''): boolean =>
    Array.isArray(settings.sheets)
      ? URL.canParse(href, address) && settings.sheets.includes(new URL(href, url).pathname)
      : settings.sheets;
  const sheets = $(STYLES)
    .not(content.find(STYLES))
    .not('svg style')
    .filter((_index, { attribs }) => isKept(attribs.href))
    .remove();
  $('head').empty().append(sheets);
  isolate(content);
  const { lang, dir } = $('html').attr() ?? {};
  return { title, html: $.html(), lang, dir: dir === 'rtl' || dir === 'ltr' ? dir : undefined };
}

const thread = new Thread<{ extractFromHtml: typeof extractFromHtml }>(new URL(import.meta.url));

/** The content of one of the site's pages. */
export async function extractPage(answer: HttpResponse, settings: Extraction): Promise<Extracted> {
  if (answer.status !== 200 || !answer.type.includes('html')) return 'missing';
  const args: Parameters<typeof extractFromHtml> = [textIn(answer), answer.url.href, settings];
  return answer.body.length > MOST_BYTES_INLINE
    ? thread.run('extractFromHtml', args, SECONDS)
    : extractFromHtml(...args);
}
