// A file that only restricted pages use is as restricted as they are.

import { posix } from 'node:path';
import { percentDecode } from '../../base/text/escape.js';
import { OPERATOR, type Reader } from '../host.js';
import type { Folder } from './folder.js';
import { cached } from './names.js';
import { mayRead } from './source.js';
import { targetFinder } from './targets.js';

interface Use {
  page: string;
  readers: string[] | undefined;
  typed: string;
}

const nameOf = (path: string): string => posix.basename(path).normalize('NFC').toLowerCase();

/** Returns the function that says whether a reader may have the file at a path. */
export function fileGuard(folder: Folder): (path: string, reader: Reader) => Promise<boolean> {
  const usesByName = cached(async () => {
    const uses = new Map<string, Use[]>();
    for await (const { name: page, readers, files } of folder.summaries()) {
      for (const typed of files.map((file) => percentDecode(file).replaceAll('\\', '/'))) {
        const use = { page, readers, typed };
        if (!uses.get(nameOf(typed))?.push(use)) uses.set(nameOf(typed), [use]);
      }
    }
    return uses;
  });

  return async (path, reader) => {
    const real = folder.locate(path);
    if (reader.operator || !real) return true;
    const uses = (await usesByName()).get(nameOf(real)) ?? [];
    const closed = uses.filter((use) => !mayRead(use, reader));
    if (!closed.length) return true;

    const find = targetFinder(folder, OPERATOR);
    async function anyLeadsHere(candidates: Use[], inDoubt: boolean): Promise<boolean> {
      for (const { typed, page } of candidates) {
        const found = [await find(typed, page, false), await find(typed, page, true)];
        if (found.some((target) => (target ? target.path === real : inDoubt))) return true;
      }
      return false;
    }
    const open = uses.filter((use) => mayRead(use, reader));
    return (await anyLeadsHere(open, false)) || !(await anyLeadsHere(closed, true));
  };
}
