import { isAddressHeading } from '../../base/headings.js';
import { newId } from '../../base/id.js';
import { tidyAddress } from '../../base/text/address.js';
import { textOfHtml } from '../../base/text/html-text.js';
import type { PersonRecord, Reader } from '../host.js';
import type { Api } from './api.js';
import { renderWikitext } from './pages.js';
import { callsIn, type PageName } from './parse-tree.js';

const TEMPLATES = 10;
const HAS_MARKUP = /[[{<]|''|&#?\w+;/;

type Value = { fields: Record<string, string>; name: string };

const withoutNamespace = (title: string): string => title.replace(/^[^:]*:/, '');

export async function recordTypes(api: Api, reader: Reader): Promise<string[]> {
  const types: string[] = [];
  for await (const title of api.titles(
    'categorymembers',
    { cmtitle: 'Category:Records', cmnamespace: String(TEMPLATES), cmlimit: 'max' },
    reader,
  )) {
    types.push(withoutNamespace(title));
  }
  return types;
}

/** Tells whether a call names the template, in any spelling or through a redirect. */
async function callMatcher(api: Api, template: string, reader: Reader): Promise<(called: string) => boolean> {
  const spelt = (title: string): string =>
    title.replace(/[_\s]+/g, ' ').replace(/(^|: ?)./gu, (start) => start.replace(' ', '').toUpperCase());
  const names = new Set<string>();
  for await (const { pages = [] } of api.batches<{ pages: { title: string; redirects?: { title: string }[] }[] }>(
    { titles: template, prop: 'redirects', rdlimit: 'max' },
    reader,
  )) {
    for (const { title } of pages.flatMap((page) => [page, ...(page.redirects ?? [])])) {
      for (const name of [title, withoutNamespace(title), `Template:${withoutNamespace(title)}`])
        names.add(spelt(name));
    }
  }
  return (called) => names.has(spelt(called));
}

/** Has the wiki render the values, all in one request, and puts their plain text in their place. */
async function makePlain(api: Api, values: Value[], reader: Reader): Promise<void> {
  if (!values.length) return;
  const mark = newId();
  const html = await renderWikitext(
    api,
    `${values.map(({ fields, name }) => `${mark} ${fields[name]}\n\n`).join('')}${mark}__NOTOC__`,
    'API',
    reader,
  );
  const pieces = html.split(mark).slice(1, -1);
  if (pieces.length !== values.length && values.length > 1) {
    // Markup that was left open in one value has swallowed a mark.
    const half = Math.ceil(values.length / 2);
    for (const part of [values.slice(0, half), values.slice(half)]) await makePlain(api, part, reader);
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

export async function* readRecords(api: Api, type: string, reader: Reader): AsyncGenerator<PersonRecord> {
  const template = `Template:${type}`;
  const isWanted = await callMatcher(api, template, reader);
  // With more than 50 at a time, some pages of a batch would come without their content.
  const query = { generator: 'embeddedin', geititle: template, geilimit: '50', prop: 'revisions', rvprop: 'parsetree' };
  for await (const { pages = [] } of api.batches<{ pages: (PageName & { revisions?: { parsetree?: string }[] })[] }>(
    query,
    reader,
  )) {
    // A page that is listed without its revision comes again, with it, in a later batch.
    const records = pages
      .filter(({ ns, revisions }) => ns !== TEMPLATES && revisions)
      .flatMap((page): PersonRecord[] => {
        const calls = callsIn(page.revisions?.[0]?.parsetree ?? '', page, isWanted);
        if (!calls.length)
          return [
            {
              title: page.title,
              leftOut: `It uses {{${type}}} only through another page, so its fields cannot be read.`,
            },
          ];
        return calls.map((fields, index) => ({ title: index ? `${page.title} (${index + 1})` : page.title, fields }));
      });
    const values = records.flatMap((record) =>
      'fields' in record ? Object.keys(record.fields).map((name) => ({ fields: record.fields, name })) : [],
    );
    await makePlain(
      api,
      values.filter(({ fields, name }) => HAS_MARKUP.test(fields[name] ?? '')),
      reader,
    );
    yield* records;
  }
}
