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
  return text
    .replace(/[\u00ad\u200b\u200e\u200f\u202a-\u202e\u2060\u2066-\u2069\ufeff]/g, '')
    .replace(/[\s\p{Cc}]+/gu, ' ')
    .trim();
}

export function shorten(text: string, most: number): string {
  return text.length > most ? `${text.slice(0, most - 1).toWellFormed()}…` : text;
}
