/** "1 person", "1,200 people". */
export function counted(count: number, one: string, many = `${one}s`): string {
  return `${count.toLocaleString('en')} ${count === 1 ? one : many}`;
}

/** The first few of a list, for a message: "a, b, c and 4 more". */
export function someOf(items: readonly string[], total = items.length, most = 3): string {
  const shown = items.slice(0, most);
  if (total > shown.length) shown.push(`${(total - shown.length).toLocaleString('en')} more`);
  return new Intl.ListFormat('en-GB').format(shown);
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
  if (bytes < 1000) return counted(bytes, 'byte');
  return bytes < 999_500 ? `${Math.round(bytes / 1000)} kB` : `${(bytes / 1_000_000).toFixed(1)} MB`;
}

/** "40 seconds", "3 minutes", "5 hours". */
export function showDuration(seconds: number): string {
  if (seconds < 90) return counted(Math.ceil(seconds), 'second');
  return seconds < 5400 ? counted(Math.round(seconds / 60), 'minute') : counted(Math.round(seconds / 3600), 'hour');
}

/** Ends somebody else's words, such as a server's reply, so that ours can follow. */
export function sentence(text: string): string {
  return /[.!?]$/.test(text) ? text : `${text}.`;
}
