import { percentDecode } from './text/escape.js';
import { type Format, parseFormat } from './values/formats.js';

/** A field as it stands in some text. */
export interface Field {
  /** The name, in the form that `fieldKey` gives. */
  key: string;
  /** The default; `null` if there is no pipe. */
  fallback: string | null;
  format?: Format;
  typed: string;
}

export type FoundField = Field & { index: number };

// Wide enough for a spreadsheet's headings, such as "Member no." and "Fee (£)".
export const NAME = String.raw`[\p{L}\p{N}_][\p{L}\p{M}\p{N}\p{Sc}\s\p{Cf}_.'’#()/?!@%&+,-]{0,63}`;
/** Editors and pasting leave these in text, where nobody sees them. The joiners of Persian and Hindi are not among them. */
const INVISIBLE = /[^\P{Cf}\u200c\u200d]/gu;
const FIELD = new RegExp(
  String.raw`\{[\s\p{Cf}]{0,8}(${NAME})(?::([\w\s]{1,20}))?(?:\|([^{}]{0,500}))?\}|<(${NAME})\|([^<>]{0,500})>`,
  'gu',
);
const ENCODED = /(?:\{|%7B)(?:(?!%7[BD])[^{}]){1,2000}(?:\}|%7D)|(?:<|%3C)(?:(?!%3[CE])[^<>]){1,2000}(?:>|%3E)/gi;
const ANGLE_FIELD = new RegExp(String.raw`<(${NAME}\|[^<>]{0,500})>`, 'gu');

/** Equal for names that differ only in case, in a heading's `:` and `*`, or in spaces, underscores and hyphens. */
export function fieldKey(name: string): string {
  return name
    .normalize('NFKC')
    .replace(INVISIBLE, '')
    .toLowerCase()
    .replace(/[:*]/g, '')
    .replace(/[\s_-]+/g, ' ')
    .trim()
    .replaceAll(' ', '_');
}

/** `{{title}}` and `${HOME}` belong to other languages, whereas `${amount}` is a price. */
function isForeign(before: string, typed: string, after: string): boolean {
  if (/(\{|%7B)$/i.test(before) && /^(\}|%7D)/i.test(after)) return true;
  // The argument of a TeX command.
  if (/\\[a-z]{2,}$/.test(before) && !typed.includes('|')) return true;
  // A set or a list, such as {a, b}, is no field. A name with a comma is one only before a pipe.
  if (/^[^|]*,[^|]*(\s\||$)/.test(typed) && !typed.includes('%')) return true;
  return before.endsWith('$') && /^\{[A-Z\d_]+\}$/.test(typed);
}

function* standing(text: string, pattern: RegExp): Generator<RegExpExecArray> {
  for (const match of text.matchAll(pattern)) {
    const end = match.index + match[0].length;
    const before = text.slice(Math.max(0, match.index - 20), match.index);
    if (!isForeign(before, match[0], text.slice(end, end + 3))) yield match;
  }
}

export function findFields(text: string): FoundField[] {
  return Array.from(standing(text, FIELD)).flatMap((match) => {
    const name = match[1] ?? match[4] ?? '';
    const format = match[2] === undefined ? undefined : parseFormat(match[2]);
    if (match[2] !== undefined && !format) return [];
    const fallback = (match[3] ?? match[5])?.replace(/\s*\n\s*/g, ' ') ?? null;
    // In "{name | friend}" the spaces are padding.
    const padded = /\s$/.test(match[2] ?? name) || /^\{\s/.test(match[0]);
    return {
      key: fieldKey(name),
      fallback: padded ? (fallback?.trim() ?? null) : fallback,
      ...(format && { format }),
      typed: match[0],
      index: match.index,
    };
  });
}

/** The fields in a link's target, where the wiki may have percent-encoded any part of them. */
export function findFieldsInUrl(url: string): FoundField[] {
  return Array.from(standing(url, ENCODED)).flatMap(({ 0: typed, index }) => {
    // The default of a whole link is an address, in which an encoded "&" has to stay so.
    const isAddress = typed === url && typed.includes('://');
    const decoded = percentDecode(isAddress ? typed.replace(/%(?=2[3456BCF]|3[ABDF]|40)/gi, '%25') : typed);
    const [field] = findFields(decoded);
    return field?.typed === decoded ? [{ ...field, typed, index }] : [];
  });
}

/** Keeps an HTML parser from taking `<name|default>` for a tag. */
export function escapeAngleFields(html: string): string {
  return html.replace(ANGLE_FIELD, '&lt;$1&gt;');
}
