// Turns the wikitext in records' fields into plain text.
import { isAddressHeading } from '../../base/headings.js';
import { newId } from '../../base/id.js';
import { tidyAddress } from '../../base/text/address.js';
import { textOfHtml } from '../../base/text/html-text.js';
import type { Reader } from '../host.js';
import type { Api } from './api.js';
import { renderWikitext } from './pages.js';

type Fields = Record<string, string>;
type Value = { fields: Fields; name: string };

const HAS_MARKUP = /[[{<]|''|&#?\w+;/;
/** Any template or magic word may give the page's name, and a link to a subpage starts from it. */
const DEPENDS_ON_PAGE = /\{\{|\[\[ *(\.\.)?\//;
const REQUESTS_AT_ONCE = 4;

/** Has the wiki render the values, all in one request, and puts their plain text in their place. */
async function render(api: Api, values: Value[], title: string, reader: Reader): Promise<void> {
  if (!values.length) return;
  const mark = newId();
  const html = await renderWikitext(
    api,
    `${values.map(({ fields, name }) => `${mark} ${fields[name]}\n\n`).join('')}${mark}__NOTOC__`,
    title,
    reader,
  );
  const pieces = html.split(mark).slice(1, -1);
  if (pieces.length !== values.length && values.length > 1) {
    // Markup that was left open in one value has swallowed a mark.
    const half = Math.ceil(values.length / 2);
    for (const part of [values.slice(0, half), values.slice(half)]) await render(api, part, title, reader);
    return;
  }
  for (const [index, { fields, name }] of values.entries()) {
    const piece = pieces[index] ?? '';
    const text = textOfHtml(piece)
      .replace(/\s*\n\s*/g, '\n')
      .trim();
    const linked = isAddressHeading(name) && !text.includes('@') && /href="(mailto:[^"]+)"/.exec(piece)?.[1];
    fields[name] = linked ? tidyAddress(textOfHtml(linked)) : text;
  }
}

/** Changes the fields in place. Values that read the same on any page share one request. */
export async function makePlain(api: Api, pages: { title: string; calls: Fields[] }[], reader: Reader): Promise<void> {
  const byTitle = new Map<string, Value[]>();
  for (const page of pages) {
    for (const fields of page.calls) {
      for (const [name, text] of Object.entries(fields)) {
        if (!HAS_MARKUP.test(text)) continue;
        const title = DEPENDS_ON_PAGE.test(text) ? page.title : 'API';
        const values = byTitle.get(title) ?? [];
        values.push({ fields, name });
        byTitle.set(title, values);
      }
    }
  }
  const requests = [...byTitle];
  while (requests.length)
    await Promise.all(
      requests.splice(0, REQUESTS_AT_ONCE).map(([title, values]) => render(api, values, title, reader)),
    );
}
