// Marks in a page what has changed since an earlier outline of it.
import type { Element } from 'domhandler';
import type { OutlineUnit } from '../../letter.js';
import type { BlockStack } from '../block-stack.js';
import { anyOf, setBranches } from '../branches.js';
import { createElement, createText, setChildren } from '../dom.js';
import type { Marks } from '../marks.js';
import { inLayouts, type Layout, matchColumns, removedColumns } from './columns.js';
import { compareOutlines, compareWords } from './compare.js';
import { joinMarks } from './join.js';
import { addedLabel, legendLabel, removedLabel } from './labels.js';
import { ChangeMarker, STYLES } from './mark.js';
import { type NotedUnit, type Unit, unitsIn } from './outline.js';
import { Restorer } from './restore.js';
import { insertColumn } from './tables.js';

function legend(showsRemoved: boolean): Element {
  const sample = (style: string, text: string): Element => createElement('span', { style }, [createText(text)]);
  const parts = [createText(`${legendLabel()} `), sample(STYLES.ins, addedLabel())];
  if (showsRemoved) parts.push(createText(' '), sample(STYLES.del, removedLabel()));
  return createElement('p', { class: 'pagepost-legend', style: 'margin:0 0 16px;font-size:13px' }, parts);
}

/** Gives each removed column an empty one for its words. Says whether there was any. */
function reopenColumns(units: Unit[], layouts: Layout[]): boolean {
  const tables = new Map(units.map(({ row }) => [row?.table.number, row?.table]));
  const places = layouts.flatMap((layout) =>
    removedColumns(layout).map((column) => ({ table: tables.get(layout.now), column })),
  );
  for (const { table, column } of places) if (table) insertColumn(table, column);
  return places.length > 0;
}

function markEdits(marker: ChangeMarker, units: Unit[], now: OutlineUnit[], earlier: Map<number, OutlineUnit>): void {
  for (const [position, { cells }] of earlier) {
    for (const [index, cell] of units[position]?.cells.entries() ?? []) {
      const [before = [], words = []] = [cells[index], now[position]?.cells[index]];
      const above = earlier.get(position - 1)?.cells[index] ?? [];
      if (!cell.isFromAbove) marker.editCell(before, words, cell);
      // A spanning cell is marked in its first row. Only a cell that it has swallowed is left to show.
      else if ([words, above].every((other) => compareWords(before, other).length))
        marker.editCell(before, [], { ...cell, words: [] });
    }
  }
}

export function markChanges(
  root: Element,
  page: { units: Unit[]; outline: NotedUnit[] },
  { since, showsRemoved }: { since: NotedUnit[]; showsRemoved: boolean },
  { marks, stack }: { marks: Marks; stack: BlockStack },
): void {
  const marker = new ChangeMarker(marks, stack, showsRemoved);
  const layouts = matchColumns(since, page.outline, (word) => marker.branchOfRemoved(word) !== undefined);
  const units = reopenColumns(page.units, layouts) ? unitsIn(root, marks) : page.units;
  const now = inLayouts(page.outline, 'now', layouts);
  const { added, earlier, removed } = compareOutlines(inLayouts(since, 'before', layouts), now);

  for (const { words, isFromAbove } of added.flatMap((position) => units[position]?.cells ?? []))
    if (!isFromAbove) marker.add(words);
  markEdits(marker, units, now, earlier);
  marker.apply();
  joinMarks(root);

  const restorer = new Restorer(root);
  for (const [at, gone] of removed) {
    for (const { kind, cells } of gone) {
      const marked = cells.map((words) => marker.removedWords(words));
      if (marked.flat().length) restorer.restore(kind, marked, units[at - 1], units[at]);
    }
  }
  if (!marker.readers.length) return;
  const key = legend(showsRemoved);
  setBranches(key, anyOf(marker.readers));
  setChildren(root, [key, ...root.children]);
}
