import { PagepostError } from '../../base/error.js';
import { asList, asText, entryOf, isMapping, readYaml } from './yaml.js';

/** A page's file, with its front matter read. */
export interface Source {
  format: 'md' | 'html' | 'css';
  body: string;
  title?: string;
  lang?: string;
  dir?: 'ltr' | 'rtl';
  categories: string[];
  readers?: string[];
  record?: { type: string; fields: Record<string, string> };
}

const FRONT_MATTER = /^(\s*---[^\S\n]*\n)((?:.*\n)*?)(?:---|\.\.\.)[^\S\n]*(?:\n|$)/;
const ABOUT_THE_PAGE = new Set(['record', 'categories', 'readers']);

export function formatOf(path: string): Source['format'] | undefined {
  return /\.(md|html|css)$/.exec(path)?.[1] as Source['format'] | undefined;
}

export function titleOf(path: string): string {
  return path.replace(/\.(md|html)$/, '').normalize('NFC');
}

export function parseSource(text: string, path: string, format: Source['format']): Source {
  const [whole, opening = '', yaml = ''] = FRONT_MATTER.exec(text) ?? [];
  // Reading such a file as having no front matter would drop its `readers`.
  if (!whole && /^\s*---\s*\n[\w ]+:\s/.test(text)) {
    throw new PagepostError('bad-file', `${path}, line 1: the front matter has no closing "---" line.`);
  }
  const matter = readYaml(yaml, path, opening.split('\n').length) ?? {};
  if (!whole || !isMapping(matter)) return { format, body: text, categories: [] };

  const entry = (key: string): string | undefined => asText(entryOf(matter, key)) || undefined;
  const [type, dir] = [entry('record'), entry('dir')];
  const fields = Object.entries(matter)
    .filter(([key]) => !ABOUT_THE_PAGE.has(key.toLowerCase()))
    .map(([key, value]): [string, string] => [key, asText(value)]);
  const readers = entryOf(matter, 'readers');
  return {
    format,
    body: text.slice(whole.length),
    title: entry('title'),
    lang: entry('lang'),
    dir: dir === 'rtl' || dir === 'ltr' ? dir : undefined,
    categories: asList(entryOf(matter, 'categories')),
    readers: readers === undefined ? undefined : asList(readers),
    record: type ? { type, fields: Object.fromEntries(fields) } : undefined,
  };
}
