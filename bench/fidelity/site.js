// The folder seen as a web site: which address is which file.
import { existsSync, readdirSync, statSync } from 'node:fs';
import { basename, join, sep } from 'node:path';

export const SITE = 'https://wiki.example.test';

const ENDINGS = ['', '.md', '.markdown', '.html', '.htm', '/index.html', '/index.htm', '/index.md', '/README.md'];

export const isMarkdown = (path) => /\.(md|markdown)$/i.test(path);
export const isInternal = (url) => url.startsWith(`${SITE}/`);
export const urlOf = (path) => `${SITE}/${path.split('/').map(encodeURIComponent).join('/')}`;

/** Obsidian and GitHub's wikis show each page under the name of its file. */
export const isTitledByName = (dir) =>
  ['.obsidian', '_Sidebar.md', '_Footer.md'].some((name) => existsSync(join(dir, name)));

/** In Obsidian, a link may name a note that nobody has written. Gives the test for such a name. */
export function unwrittenNotes(dir) {
  if (!existsSync(join(dir, '.obsidian'))) return () => false;
  const keyOf = (path) => basename(path.trim(), '.md').normalize().toLowerCase();
  const names = new Set(readdirSync(dir, { recursive: true }).map(keyOf));
  return (name) => name !== '' && !names.has(keyOf(name));
}

export function decoded(text) {
  return text.replace(/(%[\da-f]{2})+/gi, (run) => Buffer.from(run.replaceAll('%', ''), 'hex').toString());
}

export function pagesIn(dir) {
  return readdirSync(dir, { recursive: true })
    .map((path) => path.replaceAll(sep, '/'))
    .filter((path) => /\.(md|markdown|html?)$/i.test(path) && !/(^|\/)(\.|node_modules\/)/.test(path))
    .sort();
}

function isFile(path) {
  try {
    return statSync(path).isFile();
  } catch {
    return false;
  }
}

/** The file that an address of the site leads to, if there is one. */
export function fileAt(dir, url) {
  const path = decoded(new URL(url).pathname).replace(/\/$/, '');
  if (path.split(/[/\\]/).includes('..')) return undefined;
  return [path, path.replaceAll('_', ' '), path.normalize('NFD')]
    .flatMap((spelling) => ENDINGS.map((ending) => join(dir, spelling + ending)))
    .find(isFile);
}

/** Equal for two addresses that lead to the same place. */
export function targetOf(url) {
  const address = decoded(url.split('#')[0]);
  return (isInternal(url) ? address.replace(/\.(md|markdown|html?)$/, '').replace(/\/index$/, '') : address).replace(
    /\/$/,
    '',
  );
}
