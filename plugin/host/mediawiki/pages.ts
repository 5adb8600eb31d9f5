import { readFileSync } from 'node:fs';
import { packageFile } from '../../base/package-file.js';
import { escapeHtml } from '../../base/text/escape.js';
import { textOfHtml } from '../../base/text/html-text.js';
import { oneLine } from '../../base/text/wording.js';
import type { Page, Reader } from '../host.js';
import { type Api, nullFor } from './api.js';
import type { Site } from './site.js';

const PARSE = { action: 'parse', disableeditsection: '1', disablelimitreport: '1' };
export const UNREADABLE = ['missingtitle', 'invalidtitle', 'pagecannotexist', 'readapidenied', 'permissiondenied'];

export async function renderWikitext(api: Api, text: string, title: string, reader: Reader): Promise<string> {
  const { parse } = await api.call<{ parse: { text: string } }>(
    { ...PARSE, text, title, contentmodel: 'wikitext', prop: 'text', wrapoutputclass: '' },
    reader,
  );
  return parse.text;
}

export function addressOf({ server, articlepath }: Site, title: string): string {
  return (
    server +
    articlepath.replace('$1', () =>
      encodeURIComponent(title.replaceAll(' ', '_')).replace(/%3A|%2F/g, decodeURIComponent),
    )
  );
}

/** A skin's stylesheet is made for the skin's own frame, so ours stands in for it. The wiki's Common.css comes after. */
function stylesFor({ scriptpath, lang }: Site, modules: string[]): string {
  const query = new URLSearchParams({
    only: 'styles',
    skin: 'fallback',
    lang,
    modules: [...modules, 'site.styles'].join('|'),
  });
  return `<style>${readFileSync(packageFile('templates/mail/mediawiki.css'), 'utf8')}</style><link rel="stylesheet" href="${escapeHtml(`${scriptpath}/load.php?${query}`)}">`;
}

export async function readPage(api: Api, site: Site, title: string, reader: Reader): Promise<Page | null> {
  type Parsed = { parse: { title: string; displaytitle: string; text: string; modulestyles: string[] } };
  const result = await api
    .call<Parsed>({ ...PARSE, page: title, redirects: '1', prop: 'text|displaytitle|modules|jsconfigvars' }, reader)
    .catch(nullFor(...UNREADABLE));
  if (!result) return null;
  const { title: reached, displaytitle, text, modulestyles } = result.parse;
  return {
    title: oneLine(textOfHtml(displaytitle)),
    url: addressOf(site, reached),
    html: stylesFor(site, modulestyles) + text,
    lang: site.lang,
    dir: site.rtl ? 'rtl' : 'ltr',
  };
}
