import { english } from '../../base/i18n.js';
import { usedIndirectly } from '../../base/reasons.js';
import type { PersonRecord, Reader } from '../host.js';
import { type Api, nullFor } from './api.js';
import { callsIn, type PageName } from './parse-tree.js';
import { makePlain } from './record-values.js';

const TEMPLATES = 10;
/** The most that the wiki gives the content of in one reply. */
const PAGES_AT_ONCE = 50;

interface Source extends PageName {
  pageid: number;
  revisions?: { parsetree?: string; badcontentformatforparsetree?: boolean }[];
}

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

/** One page that the reader may not see makes the wiki refuse all, so the batch is halved until that page is alone. */
async function withParseTrees(api: Api, pages: Source[], reader: Reader): Promise<Source[]> {
  const pageids = pages.map(({ pageid }) => pageid).join('|');
  const read = new Map<number, Source>();
  try {
    const query = { pageids, prop: 'revisions', rvprop: 'parsetree' };
    // A page that is listed without its revision comes again, with it, in a later batch.
    for await (const batch of api.batches<{ pages: Source[] }>(query, reader))
      for (const page of batch.pages ?? []) if (page.revisions) read.set(page.pageid, page);
  } catch (error) {
    nullFor('accessdenied')(error);
    if (pages.length === 1) return pages;
    const half = Math.ceil(pages.length / 2);
    return [
      ...(await withParseTrees(api, pages.slice(0, half), reader)),
      ...(await withParseTrees(api, pages.slice(half), reader)),
    ];
  }
  return pages.map((page) => read.get(page.pageid) ?? page);
}

function whyNoFields({ revisions }: Source, type: string): string {
  if (revisions?.[0]?.badcontentformatforparsetree) return english('It is not a wikitext page, so it holds no record.');
  if (revisions?.[0]?.parsetree === undefined) return english('The wiki does not let you read its text.');
  return usedIndirectly(`{{${type}}}`);
}

export async function* readRecords(api: Api, type: string, reader: Reader): AsyncGenerator<PersonRecord> {
  const template = `Template:${type}`;
  const isWanted = await callMatcher(api, template, reader);
  const query = { list: 'embeddedin', eititle: template, eilimit: 'max' };
  for await (const { embeddedin = [] } of api.batches<{ embeddedin: Source[] }>(query, reader)) {
    const waiting = embeddedin.filter(({ ns }) => ns !== TEMPLATES);
    while (waiting.length) {
      const pages = (await withParseTrees(api, waiting.splice(0, PAGES_AT_ONCE), reader)).map((source) => ({
        source,
        title: source.title,
        calls: callsIn(source.revisions?.[0]?.parsetree ?? '', source, isWanted),
      }));
      await makePlain(api, pages, reader);
      for (const { source, title, calls } of pages) {
        if (!calls.length) yield { title, leftOut: whyNoFields(source, type) };
        yield* calls.map((fields, index) => ({ title: index ? `${title} (${index + 1})` : title, fields }));
      }
    }
  }
}
