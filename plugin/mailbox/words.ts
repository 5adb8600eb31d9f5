// Words for the full-text index, in a form that SQLite and MySQL both take as they are.

const UNSPACED = /[\p{sc=Han}\p{sc=Hiragana}\p{sc=Katakana}\p{sc=Thai}ー]/u;
const WORD = new RegExp(`${UNSPACED.source}+|(?:(?!${UNSPACED.source})[\\p{L}\\p{N}])+`, 'gu');
const LONGEST_WORD = 24;

/** A script without spaces is indexed by each character and the one after it. */
function pairsOf(run: string): string[] {
  return [...run].map((character, index, all) => character + (all[index + 1] ?? ''));
}

/** The distinct words of a text, without case or accents. */
export function wordsOf(text: string): string[] {
  const plain = text.normalize('NFKD').replace(/\p{M}/gu, '').toLowerCase();
  const words = (plain.match(WORD) ?? []).flatMap((word) =>
    UNSPACED.test(word) ? pairsOf(word) : word.slice(0, LONGEST_WORD),
  );
  // The prefix gets short and common words past MySQL's minimum length and its stop words. Its idea of a letter is
  // narrower than Unicode's, so those outside ASCII are spelt by number.
  const spell = (word: string): string =>
    word.replace(/[^a-y\d]/gu, (letter) => `z${letter.codePointAt(0)?.toString(36).padStart(3, '0')}`);
  return [...new Set(words)].map((word) => `qq${spell(word)}`.slice(0, 80));
}
