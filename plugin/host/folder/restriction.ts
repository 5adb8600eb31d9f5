// A slip in `readers` must never leave a page open.

import { PagepostError } from '../../base/error.js';
import { mistypedReaders } from '../../base/page-faults.js';
import { closest } from '../../base/text/spelling.js';
import { asList, asText } from './yaml.js';

const SETTING = /^[^\p{L}\p{N}#]{0,12}(\p{L}[\p{L} _-]{3,20}?)["'*]{0,2}\s{0,4}(?:[:=;：]|(?=\[))\s*(.{0,300})/u;
const RELATED =
  /^((allowed|only|page)readers?|readers?(only|groups?|list)|read(able)?by|readaccess|readgroups?|restrict(ed)?to|visibleto|allowedgroups|acl)$/;
/** Words in their own right that are a slip or two away. */
const OTHER_WORD =
  /^([hlf]e[ae]ders?|[lg]oaders?|renders?|readme|read[sy]|r[ai]+[cd]ers?|traders?|graders?|spreaders?|leaderss?|reeds)$/;
const RULE = /^\s*(-{2,}|[–—]+-*|\+{2,}|<!--|-->|%%)/;
const IN_META = /<meta\s[^<>]{0,200}name=["']?readers?\b/i;
const CODE_FENCE = /^\s*(```|~~~)/;

function isMeantAsReaders(key: string): boolean {
  const word = key.toLowerCase().replace(/[ _-]/g, '');
  if (RELATED.test(word)) return true;
  return !OTHER_WORD.test(word) && Boolean(closest(word, ['readers'], 2) ?? closest(word, ['reader'], 1));
}

/** "Readers: Ann, Bob" in a rota is prose, unless it stands where settings do or is written as one. */
function isSetting(key: string, value: string, isAmongSettings: boolean): boolean {
  if (/^["']?(yes|no|true|false|\d+)\b/i.test(value)) return false;
  const isList = /^\[[^[\]]*\]?\s*(-->)?$/.test(value);
  const isPlain = /^[a-z]/.test(key) && /^([\w-]+(, ?[\w-]+)*)?\s*(-->)?$/.test(value);
  return (isAmongSettings || isList || isPlain) && isMeantAsReaders(key);
}

/** For a page that has no `readers` that can be read. `matterLength` is how much of it is front matter. */
export function refuseMistypedReaders(text: string, matterLength: number, path: string): void {
  const lines = text.split('\n');
  const matterLines = text.slice(0, matterLength).split('\n').length - 1;
  let isInCode = false;
  for (const [index, line] of lines.entries()) {
    if (CODE_FENCE.test(line)) isInCode = !isInCode;
    const [, key = '', value = ''] = (!isInCode && SETTING.exec(line)) || [];
    const isInMatter = index < matterLines;
    const isBetweenRules = RULE.test(lines[index - 1] ?? '') && RULE.test(lines[index + 1] ?? '');
    const isRunOn = isInMatter
      ? /\sreaders\s*:\s*\[/i.test(line) && !/^\s*#/.test(line)
      : !isInCode && IN_META.test(line);
    if (!isRunOn && !(key && isSetting(key, value.trim(), isInMatter || isBetweenRules))) continue;
    throw new PagepostError('bad-file', mistypedReaders(path, String(index + 1)));
  }
}

const CLOSED = ['private', 'restricted', 'protected', 'confidential', 'secret', 'internal'];
const ABOUT_ACCESS = ['visibility', 'access', 'roles', 'groups', 'permissions', 'allow', 'allowed'];

const isLike = (word: string, known: string[]): boolean => closest(word, known, 1) !== undefined;

/**
 * The readers by other programs' ways of closing a page, also with a slip in them. Where no group of this site is named,
 * only the operator may read it.
 */
export function readersByOtherKeys(
  matter: Record<string, unknown>,
  isGroup: (name: string) => boolean,
): string[] | undefined {
  for (const [typed, given] of Object.entries(matter)) {
    const key = typed
      .trim()
      .toLowerCase()
      .replace(/^is_?(?=p|r)/, '');
    const value = asText(given).toLowerCase();
    if (isLike(key, CLOSED) && isLike(value, ['true', 'yes'])) return [];
    if (isLike(key, ['public']) && (value === 'no' || isLike(value, ['false']))) return [];
    if (!isLike(key, ABOUT_ACCESS)) continue;
    const groups = asList(given)
      .map((name) => name.replace(/ only$/i, ''))
      .filter(isGroup);
    if (groups.length || isLike(value, CLOSED)) return groups;
  }
  return undefined;
}
