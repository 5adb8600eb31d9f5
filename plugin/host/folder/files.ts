import { readdir, readFile, realpath, stat } from 'node:fs/promises';
import { join, relative, sep } from 'node:path';
import { systemCodeOf } from '../../error.js';

export interface FolderFile {
  /** The path inside the folder after following links, with forward slashes. */
  path: string;
  /** Changes when the file does. */
  version: string;
  read(): Promise<Buffer>;
}

const ABSENT = new Set(['ENOENT', 'ENOTDIR', 'ELOOP', 'ENAMETOOLONG', 'ERR_INVALID_ARG_VALUE']);

function isHidden(name: string): boolean {
  return name.startsWith('.') || name === 'node_modules';
}

/** The file at `path`, unless it is hidden or, by `..` or a link, lies outside `root`. */
export async function findFile(root: string, path: string): Promise<FolderFile | null> {
  if (path.split(/[/\\]/).some(isHidden)) return null;
  // macOS stores accented names decomposed, and they stay so when the folder is copied.
  for (const spelling of new Set([path, path.normalize('NFC'), path.normalize('NFD')])) {
    try {
      const real = await realpath(join(root, spelling));
      const inside = relative(root, real).split(sep);
      const info = await stat(real);
      if (inside.some(isHidden) || join(root, ...inside) !== real || !info.isFile()) return null;
      return { path: inside.join('/'), version: `${info.ctimeMs}/${info.size}`, read: () => readFile(real) };
    } catch (error) {
      if (!ABSENT.has(systemCodeOf(error))) throw error;
    }
  }
  return null;
}

/** The paths of all files that are not hidden, in order. */
export async function* walk(root: string, below = ''): AsyncGenerator<string> {
  const entries = await readdir(join(root, below), { withFileTypes: true });
  for (const entry of entries.sort((a, b) => (a.name < b.name ? -1 : 1))) {
    if (isHidden(entry.name)) continue;
    if (entry.isDirectory()) yield* walk(root, `${below}${entry.name}/`);
    else yield below + entry.name;
  }
}

/** A page's address, relative to the site's. */
export function pathOf(title: string): string {
  return title.split('/').map(encodeURIComponent).join('/');
}
