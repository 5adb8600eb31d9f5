import { declaredEncoding, decodeText } from '../../base/text/encoding.js';
import { oneLine } from '../../base/text/wording.js';
import type { Page } from '../host.js';
import type { HttpResponse } from '../http.js';
import type { SiteSettings } from './options.js';

export function textIn({ body, headers, url }: HttpResponse): string {
  return decodeText(body, url.pathname, declaredEncoding(body, headers.get('content-type') ?? ''));
}

/** The content of one of the site's pages, or `null` if this is no such page. */
export async function extractPage(
  answer: HttpResponse,
  { selector, remove }: SiteSettings,
): Promise<Omit<Page, 'url'> | null> {
  if (answer.status !== 200 || !answer.type.includes('html')) return null;
  const $ = (await import('cheerio')).load(textIn(answer));
  const content = $(selector).first();
  // Many sites answer a reader who may not see a page with their login form, in the page's place.
  if (!content.length || content.find('input[type=password]').length) return null;
  if (remove) content.find(remove).remove();

  const base = $('base[href]').attr('href');
  for (const { attribs } of base && URL.canParse(base, answer.url.href) ? content.find('[href], [src]') : []) {
    for (const name of ['href', 'src']) {
      const value = attribs[name];
      if (!value || /^([a-z][a-z\d+.-]*:|[/#{])/i.test(value)) continue;
      const { origin, href } = new URL(value, new URL(base ?? '', answer.url));
      attribs[name] = origin === answer.url.origin ? href.slice(origin.length) : href;
    }
  }
  const { lang, dir } = $('html').attr() ?? {};
  const title = oneLine(content.find('h1').first().text() || $('title').first().text()) || answer.url.pathname;
  // The content keeps its classes, for the stylesheet, and loses a tag such as <td> that could not stand alone.
  const html = $.html(content.each((_index, element) => void Object.assign(element, { name: 'div' })));
  return { title, html, lang, dir: dir === 'rtl' || dir === 'ltr' ? dir : undefined };
}
