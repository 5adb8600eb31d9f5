import { diffArrays } from 'diff';
import type { OutlineUnit, OutlineWord } from '../../letter.js';

/** Neighbours that were removed and added in one place. `added` and `at` are positions in the newer list. */
export interface Difference<Item> {
  removed: Item[];
  added: number[];
  /** The position before which the removed ones stood. */
  at: number;
}

export interface ComparedUnit extends OutlineUnit {
  /** The cells of the columns that both versions have, if those are not all. */
  comparable?: OutlineWord[][];
}

/** Past this, everything counts as replaced. */
const MOST_EDITS = 4000;
/** How far ahead a removed unit looks for what it has become. */
const MOST_CANDIDATES = 20;

const keyOfWord = ([text, extra, branch]: OutlineWord): string => [text.trim(), extra, branch].join('\n');
/** A word is still the same word when it leads somewhere else. */
const wordingOf = ([text, , branch]: OutlineWord): string => `${text.trim()}\n${branch}`;
const keyOfUnit = ({ cells, comparable = cells }: ComparedUnit): string =>
  JSON.stringify([cells.length, comparable.map((words) => words.map(keyOfWord))]);

/** How much two sets have in common, from 0 to 1. */
export function share(one: ReadonlySet<string>, other: ReadonlySet<string>): number {
  let shared = 0;
  for (const item of one) if (other.has(item)) shared++;
  return (2 * shared) / (one.size + other.size || 1);
}

function differences<Item>(before: Item[], now: Item[], keyOf: (item: Item) => string): Difference<Item>[] {
  const changes = diffArrays(before.map(keyOf), now.map(keyOf), { maxEditLength: MOST_EDITS });
  if (!changes) return [{ removed: before, added: [...now.keys()], at: 0 }];
  const found: Difference<Item>[] = [];
  let [from, at, isOpen] = [0, 0, false];
  for (const { added, removed, count } of changes) {
    if ((added || removed) && !isOpen) found.push({ removed: [], added: [], at });
    isOpen = added || removed;
    for (let step = 0; step < count; step++) {
      if (removed) found.at(-1)?.removed.push(before[from] as Item);
      if (added) found.at(-1)?.added.push(at);
      if (!added) from++;
      if (!removed) at++;
    }
  }
  return found;
}

const isPicture = ([text]: OutlineWord): boolean => /^ ?\[.*\]$/s.test(text);

/**
 * Where only a link's target differs, the old words would just repeat the new, so they are left out. An old picture's
 * description stays, since the new picture covers the colour of its own mark.
 */
export function compareWords(before: OutlineWord[], now: OutlineWord[]): Difference<OutlineWord>[] {
  return differences(before, now, keyOfWord).map(({ removed, added, at }) => {
    const isRepeat =
      removed.map(wordingOf).join() ===
      now
        .slice(at, at + added.length)
        .map(wordingOf)
        .join();
    return { removed: isRepeat ? removed.filter(isPicture) : removed, added, at };
  });
}

/** The share of their words that two units have in common. */
function likeness(before: ComparedUnit, now: ComparedUnit): number {
  if (before.cells.length !== now.cells.length || (before.kind === 'row') !== (now.kind === 'row')) return 0;
  const versions = [before, now].map(({ cells, comparable = cells }) =>
    comparable.map((words) => words.map(wordingOf)),
  );
  const [old = [], fresh = []] = versions.map((cells) =>
    cells.flat().filter((key) => /^[^\n]*[\p{L}\p{N}]/u.test(key)),
  );
  const known = new Set(old);
  const shared = (2 * fresh.filter((key) => known.has(key)).length) / (old.length + fresh.length || 1);
  // A row is known by its first cell, as a rota's is by its date.
  const [label = '', ownLabel] = versions.map(([first = []]) => first.join());
  return before.kind === 'row' && label && label === ownLabel ? 1 + shared : shared;
}

/** What has become of the units of a page. Each number is a position in the newer outline. */
export interface Comparison {
  added: number[];
  /** What each of the others was before, whether it has been edited or not. */
  earlier: Map<number, OutlineUnit>;
  /** By the position before which they stood. */
  removed: Map<number, OutlineUnit[]>;
}

export function compareOutlines(before: ComparedUnit[], now: ComparedUnit[]): Comparison {
  const result: Comparison = { added: [], earlier: new Map(), removed: new Map() };
  const gone = new Set<OutlineUnit>();
  for (const { removed, added, at } of differences(before, now, keyOfUnit)) {
    const edited = new Set<number>();
    let next = 0;
    for (const unit of removed) {
      const candidates = added.slice(next, next + MOST_CANDIDATES);
      const scores = candidates.map((position) => likeness(unit, now[position] as OutlineUnit));
      const best = Math.max(...scores);
      // Rows of one table have much in common without being the same row.
      if (best >= (unit.kind === 'row' ? 0.7 : 0.4)) {
        next += scores.indexOf(best) + 1;
        edited.add(at + next - 1);
      } else {
        gone.add(unit);
        result.removed.set(at + next, [...(result.removed.get(at + next) ?? []), unit]);
      }
    }
    for (const position of added) if (!edited.has(position)) result.added.push(position);
  }
  const [kept, added] = [before.filter((unit) => !gone.has(unit)), new Set(result.added)];
  for (const position of now.keys())
    if (!added.has(position)) result.earlier.set(position, kept[result.earlier.size] as OutlineUnit);
  return result;
}
