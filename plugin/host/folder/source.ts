import type { Reader } from '../host.js';
import { readFrontMatter } from './front-matter.js';
import { homePage } from './home-page.js';
import { readersByOtherKeys, refuseMistypedReaders } from './restriction.js';
import { asList, asText, entryOf, isMapping } from './yaml.js';

/** A page's file, with its front matter read. */
export interface Source {
  format: 'md' | 'html' | 'css';
  isMdx: boolean;
  body: string;
  /** The first of the lines that were taken for front matter, if they may have been prose. */
  doubtful?: string;
  /** A setting by which a theme or a plugin draws the page from data. */
  drawnBy?: string;
  /** Each line end is meant as one, as in Wiki.js. */
  hasBreaks?: boolean;
  /** Other names and addresses by which links find the page. */
  aliases: string[];
  title?: string;
  lang?: string;
  dir?: 'ltr' | 'rtl';
  categories: string[];
  readers?: string[];
  record?: { type: string; fields: Record<string, string> };
}

export type NamedSource = Source & { name: string };

const ABOUT_THE_PAGE = new Set(['record', 'categories', 'readers']);
const ALIAS_KEYS = ['aliases', 'alias', 'permalink', 'slug', 'url', 'id', 'redirect_from'];
/** The first Wiki.js wrote a page's title so. */
const TITLE_COMMENT = /^<!-- TITLE: (.{1,300}?)-->/;
const PAGE_EXTENSION = /\.(md|markdown|mdx|html?)$/i;

/** What may follow a page's name in its file's, in the order in which they are tried. */
export const EXTENSIONS = ['md', 'html', 'markdown', 'mdx', 'htm'].flatMap((name) => [
  `.${name}`,
  `.${name.toUpperCase()}`,
  `.${name.charAt(0).toUpperCase()}${name.slice(1)}`,
]);

export function formatOf(path: string): Source['format'] | undefined {
  if (path.endsWith('.css')) return 'css';
  const extension = PAGE_EXTENSION.exec(path)?.[1];
  return extension ? (/^h/i.test(extension) ? 'html' : 'md') : undefined;
}

export function titleOf(path: string): string {
  return path.replace(PAGE_EXTENSION, '').normalize('NFC');
}

export function mayRead({ readers }: Pick<Source, 'readers'>, reader: Reader): boolean {
  return reader.operator || !readers || readers.some((group) => reader.user?.groups.includes(group));
}

export function parseSource(
  text: string,
  path: string,
  format: Source['format'],
  isGroup: (name: string) => boolean,
): Source {
  const isMdx = /\.mdx$/i.test(path);
  const found = readFrontMatter(text, path, format === 'md');
  const matter = found?.values ?? {};
  const entry = (key: string): string | undefined => asText(entryOf(matter, key)) || undefined;
  const [type, dir] = [entry('record'), entry('dir')];
  const fields = Object.entries(matter)
    .filter(([key]) => !ABOUT_THE_PAGE.has(key.toLowerCase()))
    .map(([key, value]): [string, string] => [key, asText(value)]);
  // Hugo keeps a site's own keys under `params`.
  const params = entryOf(matter, 'params');
  const own = entryOf(matter, 'readers');
  // In a record, `groups` are the person's own, so there they restrict nothing.
  const readers = own === undefined && isMapping(params) ? entryOf(params, 'readers') : own;
  if (readers === undefined && format !== 'css') refuseMistypedReaders(text, found?.length ?? 0, path);
  const home = format === 'md' && !type ? homePage(matter) : '';
  return {
    format,
    isMdx,
    body: home + text.slice(found?.length),
    doubtful: found?.isDoubtful ? text.split('\n', 1)[0] : undefined,
    drawnBy: ['excalidraw-plugin', 'hero'].find((key) => !type && !home && entryOf(matter, key) !== undefined),
    hasBreaks: entry('editor') === 'markdown' && entry('datecreated') !== undefined,
    aliases: ALIAS_KEYS.flatMap((key) => asList(entryOf(matter, key))),
    title: entry('title') ?? TITLE_COMMENT.exec(text)?.[1]?.trim(),
    lang: entry('lang'),
    dir: dir === 'rtl' || dir === 'ltr' ? dir : undefined,
    categories: asList(entryOf(matter, 'categories')),
    readers: readers === undefined ? readersByOtherKeys(matter, type ? () => false : isGroup) : asList(readers),
    record: type ? { type, fields: Object.fromEntries(fields) } : undefined,
  };
}
