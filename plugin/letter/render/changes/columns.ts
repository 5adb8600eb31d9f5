// Finds which columns of a table are the same in two versions of a page, so that rows are compared by those alone.
import type { OutlineWord } from '../../letter.js';
import { type ComparedUnit, share } from './compare.js';
import type { NotedUnit } from './outline.js';

/** Where a column stood and where it stands. One that was added or removed has only one of the two. */
interface Column {
  before?: number;
  now?: number;
}

/** The columns of a table that has gained, lost or moved one. `before` and `now` are its numbers in the two versions. */
export interface Layout {
  before: number;
  now: number;
  columns: Column[];
}

interface TableTexts {
  number: number;
  rows: NotedUnit[];
  texts: Set<string>;
  columns: { heading: string; values: Set<string> }[];
}

const LEAST_ALIKE = 0.4;

const textOf = (words: OutlineWord[] = []): string => words.map(([text]) => text.trim()).join(' ');
const textsOf = (cells: (OutlineWord[] | undefined)[]): Set<string> => new Set(cells.map(textOf).filter(Boolean));

function tablesIn(outline: NotedUnit[]): TableTexts[] {
  const tables = new Map<number, NotedUnit[]>();
  for (const unit of outline)
    if (unit.table !== undefined) (tables.get(unit.table) ?? tables.set(unit.table, []).get(unit.table))?.push(unit);
  return Array.from(tables, ([number, rows]) => ({
    number,
    rows,
    texts: textsOf(rows.flatMap(({ cells }) => cells)),
    columns: (rows[0]?.cells ?? []).map((heading, index) => ({
      heading: textOf(heading),
      values: textsOf(rows.slice(1).map(({ cells }) => cells[index])),
    })),
  }));
}

/** Pairs the most alike first. It gives the position in `before` for each position in `now` that has a match. */
function pairUp<Item>(before: Item[], now: Item[], likeness: (old: Item, fresh: Item) => number): Map<number, number> {
  const candidates = before.flatMap((old, from) =>
    now.map((fresh, to) => ({ from, to, score: likeness(old, fresh) })).filter(({ score }) => score >= LEAST_ALIKE),
  );
  const [pairs, taken] = [new Map<number, number>(), new Set<number>()];
  for (const { from, to } of candidates.sort((a, b) => b.score - a.score)) {
    if (pairs.has(to) || taken.has(from)) continue;
    pairs.set(to, from);
    taken.add(from);
  }
  return pairs;
}

/** Values that change places under the same headings are edits of cells, and no move of a column. */
function hasMovedColumn(before: TableTexts, now: TableTexts, pairs: Map<number, number>): boolean {
  return [...pairs].some(([to, from]) => {
    const [old, moved, inPlace] = [before.columns[from], now.columns[to], now.columns[from]];
    if (!old || !moved || !inPlace || !now.rows[0]?.isHeading || old.heading !== moved.heading) return false;
    return old.heading !== inPlace.heading && share(old.values, moved.values) > share(old.values, inPlace.values);
  });
}

function layoutOf(before: TableTexts, now: TableTexts, isShown: (word: OutlineWord) => boolean): Layout[] {
  const pairs = pairUp(
    before.columns,
    now.columns,
    (old, fresh) => Number(old.heading !== '' && old.heading === fresh.heading) + share(old.values, fresh.values),
  );
  if (!pairs.size || (before.columns.length === now.columns.length && !hasMovedColumn(before, now, pairs))) return [];
  const columns: Column[] = now.columns.map((_, index) => ({ before: pairs.get(index), now: index }));
  let next = 0;
  for (const index of before.columns.keys()) {
    const kept = columns.findIndex((column) => column.before === index);
    if (kept >= 0) next = kept + 1;
    else if (before.rows.some(({ cells }) => cells[index]?.some(isShown))) columns.splice(next++, 0, { before: index });
  }
  return [{ before: before.number, now: now.number, columns }];
}

/** A removed column keeps its place if `isShown` holds for any of its words. */
export function matchColumns(before: NotedUnit[], now: NotedUnit[], isShown: (word: OutlineWord) => boolean): Layout[] {
  const [old, fresh] = [tablesIn(before), tablesIn(now)];
  const pairs = pairUp(old, fresh, (one, other) => share(one.texts, other.texts));
  return [...pairs].flatMap(([to, from]) => layoutOf(old[from] as TableTexts, fresh[to] as TableTexts, isShown));
}

/** For each removed column, the present column before which it stood. */
export function removedColumns({ columns }: Layout): number[] {
  const presentBefore = (index: number): number =>
    columns.slice(0, index).filter(({ now }) => now !== undefined).length;
  return columns.flatMap(({ now }, index) => (now === undefined ? presentBefore(index) : []));
}

/** One version's units, in which each row of those tables has a cell for every column of the layout. */
export function inLayouts(outline: NotedUnit[], version: 'before' | 'now', layouts: Layout[]): ComparedUnit[] {
  const byTable = new Map<number | undefined, Column[]>(layouts.map((layout) => [layout[version], layout.columns]));
  return outline.map((unit) => {
    const columns = byTable.get(unit.table);
    if (!columns) return unit;
    const cellIn = (column: Column): OutlineWord[] => unit.cells[column[version] ?? -1] ?? [];
    const inBoth = columns.filter(({ before, now }) => before !== undefined && now !== undefined);
    return { ...unit, cells: columns.map(cellIn), comparable: inBoth.map(cellIn) };
  });
}
