import { analyse } from 'chardet';
import iconv from 'iconv-lite';
import type { Question } from '../error.js';
import { CODE_PAGES, judge, type Verdict } from './code-pages.js';
import type { Steps } from './encoding-steps.js';
import { oneLine, shorten } from './wording.js';

/** A sample of a file as it reads in one code page. */
export interface Reading extends Verdict {
  encoding: string;
  text: string;
  rare: boolean;
}

/** With fewer different words than this, one odd word is reason enough to ask. */
const MANY_WORDS = 12;
/** A long list may hold the odd name from a language that the judge does not know. */
const TOLERATED_SHARE = 0.05;
/** Fewer letters than this make words in too many code pages by chance. */
const ENOUGH_LETTERS = 4;
/** The analysis cannot be interrupted, and takes about 10 ms for each kilobyte. */
const ANALYSED_BYTES = 4096;

const faults = ({ impossible, unusual }: Verdict): number => impossible + unusual / 2;
const faultShare = (verdict: Verdict): number => faults(verdict) / Math.max(verdict.words, 1);

/** The different ways to read `sample`, the likeliest first. */
export function* readingsOf(sample: Buffer, isProse: boolean): Steps<Reading[]> {
  const readings = new Map<string, Reading>();
  for (const codePage of CODE_PAGES) {
    const text = iconv.decode(sample, codePage.name);
    yield;
    const earlier = readings.get(text);
    const verdict = yield* judge(text, codePage, isProse);
    // Where two code pages give the same text, the first one names it and a word of either's languages is possible.
    if (!earlier) readings.set(text, { encoding: codePage.name, text, rare: Boolean(codePage.rare), ...verdict });
    else if (!codePage.rare && verdict.impossible < earlier.impossible)
      Object.assign(earlier, {
        impossible: verdict.impossible,
        unusual: earlier.unusual + earlier.impossible - verdict.impossible,
      });
  }
  return [...readings.values()].sort((a, b) => faultShare(a) - faultShare(b));
}

/** The reading that the statistics of letter groups point to, which takes a good deal of text. */
function detectedAmong(readings: Reading[], sample: Buffer): Reading | undefined {
  const [detected] = analyse(sample.subarray(0, ANALYSED_BYTES));
  if (!detected || detected.confidence < 60 || !iconv.encodingExists(detected.name)) return undefined;
  const text = iconv.decode(sample, detected.name);
  return readings.find((reading) => reading.text === text);
}

/** The code page, where the text leaves no real doubt. Nobody can be asked about prose, so it gets more benefit of it. */
export function certainEncoding(readings: Reading[], sample: Buffer, isProse: boolean): string | undefined {
  const usual = readings.filter((reading) => !reading.rare);
  const tolerated = ({ words }: Verdict): number => (words < MANY_WORDS ? 0 : Math.ceil(words * TOLERATED_SHARE));
  const western = usual.find(({ encoding }) => encoding === 'windows-1252');
  if (western && !faults(western)) return western.encoding;
  const possible = usual.filter((reading) => reading.impossible <= tolerated(reading));
  const [best] = possible;
  if (!best)
    return isProse && western && western === usual[0] && faultShare(western) < 0.5 ? western.encoding : undefined;
  if (best === western && (isProse || western.words >= MANY_WORDS)) {
    const isClear = possible.every((other) => other === best || faults(other) > faults(best));
    if (isClear || isProse) return western.encoding;
  }
  if (faults(best) > tolerated(best)) return undefined;

  const isLong = best.words >= MANY_WORDS;
  const rivals = (isLong || isProse ? usual : readings).filter(
    (other) => other !== best && other.impossible <= best.impossible,
  );
  const letters = best.text.match(/\P{ASCII}/gu)?.length ?? 0;
  if (!rivals.length && (isProse || letters >= ENOUGH_LETTERS)) return best.encoding;
  return isLong || isProse ? detectedAmong([best, ...rivals], sample)?.encoding : undefined;
}

/** A reading as a choice, labelled with the first few cells that are not plain ASCII. */
export function choiceOf(
  { encoding, text }: Pick<Reading, 'encoding' | 'text'>,
  others: string[] = [],
): Question['choices'][number] {
  const cellsIn = (whole: string): string[] => whole.split(/[\n\t,;|"<>]/).filter((cell) => /\P{ASCII}/u.test(cell));
  const cells = [...new Set(cellsIn(text))];
  // The cells that tell this reading from the likelier ones come first.
  const isShared = (cell: string): number => others.filter((other) => other.includes(cell)).length;
  const shown = cells
    .slice(0, 50)
    .map((cell) => ({ cell, shared: isShared(cell) }))
    .sort((a, b) => a.shared - b.shared)
    .slice(0, 4)
    .map(({ cell }) => cell);
  const excerpts = shown.map((cell) => oneLine(cell.slice(Math.max(cell.search(/\P{ASCII}/u) - 25, 0))));
  return { value: encoding, label: `${encoding} (${shorten(excerpts.join(', '), 80)})` };
}

/** The readings in which every byte means something. */
export function choicesAmong(readings: Reading[]): Question['choices'] {
  const whole = readings.filter(({ text }) => !/[\ufffd\u0080-\u009f]/.test(text));
  const likeliest = whole.slice(0, 3).map(({ text }) => text);
  return whole.map((reading) => choiceOf(reading, likeliest));
}
