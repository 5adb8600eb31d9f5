import type { ShownCell } from './cell-format.js';
import { type Row, tidyCell } from './rows.js';

/** Excel's width. Nothing beyond it is read, however far a cell says that it repeats. */
export const MAX_COLUMNS = 16_384;

/** A merged cell, which starts in `column` of the row that holds it. */
export interface Span {
  column: number;
  columns: number;
  rows: number;
}

/** A row as a spreadsheet stores it. Its `cells` may have gaps. */
export interface GridRow extends Row {
  spans?: Span[];
  /** The address that each column's `mailto:` link leads to. */
  links?: Map<number, string>;
  /** The columns whose formulas were saved with no result. */
  uncalculated?: number[];
}

export function setCell(row: GridRow, column: number, cell: string | ShownCell): void {
  const { text, exact } = typeof cell === 'string' ? { text: cell, exact: undefined } : cell;
  const tidy = text && tidyCell(text.replace(/\r\n?/g, '\n'));
  if (!tidy || column >= MAX_COLUMNS) return;
  row.cells[column] = tidy;
  if (exact) row.exact = (row.exact ?? new Map()).set(column, exact);
}

export function addSpan(row: GridRow, span: Span): void {
  if (span.columns <= 1 && span.rows <= 1) return;
  row.spans ??= [];
  row.spans.push(span);
}

export function markUncalculated(row: GridRow, column: number): void {
  row.uncalculated ??= [];
  row.uncalculated.push(column);
}

/** A count of rows or columns from an attribute, which is 1 if it is missing or senseless. */
export function countOf(attribute: string | undefined): number {
  return Math.max(Number.parseInt(attribute ?? '', 10) || 1, 1);
}

/** The column of a reference such as "AB12", from 0. */
export function columnOf(reference: string | undefined): number | undefined {
  const letters = /^[A-Z]{1,3}(?=\d)/.exec(reference ?? '')?.[0];
  return letters ? [...letters].reduce((column, letter) => column * 26 + letter.charCodeAt(0) - 64, 0) - 1 : undefined;
}

export function mentionsAddress({ cells, links }: GridRow): boolean {
  return Boolean(links?.size) || cells.some((cell) => cell.includes('@'));
}

export function isEmpty({ cells, links, uncalculated }: GridRow): boolean {
  return !cells.length && !links && !uncalculated;
}

/** Drops the empty rows, closes the gaps, and gives a merged cell's text to each cell that it covers. */
export async function* fillMerged(rows: AsyncGenerator<GridRow>): AsyncGenerator<GridRow> {
  const above = new Map<number, { text: string; lastLine: number }>();
  for await (const row of rows) {
    if (isEmpty(row)) continue;
    for (const [column, { text, lastLine }] of above) {
      if (lastLine < row.line) above.delete(column);
      else row.cells[column] ||= text;
    }
    const isTitle = row.spans && row.cells.filter(Boolean).length === 1;
    let reached = 0;
    for (const { column: first, columns, rows: height } of row.spans?.sort((a, b) => a.column - b.column) ?? []) {
      const text = row.cells[first];
      if (!text || first < reached) continue;
      // Spread sideways, a title would pass for headings, and an address for two columns of them.
      reached = Math.min(first + (isTitle || text.includes('@') ? 1 : columns), MAX_COLUMNS);
      for (let column = first; column < reached; column++) {
        row.cells[column] ||= text;
        if (height > 1) above.set(column, { text, lastLine: row.line + height - 1 });
      }
    }
    row.cells = Array.from(row.cells, (cell) => cell ?? '');
    yield row;
  }
}
