import { diffArrays } from 'diff';
import type { Outline, OutlineUnit, OutlineWord } from '../../letter.js';

/** Neighbours that were removed and added in one place. `added` and `at` are positions in the newer list. */
export interface Difference<Item> {
  removed: Item[];
  added: number[];
  /** The position before which the removed ones stood. */
  at: number;
}

/** Past this, everything counts as replaced. */
const MOST_EDITS = 4000;
/** How far ahead a removed unit looks for what it has become. */
const MOST_CANDIDATES = 20;

const keyOfWord = ([text, extra, branch]: OutlineWord): string => [text.trim(), extra, branch].join('\n');
const keysOfUnit = ({ cells }: OutlineUnit): string[] => cells.flat().map(keyOfWord);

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

export function compareWords(before: OutlineWord[], now: OutlineWord[]): Difference<OutlineWord>[] {
  return differences(before, now, keyOfWord);
}

/** The share of their words that two units have in common. */
function likeness(before: OutlineUnit, now: OutlineUnit): number {
  if (before.cells.length !== now.cells.length || (before.kind === 'row') !== (now.kind === 'row')) return 0;
  const [old, fresh] = [before, now].map((unit) =>
    keysOfUnit(unit).filter((key) => /^[^\n]*[\p{L}\p{N}]/u.test(key)),
  ) as [string[], string[]];
  const known = new Set(old);
  const shared = (2 * fresh.filter((key) => known.has(key)).length) / (old.length + fresh.length || 1);
  // A row is known by its first cell, as a rota's is by its date.
  const [label = '', ownLabel] = [before, now].map(({ cells: [first = []] }) => first.map(keyOfWord).join());
  return before.kind === 'row' && label && label === ownLabel ? 1 + shared : shared;
}

/** What has become of the units of a page. Each number is a position in the newer outline. */
export interface Comparison {
  added: number[];
  edited: Map<number, OutlineUnit>;
  /** By the position before which they stood. */
  removed: Map<number, OutlineUnit[]>;
}

export function compareOutlines(before: Outline, now: Outline): Comparison {
  const result: Comparison = { added: [], edited: new Map(), removed: new Map() };
  for (const { removed, added, at } of differences(before, now, (unit) => keysOfUnit(unit).join('\t'))) {
    let next = 0;
    for (const unit of removed) {
      const candidates = added.slice(next, next + MOST_CANDIDATES);
      const scores = candidates.map((position) => likeness(unit, now[position] as OutlineUnit));
      const best = Math.max(...scores);
      // Rows of one table have much in common without being the same row.
      if (best >= (unit.kind === 'row' ? 0.7 : 0.4)) {
        next += scores.indexOf(best) + 1;
        result.edited.set(at + next - 1, unit);
      } else result.removed.set(at + next, [...(result.removed.get(at + next) ?? []), unit]);
    }
    for (const position of added) if (!result.edited.has(position)) result.added.push(position);
  }
  return result;
}
