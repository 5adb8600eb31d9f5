import type { Field } from '../base/fields.js';
import { escapeHtml, percentDecode } from '../base/text/escape.js';
import { oneLine, shorten } from '../base/text/wording.js';

/**
 * Where a value lands, which decides how it is escaped. `href` is a whole link target and gives the whole attribute,
 * so that it can give nothing; `text-link` is the same in the text part. `url-start` and `text-url-start` open an
 * address that goes on after them.
 */
export type Place =
  'text' | 'html' | 'attribute' | 'url' | 'mailto' | 'href' | 'text-link' | 'url-start' | 'text-url-start' | 'filename';

export interface Slot extends Field {
  place: Place;
  /** At the start of an address: what a value that is no URL is relative to, and the `/` or `?` that follows it. */
  base?: string;
  next?: string;
}

/** Conditional text. It is for those whose values have any of these keys, each of which stands for a branch. */
export interface Section {
  when: string[];
  parts: Template;
}

/** Spaces or line ends beside a section, in the text part. Gaps that meet become one. */
export interface Gap {
  gap: string;
}

/** The number of the next item in a list of which not everybody gets all items, in the text part. */
export interface ItemNumber {
  list: number;
  start: number;
}

/** Fixed text, with slots where the fields go. It is stored as JSON. */
export type Template = (string | Slot | Section | Gap | ItemNumber)[];

/** One recipient's values by `valueKey`, and the keys of their branches. */
export type Values = ReadonlyMap<string, string>;

export const isSlot = (part: Template[number]): part is Slot => typeof part === 'object' && 'key' in part;
export const isSection = (part: Template[number]): part is Section => typeof part === 'object' && 'when' in part;

/** A formatted value is stored as it is shown. No field's own key has a colon. */
export function valueKey({ key, format }: Field): string {
  return format ? `${key}:${format}` : key;
}

const UNSUBSCRIBE = 'unsubscribe_url';
/** Anywhere else, the link would become part of an address or a name that others get to see. */
const SAFE_FOR_TOKEN = new Set<Place>(['href', 'text-link', 'text', 'html']);

/**
 * Takes the unsubscribe link out of the places where it could reach anybody but its owner. In text it must stand apart,
 * since a mail program makes one link of all that is joined.
 */
export function guardUnsubscribeLink(
  template: Template,
  isSubject = false,
  preceding: Template[number] = '',
): Template {
  return template.map((part, index) => {
    const before = template[index - 1] ?? preceding;
    if (isSection(part)) return { when: part.when, parts: guardUnsubscribeLink(part.parts, isSubject, before) };
    if (!isSlot(part) || part.key !== UNSUBSCRIBE) return part;
    const standsApart =
      typeof before === 'string'
        ? (part.place === 'html' ? /(^|[\s>])\(?$/ : /(^|\s)[(<]?$/).test(before.slice(-9))
        : 'gap' in before;
    const isSafe =
      part.place === 'href' || part.place === 'text-link' || (SAFE_FOR_TOKEN.has(part.place) && standsApart);
    return isSafe && !isSubject ? part : `{${UNSUBSCRIBE}}`;
  });
}

/** `value` as a link's target, if it is an http, https or mailto address. */
export function linkTarget(value: string): string | undefined {
  const address = value.trim();
  return /^(https?:\/\/|mailto:)/i.test(address) && URL.canParse(address) ? new URL(address).href : undefined;
}

function urlComponent(value: string): string {
  return encodeURIComponent(value.toWellFormed());
}

function urlStart(value: string, { base = '', next = '' }: Slot): string {
  const target = linkTarget(value);
  if (!target) return base + urlComponent(value) + next;
  if (next === '/') return target.replace(/\/?$/, '/');
  return target + (next && (target.includes('?') ? '&' : '?'));
}

const ESCAPE: Record<Place, (value: string, slot: Slot) => string> = {
  'url-start': (value, slot) => escapeHtml(urlStart(value, slot)),
  'text-url-start': urlStart,
  filename: (value) => shorten(oneLine(value), 100).replace(/[\\/:*?"<>|\p{Cc}\p{Cf}]/gu, '-'),
  text: (value) => value,
  html: (value) => escapeHtml(value).replace(/\r\n?|\n/g, '<br>'),
  attribute: escapeHtml,
  url: urlComponent,
  // RFC 6068 wants the @ of a mailto address left as it is.
  mailto: (value) => urlComponent(value).replaceAll('%40', '@'),
  href(value) {
    const target = linkTarget(value);
    return target ? ` href="${escapeHtml(target)}"` : '';
  },
  'text-link'(value) {
    const target = linkTarget(value);
    return target ? ` <${target}>` : '';
  },
};

export function fillSlot(slot: Slot, values: Values): string {
  const { key, fallback, typed, place } = slot;
  if (key === UNSUBSCRIBE && !SAFE_FOR_TOKEN.has(place)) return `{${UNSUBSCRIBE}}`;
  const value = values.get(valueKey(slot)) || fallback;
  if (value !== null) return ESCAPE[place](value, slot);
  if (place === 'url' || place === 'mailto') return typed;
  // In an address, its braces may be percent-encoded already.
  return ESCAPE[place](place.endsWith('url-start') ? percentDecode(typed) : typed, slot);
}
