import { readFileSync, realpathSync, statSync } from 'node:fs';
import { readdir } from 'node:fs/promises';
import { extname, join, relative, sep } from 'node:path';
import { systemCodeOf } from '../../base/error.js';
import { yieldToEventLoop } from '../../base/event-loop.js';

export interface FolderFile {
  /** The path inside the folder after following links, with forward slashes. */
  path: string;
  /** Changes when the file does. */
  version: string;
  read(): Buffer;
}

const ABSENT = new Set(['ENOENT', 'ENOTDIR', 'ELOOP', 'ENAMETOOLONG', 'ERR_INVALID_ARG_VALUE']);

export const IMAGE_EXTENSIONS = ['jpg', 'png', 'jpeg', 'webp', 'gif', 'svg', 'avif', 'jfif', 'tif', 'tiff', 'bmp'];

export function isImageName(name: string): boolean {
  return IMAGE_EXTENSIONS.includes(extname(name).slice(1).toLowerCase());
}

export function isHidden(name: string): boolean {
  return name.startsWith('.') || name === 'node_modules';
}

/** GitBook, Azure DevOps and VuePress keep a site's pictures in folders whose names start with a dot. */
const PICTURE_FOLDER = /(^|\/)(\.gitbook\/assets|\.attachments|\.vuepress\/public)(?=\/)/;

function isHiddenPath(path: string): boolean {
  return (isImageName(path) ? path.replace(PICTURE_FOLDER, '') : path).split(/[/\\]/).some(isHidden);
}

/** A folder may have a page for each member, and for small files the thread pool costs ten times the read itself. */
function fileAt(root: string, path: string): FolderFile | null {
  const real = join(root, path);
  const info = statSync(real, { throwIfNoEntry: false });
  return info?.isFile() ? { path, version: `${info.ctimeMs}/${info.size}`, read: () => readFileSync(real) } : null;
}

function isAbsent(path: string): boolean {
  try {
    return !statSync(path, { throwIfNoEntry: false });
  } catch {
    return false;
  }
}

/** The file at `path`, unless it is hidden or, by `..` or a link, lies outside `root`. */
export function findFile(root: string, path: string): FolderFile | null {
  if (isHiddenPath(path)) return null;
  // macOS stores accented names decomposed, and they stay so when the folder is copied.
  for (const spelling of new Set([path, path.normalize('NFC'), path.normalize('NFD')])) {
    // Most paths that are tried for a link do not exist, and an exception costs far more than this.
    if (isAbsent(join(root, spelling))) continue;
    try {
      const real = realpathSync(join(root, spelling));
      const inside = relative(root, real).split(sep);
      return isHiddenPath(inside.join('/')) || join(root, ...inside) !== real ? null : fileAt(root, inside.join('/'));
    } catch (error) {
      if (!ABSENT.has(systemCodeOf(error))) throw error;
    }
  }
  return null;
}

/** The files that are wanted and not hidden, in order, each with the path at which it was found. */
export async function* walk(
  root: string,
  isWanted: (path: string) => unknown,
  below = '',
): AsyncGenerator<[path: string, FolderFile]> {
  const entries = await readdir(join(root, below), { withFileTypes: true });
  for (const entry of entries.filter(({ name }) => !isHidden(name)).sort((a, b) => (a.name < b.name ? -1 : 1))) {
    const path = below + entry.name;
    const file = isWanted(path) ? (entry.isFile() ? fileAt : findFile)(root, path) : null;
    if (file) yield [path, file];
    else if (entry.isDirectory()) yield* walk(root, isWanted, `${path}/`);
    await yieldToEventLoop();
  }
}

/** A page's address, relative to the site's. */
export function pathOf(title: string): string {
  return title.split('/').map(encodeURIComponent).join('/');
}
