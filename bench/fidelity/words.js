/** Only the letters and digits, so that line breaks, punctuation and case make no difference. */
export const lettersOf = (text) =>
  text
    .normalize('NFKC')
    .toLowerCase()
    .replace(/[^\p{L}\p{N}]/gu, '');

export const countIn = (letters, part) => letters.split(part).length - 1;

export const textOf = (runs) => runs.map(({ text }) => text).join(' ');

/** A field with a default shows that default, since the one recipient has no values. */
export const withDefaults = (text) => text.replace(/(?<!\{)\{[\p{L}\p{N} _,-]+\\?\|([^{}]*)\}/gu, '$1');

/** The phrases that `text` holds less often than the list does. */
export function missingFrom(text, phrases) {
  const letters = lettersOf(text);
  const left = new Map();
  return phrases.filter((phrase) => {
    const key = lettersOf(phrase);
    if (!key) return false;
    left.set(key, (left.get(key) ?? countIn(letters, key)) - 1);
    return left.get(key) < 0;
  });
}
