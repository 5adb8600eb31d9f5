import { PagepostError } from '../error.js';
import { t } from '../i18n.js';
import { someOf } from './wording.js';

/** Edits that turn `a` into `b`, where swapping two neighbours counts as one. */
function editDistance(a: string, b: string): number {
  let beforeLast: number[] = [];
  let last = Array.from({ length: b.length + 1 }, (_, index) => index);
  for (let i = 1; i <= a.length; i++) {
    const row = [i];
    for (let j = 1; j <= b.length; j++) {
      const swapped = a[i - 1] === b[j - 2] && a[i - 2] === b[j - 1];
      row[j] = Math.min(
        (last[j] ?? 0) + 1,
        (row[j - 1] ?? 0) + 1,
        (last[j - 1] ?? 0) + (a[i - 1] === b[j - 1] ? 0 : 1),
        swapped ? (beforeLast[j - 2] ?? Infinity) + 1 : Infinity,
      );
    }
    [beforeLast, last] = [last, row];
  }
  return last[b.length] ?? 0;
}

/** The known word that `word` is most likely a slip for. */
export function closest(word: string, known: Iterable<string>, most = word.length < 6 ? 1 : 2): string | undefined {
  let best: string | undefined;
  let bestDistance = most + 1;
  for (const candidate of known) {
    if (Math.abs(candidate.length - word.length) > most) continue;
    const distance = editDistance(word.toLowerCase(), candidate.toLowerCase());
    if (distance < bestDistance) [best, bestDistance] = [candidate, distance];
  }
  return best;
}

function noneCalled(name: string, kind: string): string {
  const sentences: Record<string, string> = {
    column: t('There is no column called "{name}".', { name }),
    group: t('There is no group called "{name}".', { name }),
    'record type': t('There is no record type called "{name}".', { name }),
    sheet: t('There is no sheet called "{name}".', { name }),
    transport: t('There is no transport called "{name}".', { name }),
  };
  return sentences[kind] ?? t('There is no {kind} called "{name}".', { kind, name });
}

/** `name` as it is spelt in `known`, or an error that lists what there is. */
export function pickKnown(name: string, known: string[], kind: string): string {
  const found =
    known.find((other) => other === name) ?? known.find((other) => other.toLowerCase() === name.toLowerCase());
  if (found !== undefined) return found;
  const hint = known.length
    ? t('Choose from {choices}.', { choices: someOf(known, known.length, 10) })
    : t('There are none at all.');
  throw new PagepostError('not-found', `${noneCalled(name, kind)} ${hint}`);
}
