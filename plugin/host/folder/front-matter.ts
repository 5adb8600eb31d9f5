import { parse as parseToml, TomlError } from 'smol-toml';
import { PagepostError } from '../../base/error.js';
import { invalidJson, invalidToml, unclosedMatter } from '../../base/page-faults.js';
import { isMapping, readYaml } from './yaml.js';

export interface FrontMatter {
  values: Record<string, unknown>;
  /** How many characters of the file it takes up. */
  length: number;
  /** The lines could also have been meant as prose. */
  isDoubtful?: boolean;
}

const DASHES = /^(\s*---(?:ya?ml|json)?[^\S\n]*\n)((?:.*\n)*?)(?:---|\.\.\.)[^\S\n]*(?:\n|$)/;
const PLUSES = /^(\s*(?:\+\+\+|---toml)[^\S\n]*\n)((?:.*\n)*?)(?:\+\+\+|---)[^\S\n]*(?:\n|$)/;
const SEMICOLONS = /^\s*;;;[^\S\n]*\n((?:.*\n)*?);;;[^\S\n]*(?:\n|$)/;
/** Wiki.js stores an HTML page's settings in a comment. */
const COMMENT = /^(<!--\n)(title: .*\n(?:\w+:.*\n)*)-->/;
const USUAL_KEY =
  /^(title|subtitle|date|modified|authors?|status|tags|category|categories|slug|summary|description|keywords|lang|language|template|layout|readers|draft|sort|save_as|url|copyright|css)$/;

function unclosed(path: string, mark: string): PagepostError {
  return new PagepostError('bad-file', unclosedMatter(path, mark));
}

/** Site generators take the last of two equal keys. That is no guess where Pagepost has no use for either. */
function mayRepeatKeys(yaml: string): boolean {
  const keys = Array.from(yaml.matchAll(/^["']?(title|categories|lang|dir)["']?\s*:/gim), ([, key]) => key);
  return !/read|private|restrict|record/i.test(yaml) && new Set(keys).size === keys.length;
}

/** A page may open with a rule. Then a blank line or a heading follows it, and no setting comes before the text. */
function isProse(yaml: string): boolean {
  const first = /^[ \t]*[^\s#].*/m.exec(yaml)?.[0];
  return (
    /^\s*(\n|#)/.test(yaml) && first !== undefined && !/^\s*(\{|["']?[\p{L}\p{N}_ .-]{1,40}["']?\s*:)/u.test(first)
  );
}

function yamlMatter(text: string, path: string): FrontMatter | undefined {
  const [whole, opening = '', yaml = ''] = DASHES.exec(text) ?? COMMENT.exec(text) ?? [];
  // Reading such a file as having no front matter would drop its `readers`.
  if (!whole && /^\s*---\s*\n[\w ]+:\s/.test(text)) throw unclosed(path, '---');
  if (!whole) return undefined;
  // Wiki.js does not quote its values, so they need not be valid YAML.
  if (opening.startsWith('<')) return { values: keyLines(yaml).values, length: whole.length };
  try {
    const values = readYaml(yaml, path, opening.split('\n').length, mayRepeatKeys(yaml)) ?? {};
    return isMapping(values) ? { values, length: whole.length } : undefined;
  } catch (error) {
    if (isProse(yaml)) return undefined;
    throw error;
  }
}

function tomlMatter(text: string, path: string): FrontMatter | undefined {
  const [whole, opening = '', toml = ''] = PLUSES.exec(text) ?? [];
  if (!whole && /^\s*\+\+\+\s*\n[\w "]+=/.test(text)) throw unclosed(path, '+++');
  if (!whole) return undefined;
  try {
    // Going through JSON turns dates into text.
    return { values: JSON.parse(JSON.stringify(parseToml(toml))), length: whole.length };
  } catch (cause) {
    if (!(cause instanceof TomlError)) throw cause;
    const line = cause.line + opening.split('\n').length - 1;
    throw new PagepostError('bad-file', invalidToml(path, String(line)), { cause });
  }
}

function endOfObject(text: string): number {
  let depth = 0;
  for (const { 0: mark, index } of text.matchAll(/"(?:[^"\\\n]|\\.)*"?|[{}]/g)) {
    if (mark === '{') depth++;
    if (mark === '}' && --depth === 0) return index + 1;
  }
  return text.length;
}

function jsonMatter(text: string, path: string): FrontMatter | undefined {
  const [fenced, inside = ''] = SEMICOLONS.exec(text) ?? [];
  if (!fenced && !/^\s*\{\s*"[^"\n]*"\s*:/.test(text)) return undefined;
  const length = fenced?.length ?? endOfObject(text);
  const json = (fenced ? inside : text.slice(0, length)).trim();
  try {
    return { values: JSON.parse(json.startsWith('{') ? json : `{${json}}`), length };
  } catch (cause) {
    throw new PagepostError('bad-file', invalidJson(path), { cause });
  }
}

function keyLines(text: string): FrontMatter {
  const values = new Map<string, string>();
  const pattern = /(\w[\w -]{0,30}):(?!\/\/)(.*(?:\n(?: {4}|\t).*)*)(?:\n|$)/y;
  let length = 0;
  for (let line = pattern.exec(text); line; line = pattern.exec(text)) {
    const [, key = '', value = ''] = line;
    const parts = value.split('\n').map((part) => part.trim());
    const isList = /^(readers|categories)$/i.test(key);
    values.set(key, isList ? parts.join(',').replace(/[[\]"]/g, '') : parts.join(' '));
    length = pattern.lastIndex;
  }
  return { values: Object.fromEntries(values), length };
}

/** MultiMarkdown and Pelican have no marks around their settings, so only the keys tell them from prose. */
function bareMatter(text: string): FrontMatter | undefined {
  const matter = keyLines(text);
  const keys = Object.keys(matter.values).map((key) => key.trim().toLowerCase());
  const usual = keys.filter((key) => USUAL_KEY.test(key)).length;
  // On a contact page, "Title" is the person's.
  const isContact = keys.some((key) => /^(e-?mail|phone|tel|name)$/.test(key));
  const hasTitle = keys.includes('title');
  if (!keys.includes('readers') && (isContact ? usual < 3 : !hasTitle && usual < 2)) return undefined;
  return { ...matter, isDoubtful: usual * 2 <= keys.length || (!hasTitle && !keys.includes('readers')) };
}

/** The settings at the top of a page, in YAML, TOML, JSON or `Key: value` lines. */
export function readFrontMatter(text: string, path: string, isMarkdown: boolean): FrontMatter | undefined {
  return (
    yamlMatter(text, path) ??
    tomlMatter(text, path) ??
    jsonMatter(text, path) ??
    (isMarkdown ? bareMatter(text) : undefined)
  );
}
