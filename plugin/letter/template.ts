import type { Field } from '../base/fields.js';
import { escapeHtml } from '../base/text/escape.js';

/**
 * Where a value lands, which decides how it is escaped. `href` is a whole link target and gives the whole attribute,
 * so that it can give nothing; `text-link` is the same in the text part.
 */
export type Place = 'text' | 'html' | 'attribute' | 'url' | 'mailto' | 'href' | 'text-link';

export interface Slot extends Field {
  place: Place;
}

/** Fixed text, with slots where the fields go. It is stored as JSON. */
export type Template = (string | Slot)[];

/** One recipient's values, by `fieldKey`. */
export type Values = ReadonlyMap<string, string>;

export function slotsOf(template: Template): Slot[] {
  return template.filter((part) => typeof part !== 'string');
}

/** `value` as a link's target, if it is an http, https or mailto address. */
export function linkTarget(value: string): string | undefined {
  const address = value.trim();
  return /^(https?:\/\/|mailto:)/i.test(address) && URL.canParse(address) ? new URL(address).href : undefined;
}

function urlComponent(value: string): string {
  return encodeURIComponent(value.toWellFormed());
}

const ESCAPE: Record<Place, (value: string) => string> = {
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

export function fillSlot({ key, fallback, typed, place }: Slot, values: Values): string {
  const value = values.get(key) || fallback;
  if (value !== null) return ESCAPE[place](value);
  return place === 'url' || place === 'mailto' ? typed : ESCAPE[place](typed);
}

export function fill(template: Template, values: Values): string {
  return template.map((part) => (typeof part === 'string' ? part : fillSlot(part, values))).join('');
}
