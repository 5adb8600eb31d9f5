import { oneLine } from '../../base/text/wording.js';
import { INDEX_NAME } from './names.js';

export interface Heading {
  tag: string;
  text: string;
  /** How many letters of prose stand before it. Links and template tags do not count. */
  lettersBefore: number;
  /** It leads to the site's top, or stands in the site's header. */
  namesSite: boolean;
}

/** A line of badges or languages may stand above a title. */
const MOST_LETTERS_BEFORE = 8;
const SEPARATOR = / [|·•»–—-] | :: /;

const same = (a: string, b: string): boolean => oneLine(a).toLowerCase() === oneLine(b).toLowerCase();

/** In a whole document, `<title>` often has the site's name beside the page's, and so may the headings. */
function titleOfDocument(headings: Heading[], title: string): string {
  const parts = title.split(SEPARATOR);
  const own = headings.filter(({ namesSite }) => !namesSite);
  const named = own.filter(({ text }) => [title, ...parts].some((part) => same(part, text)));
  const ones = own.filter(({ tag }) => tag === 'h1');
  const found =
    named.find(({ tag }) => tag === 'h1') ??
    (ones.length === 1 ? ones[0] : (named[0] ?? ones.find(({ lettersBefore }) => !lettersBefore)));
  const others = parts.filter((part) => !headings.some(({ text, namesSite }) => namesSite && same(part, text)));
  return found?.text ?? (others.length < parts.length && others.length ? others.join(' – ') : title);
}

/** The title that a page states. `fallback` is a heading that serves only where the file's name says nothing. */
export function statedTitle(all: Heading[], title: string): { title?: string; fallback?: string } {
  const headings = all.filter(({ text }) => text.trim());
  if (title.trim()) return { title: oneLine(titleOfDocument(headings, oneLine(title))) };
  const [first, ...others] = headings;
  const ones = headings.filter(({ tag }) => tag === 'h1');
  // A lower heading that has others of its rank is only the first section's.
  const isTop = first?.tag === 'h1' || others.every(({ tag }) => tag > (first?.tag ?? ''));
  const mostBefore = ones.length === 1 && first === ones[0] ? MOST_LETTERS_BEFORE : 0;
  if (first && isTop && first.lettersBefore <= mostBefore) return { title: oneLine(first.text) };
  return { fallback: ones.length === 1 ? oneLine(ones[0]?.text ?? '') : undefined };
}

/** The title of a page that states none. */
export function titleFromName(
  name: string,
  { logo = '', fallback }: { logo?: string; fallback?: string } = {},
): string {
  const [own = '', folder] = name.split('/').reverse();
  const isReadme = /^readme\b/i.test(own);
  if (fallback && (isReadme || INDEX_NAME.test(own) || !/\p{L}{2}/u.test(own))) return fallback;
  if (isReadme && logo.trim()) return oneLine(logo).replace(/\s+logo$/i, '');
  return (INDEX_NAME.test(own) ? (folder ?? own) : own).replace(/^\d{4}-\d\d-\d\d[-_ ]+(?=\p{L})/u, '');
}
