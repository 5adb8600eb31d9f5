// A table as a grid, in which a cell that spans rows or columns fills several slots.
import { type Element, isTag } from 'domhandler';
import { createElement, parentOf, setChildren } from '../dom.js';

export interface Slot {
  cell: Element;
  isFromAbove: boolean;
  isFromLeft: boolean;
}

export interface Row {
  element: Element;
  slots: (Slot | undefined)[];
  table: Table;
}

export interface Table {
  /** Counts the page's tables. */
  number: number;
  rows: Row[];
  /** Up to the last column in which a cell starts, since `colspan="99"` is a way to write "all". */
  width: number;
}

const MOST_COLUMNS_SPANNED = 100;

export const isCell = ({ name }: Element): boolean => name === 'td' || name === 'th';
const isSection = ({ name }: Element): boolean => /^(thead|tbody|tfoot)$/.test(name);
const spanOf = (value = ''): number => Math.max(Number.parseInt(value, 10) || 1, 1);
const startsCell = (slot: Slot | undefined): slot is Slot =>
  slot !== undefined && !slot.isFromAbove && !slot.isFromLeft;

function readTable(element: Element, number: number): Table {
  const table: Table = { number, rows: [], width: 0 };
  const parts = element.children
    .filter(isTag)
    .flatMap((part) => (isSection(part) ? part.children.filter(isTag) : part));
  table.rows = parts
    .filter(({ name, children }) => name === 'tr' || children.filter(isTag).some(isCell))
    .map((row) => ({ element: row, slots: [], table }));
  for (const [index, row] of table.rows.entries()) {
    let column = 0;
    for (const cell of row.element.children.filter(isTag)) {
      while (row.slots[column]) column++;
      table.width = Math.max(table.width, column + 1);
      const spanned = table.rows.slice(index, index + spanOf(cell.attribs.rowspan));
      for (const other of spanned.filter(({ element: { parent } }) => parent === row.element.parent))
        for (let across = 0; across < Math.min(spanOf(cell.attribs.colspan), MOST_COLUMNS_SPANNED); across++)
          other.slots[column + across] = { cell, isFromAbove: other !== row, isFromLeft: across > 0 };
    }
  }
  return table;
}

/** Returns the function that finds a cell's row. It reads each table once. */
export function rowFinder(): (cell: Element) => Row | undefined {
  const rows = new Map<Element, Row>();
  let count = 0;
  return (cell) => {
    const element = parentOf(cell);
    const holder = element && parentOf(element);
    const table = holder && isSection(holder) ? parentOf(holder) : holder;
    if (element && table && !rows.has(element))
      for (const row of readTable(table, count++).rows) rows.set(row.element, row);
    return element && rows.get(element);
  };
}

export const continuesAbove = ({ slots }: Row): boolean => slots.some((slot) => slot?.isFromAbove);

/** The last of the rows that spanning cells tie to this one. A row that was put among them would shift their cells. */
export function endOfSpan(row: Row): Row {
  const { rows } = row.table;
  const start = rows.indexOf(row);
  return rows.find((_, index) => index >= start && !(rows[index + 1] && continuesAbove(rows[index + 1] as Row))) ?? row;
}

export function looksOf(model: Element | undefined): Record<string, string> {
  return model?.attribs.style ? { style: model.attribs.style } : {};
}

/** Puts an empty column before the one that was at `column` when the table was read. */
export function insertColumn({ rows }: Table, column: number): void {
  for (const { element, slots } of rows) {
    const slot = slots[column];
    if (slot?.isFromLeft) {
      if (!slot.isFromAbove) slot.cell.attribs.colspan = String(spanOf(slot.cell.attribs.colspan) + 1);
      continue;
    }
    const next = slots.slice(column).find(startsCell)?.cell;
    const model = next ?? slots.findLast(startsCell)?.cell ?? createElement('td');
    const at = next ? element.children.indexOf(next) : element.children.length;
    setChildren(element, element.children.toSpliced(at, 0, createElement(model.name, looksOf(model))));
  }
}
