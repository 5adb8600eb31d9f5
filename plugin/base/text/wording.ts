import { currentLanguage, t } from '../i18n.js';

/** "1 person", "1,200 people". It is only for what stays English, such as the command line's output. */
export function counted(count: number, one: string, many = `${one}s`): string {
  return `${count.toLocaleString('en')} ${count === 1 ? one : many}`;
}

/** For lists and dates. Plain English has no comma before "and", and the day before the month. */
export function formatLocale(): string {
  const { tag } = currentLanguage();
  return tag === 'en' ? 'en-GB' : tag;
}

/** The first few of a list, for a message: "a, b, c and 4 more". */
export function someOf(items: readonly string[], total = items.length, most = 3): string {
  const shown = items.slice(0, most);
  if (total > shown.length) shown.push(t('{count, number} more', { count: total - shown.length }));
  // The first use of Intl loads its data, which a send to one list need not wait for.
  return shown.length < 2 ? shown.join() : new Intl.ListFormat(formatLocale()).format(shown);
}

/** Text on one line, without the invisible characters that come along when it is pasted. */
export function oneLine(text: string): string {
  if (!/[^ -~]| {2}/.test(text)) return text.trim();
  return text
    .replace(/[\u00ad\u200b\u200e\u200f\u202a-\u202e\u2060\u2066-\u2069\ufeff]/g, '')
    .replace(/[\s\p{Cc}]+/gu, ' ')
    .trim();
}

export function shorten(text: string, most: number): string {
  return text.length > most ? `${text.slice(0, most - 1).toWellFormed()}…` : text;
}

/** "812 bytes", "40 kB", "2.5 MB". */
export function showBytes(bytes: number): string {
  if (bytes < 1000) return t('{bytes, plural, one {# byte} other {# bytes}}', { bytes });
  if (bytes < 999_500) return t('{size, number} kB', { size: Math.round(bytes / 1000) });
  return t('{size, number, ::.0} MB', { size: bytes / 1_000_000 });
}

/** "40 seconds", "3 minutes", "5 hours". */
export function showDuration(seconds: number): string {
  const [count, unit] =
    seconds < 90
      ? [Math.ceil(seconds), 'second']
      : seconds < 5400
        ? [Math.round(seconds / 60), 'minute']
        : [Math.round(seconds / 3600), 'hour'];
  return new Intl.NumberFormat(currentLanguage().tag, { style: 'unit', unit, unitDisplay: 'long' }).format(count);
}

/** Ends somebody else's words, such as a server's reply, so that ours can follow. */
export function sentence(text: string): string {
  return /[.!?]$/.test(text) ? text : `${text}.`;
}
