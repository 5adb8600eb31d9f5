import { PagepostError } from '../error.js';
import { t } from '../i18n.js';
import { shorten } from '../text/wording.js';

export interface Token {
  /** An `operator` may be one that is not known, such as `==`. */
  kind: 'word' | 'quoted' | 'keyword' | 'operator' | 'bracket' | 'end';
  text: string;
  start: number;
  end: number;
}

/** A condition as it was typed, and where, such as "the filter". */
export interface ConditionSource {
  typed: string;
  place: string;
}

const KEYWORD = /^(and|or|not|contains)$/i;
/** Word processors and phones change straight quotes into these. */
const CLOSERS: Record<string, string> = { '"': '"”', "'": "'’", '“': '”"', '”': '”"', '„': '“”"', '‘': "’'", '«': '»' };
const TOKEN = /([()])|([=!<>≠≤≥~]+|&&|\|+)|(?:(?!&&|!=)[^\s()=<>≠≤≥|])+/y;

/** The error for a condition that is wrong at the character `at`. */
export function conditionError({ typed, place }: ConditionSource, at: number, advice: string): PagepostError {
  const values = { condition: shorten(typed, 120), place, at: at + 1, advice };
  return new PagepostError(
    'bad-request',
    t('In {place}, the condition “{condition}” is wrong at character {at}. {advice}', values),
  );
}

function quotedAt(source: ConditionSource, start: number, closers: string): Token {
  const { typed } = source;
  let text = '';
  for (let at = start + 1; at < typed.length; at++) {
    const character = typed.charAt(at);
    // A quote that is doubled stands for itself.
    if (closers.includes(character) && typed[++at] !== character) return { kind: 'quoted', text, start, end: at };
    text += character;
  }
  throw conditionError(source, start, t('This quotation mark is not closed.'));
}

export function tokenise(source: ConditionSource): Token[] {
  const { typed } = source;
  const tokens: Token[] = [];
  for (let start = 0; start < typed.length; ) {
    const closers = CLOSERS[typed.charAt(start)];
    TOKEN.lastIndex = start;
    const [text, bracket, operator] = TOKEN.exec(typed) ?? [];
    if (!text) {
      start++;
      continue;
    }
    const kind = bracket ? 'bracket' : operator ? 'operator' : KEYWORD.test(text) ? 'keyword' : 'word';
    const token: Token = closers
      ? quotedAt(source, start, closers)
      : { kind, text: kind === 'keyword' ? text.toLowerCase() : text, start, end: start + text.length };
    tokens.push(token);
    start = token.end;
  }
  return tokens;
}

/** A field's name or a value, written so that a condition reads it as one. */
export function quoted(text: string): string {
  const isPlain =
    /^[\p{L}\p{N}][\p{L}\p{M}\p{N} ._@/-]*$/u.test(text) &&
    !text.split(' ').some((word) => KEYWORD.test(word) || TRANSLATED_KEYWORDS.has(word.toLowerCase()));
  return isPlain ? text : `"${text.replace(/["”]/g, '$&$&')}"`;
}

/** “And” and “or” in the other languages of the screens. */
export const TRANSLATED_KEYWORDS = new Map(
  Object.entries({ und: 'and', oder: 'or', et: 'and', ou: 'or', y: 'and', o: 'or' }),
);
