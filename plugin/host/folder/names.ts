import { readdir } from 'node:fs/promises';
import { join } from 'node:path';
import { yieldToEventLoop } from '../../base/event-loop.js';
import { isHidden } from './files.js';
import { titleOf } from './source.js';

/** A file's path or a page's name, with the keys of the segments by which it is found. */
interface Entry {
  path: string;
  keys: string[];
}
type Table = Map<string, Entry[]>;
type Summaries = () => AsyncIterable<{ name: string; aliases: string[] }>;

export const INDEX_NAME = /^(_?index|readme)$/i;
/** Aliases are inside the files, which in a larger folder take too long to read for the sake of one link. */
const MOST_FILES_FOR_ALIASES = 5000;

/** Equal for paths that differ in case, in spaces, hyphens and underscores, or in a last "index". */
function keysOf(path: string): string[] {
  const segments = titleOf(path)
    .split('/')
    .filter((segment) => !/^\.{0,2}$/.test(segment));
  if (INDEX_NAME.test(segments.at(-1) ?? '') && segments.length > 1) segments.pop();
  return segments.map((segment) =>
    segment
      .toLowerCase()
      .replace(/[\s_\u2010-]+/g, ' ')
      .trim(),
  );
}

/** Jekyll serves a post under its name alone, or with the parts of its date as folders before that. */
function permalinksOf(keys: string[]): string[][] {
  const [, year, month, day, name] = /^(\d{4}) (\d\d) (\d\d) (.+)/.exec(keys.at(-1) ?? '') ?? [];
  if (!year || !month || !day || !name) return [keys.slice(-1)];
  return [[name], [year, name], [year, month, name], [year, month, day, name]];
}

function add(table: Table, path: string, keys: string[]): void {
  const last = keys.at(-1) ?? '';
  if (!table.get(last)?.push({ path, keys })) table.set(last, [{ path, keys }]);
}

/** Keeps a result for twenty times as long as it took, so a small folder is always fresh and a large one seldom read. */
export function cached<Value>(build: () => Promise<Value>): () => Promise<Value> {
  let value: Promise<Value> | undefined;
  let expires = 0;
  return () => {
    const started = performance.now();
    if (value && started < expires) return value;
    expires = Number.POSITIVE_INFINITY;
    value = build().finally(() => {
      const took = performance.now() - started;
      expires = took < 20 ? 0 : started + took * 20;
    });
    return value;
  };
}

function sharedFolders(a: string, b: string): number {
  const [first, second] = [a.split('/').slice(0, -1), b.split('/').slice(0, -1)];
  const differs = first.findIndex((segment, index) => segment !== second[index]);
  return differs < 0 ? first.length : differs;
}

/** One path ends with the other. A longer link has the site's base in front, and a shorter one is a name. */
function matches(table: Table, target: string, from: string): string[] {
  const wanted = keysOf(target);
  const fits = ({ keys }: Entry): boolean =>
    wanted.length - keys.length <= (target.startsWith('/') ? Math.min(keys.length, 2) : 0) &&
    wanted.slice(-keys.length).every((key, index, { length }) => key === keys.at(index - length));
  return (table.get(wanted.at(-1) ?? '') ?? [])
    .filter(fits)
    .map(({ path, keys }) => ({ path, keys, near: sharedFolders(path, from) }))
    .sort(
      (a, b) =>
        Math.min(b.keys.length, wanted.length) - Math.min(a.keys.length, wanted.length) ||
        b.near - a.near ||
        a.keys.length - b.keys.length ||
        (a.path < b.path ? -1 : 1),
    )
    .map(({ path }) => path);
}

/** Finds files by name. Nothing is listed until a link needs it. */
export class NameIndex {
  readonly #files: () => Promise<{ table: Table; count: number }>;
  readonly #aliases: () => Promise<Table>;

  constructor(root: string, summaries: Summaries) {
    this.#files = cached(async () => {
      const table: Table = new Map();
      const folders = [''];
      let count = 0;
      for (const folder of folders) {
        // A folder that cannot be listed only means that links into it are reported as missing.
        for (const entry of await readdir(join(root, folder), { withFileTypes: true }).catch(() => [])) {
          if (isHidden(entry.name)) continue;
          const path = folder + entry.name;
          if (entry.isDirectory()) {
            folders.push(`${path}/`);
            continue;
          }
          const keys = keysOf(path);
          // Jekyll and Docusaurus leave a date or a number out of a page's address.
          const bare = keys.map((key) => key.replace(/^(\d{4} \d\d \d\d|\d{1,3}) /, ''));
          add(table, path, keys);
          if (/(^|\/)\d+[-_]/.test(path)) add(table, path, bare);
          if (/(^|\/)_posts\//.test(path)) for (const permalink of permalinksOf(keys)) add(table, path, permalink);
          if (++count % 200 === 0) await yieldToEventLoop();
        }
      }
      return { table, count };
    });
    this.#aliases = cached(async () => {
      const table: Table = new Map();
      for await (const { name, aliases } of summaries()) {
        const folder = name.slice(0, name.lastIndexOf('/') + 1);
        for (const alias of aliases) add(table, name, keysOf(alias.includes('/') ? alias : folder + alias));
      }
      return table;
    });
  }

  /** A search for one page's links. It gives the paths that `target` may mean, the nearest to `from` first. */
  search(): (target: string, from: string) => AsyncGenerator<string> {
    const [readFiles, readAliases] = [this.#files, this.#aliases];
    let files: ReturnType<typeof readFiles> | undefined;
    let aliases: Promise<Table> | undefined;
    return async function* (target, from) {
      files ??= readFiles();
      const { table, count } = await files;
      yield* matches(table, target, from);
      if (count > MOST_FILES_FOR_ALIASES) return;
      aliases ??= readAliases();
      yield* matches(await aliases, target, from);
    };
  }
}
