import { createReadStream } from 'node:fs';
import { opendir, realpath, stat } from 'node:fs/promises';
import { join, sep } from 'node:path';
import { unreadable } from '../../base/error.js';
import { t } from '../../base/i18n.js';
import { type FileSource, isHousekeeping, type SourceFile } from './source.js';

/** A link counts only if it leads to a file inside the folder. */
async function targetOf(link: string, root: string): Promise<string | undefined> {
  const target = await realpath(link).catch(() => '');
  return target.startsWith(join(root, sep)) && (await stat(target)).isFile() ? target : undefined;
}

async function* filesBelow(root: string, folder: string, depth: number): AsyncGenerator<SourceFile> {
  for await (const entry of await opendir(join(root, folder))) {
    const path = folder + entry.name;
    if (isHousekeeping(path)) continue;
    if (depth) {
      if (entry.isDirectory()) yield* filesBelow(root, `${path}/`, depth - 1);
      continue;
    }
    const file = entry.isFile() ? join(root, path) : entry.isSymbolicLink() && (await targetOf(join(root, path), root));
    if (file) yield { path, size: async () => (await stat(file)).size, read: () => createReadStream(file) };
  }
}

/** The files in a folder on the server, which only the operator may name. */
export function folderSource(folder: string): FileSource {
  return async function* (depth) {
    try {
      yield* filesBelow(await realpath(folder || '.'), '', depth);
    } catch (error) {
      throw unreadable(t('The folder {folder}', { folder: folder || '.' }), error);
    }
  };
}
