import { posix } from 'node:path';
import { PagepostError } from '../../base/error.js';
import { yieldToEventLoop } from '../../base/event-loop.js';
import type { Reader } from '../host.js';
import type { Folder } from './folder.js';
import { formatOf, mayRead, type NamedSource, titleOf } from './source.js';

/** What a link leads to. `path` is a page's name, or the path of any other file. */
export interface Target {
  path: string;
  page?: NamedSource;
}
export type FindTarget = (typed: string, from: string, isWikiLink: boolean) => Promise<Target | undefined>;

const INDEXES = ['index', 'README', '_index'];

/** The paths that a link may mean as it stands, the likeliest first. */
function placesOf(typed: string, from: string, isWikiLink: boolean): string[] {
  const folder = posix.dirname(from);
  // The site's own top may be any folder above the page.
  const tops = from.split('/').map((_, index, segments) => segments.slice(0, index).join('/'));
  let bases = [folder, from, ''];
  if (typed.startsWith('/'))
    bases = [
      ...tops,
      ...tops.flatMap((top) => ['static', 'public', '.vuepress/public'].map((name) => `${top}/${name}`)),
    ];
  // Where a page is served as a folder, as in MkDocs and Hugo, "../" leads to the page's own folder.
  else if (typed.startsWith('.')) bases = [folder, from];
  else if (isWikiLink) bases = ['', folder];
  return [...new Set(bases.map((base) => posix.join('.', base, typed).replace(/\/$/, '')))];
}

/** Finds what links lead to. A page that the reader may not read is as good as missing. */
export function targetFinder(folder: Folder, reader: Reader): FindTarget {
  const search = folder.names.search();
  const pages = new Map<string, Target | undefined>();
  const known = new Map<string, Target | undefined>();

  async function readPage(path: string): Promise<Target | undefined> {
    try {
      const page = await folder.page(path);
      return page && mayRead(page, reader) ? { path: page.name, page } : undefined;
    } catch (error) {
      // A broken page cannot say who may read it, and must not stop the pages that link to it.
      if (error instanceof PagepostError) return undefined;
      throw error;
    }
  }

  async function pageAt(path: string): Promise<Target | undefined> {
    if (!pages.has(path)) pages.set(path, await readPage(path));
    return pages.get(path);
  }

  async function at(path: string): Promise<Target | undefined> {
    await yieldToEventLoop();
    const file = folder.locate(path);
    if (file) return formatOf(file) ? pageAt(file) : { path: file };
    // Gatsby sites and Obsidian's folder notes give a folder's own page the folder's name.
    const inside = [...INDEXES, posix.basename(path)].map((index) => posix.join(path, index));
    for (const name of [titleOf(path), ...inside]) {
      const target = await pageAt(name);
      if (target) return target;
    }
    return undefined;
  }

  async function find(typed: string, from: string, isWikiLink: boolean): Promise<Target | undefined> {
    const places = placesOf(typed, from, isWikiLink);
    for (const path of places) {
      const target = await at(path);
      if (target) return target;
    }
    for await (const path of search(typed, from)) {
      const target = await at(path);
      if (target) return target;
    }
    return undefined;
  }

  return async (typed, from, isWikiLink) => {
    const key = JSON.stringify([typed, from, isWikiLink]);
    if (!known.has(key)) known.set(key, await find(typed, from, isWikiLink));
    return known.get(key);
  };
}
