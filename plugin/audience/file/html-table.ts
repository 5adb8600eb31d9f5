import { t } from '../../base/i18n.js';
import { addSpan, countOf, type GridRow, MAX_COLUMNS, setCell } from './grid.js';
import { addLink } from './links.js';
import type { MarkupSource } from './markup.js';
import type { SheetRow } from './sheets.js';

const NOT_CONTENT = /^(script|style|template|title|select|svg|xml)$/;
const STARTS_A_LINE = /^(br|p|div|li|h[1-6])$/;
/** The most that browsers allow. */
const MAX_COLSPAN = 1000;

interface Table {
  sheet: SheetRow['sheet'];
  line: number;
  column: number;
  /** The last line that a cell from above takes up, in each column. */
  takenUntil: number[];
  row?: GridRow;
  cell?: { column: number; text: string };
}

function isHidden({ hidden, style = '' }: Record<string, string>): boolean {
  return hidden !== undefined || /display\s*:\s*none/i.test(style);
}

function closeCell(table: Table): void {
  const { row, cell } = table;
  if (row && cell)
    setCell(
      row,
      cell.column,
      cell.text.replace(/\s+/g, (space) => (space.includes('\n') ? '\n' : ' ')),
    );
  table.cell = undefined;
}

function openRow(table: Table, hidden: boolean): GridRow {
  table.column = 0;
  table.row = { line: ++table.line, cells: [], hidden };
  return table.row;
}

function openCell(table: Table, { colspan, rowspan }: Record<string, string>): void {
  closeCell(table);
  const row = table.row ?? openRow(table, false);
  while ((table.takenUntil[table.column] ?? 0) >= row.line) table.column++;
  const span = { column: table.column, columns: Math.min(countOf(colspan), MAX_COLSPAN), rows: countOf(rowspan) };
  table.cell = { column: span.column, text: '' };
  table.column += span.columns;
  for (let at = span.column; at < Math.min(table.column, MAX_COLUMNS); at++)
    table.takenUntil[at] = row.line + span.rows - 1;
  addSpan(row, span);
}

/** The rows of every table in a web page. Each table is a sheet, also one that stands inside another. */
export async function* htmlRows(source: MarkupSource): AsyncGenerator<SheetRow> {
  const finished: SheetRow[] = [];
  const tables: Table[] = [];
  let [count, ignored] = [0, 0];

  function closeRow(table: Table): void {
    closeCell(table);
    if (table.row) finished.push({ sheet: table.sheet, row: table.row });
    table.row = undefined;
  }
  function write(text: string): void {
    const cell = tables.at(-1)?.cell;
    if (cell && !ignored) cell.text += text;
  }

  const pieces = source({
    open(tag, attributes) {
      const table = tables.at(-1);
      if (ignored || NOT_CONTENT.test(tag)) ignored++;
      else if (tag === 'table') {
        const sheet = { index: count++, name: t('Table {count}', { count }), hidden: isHidden(attributes) };
        tables.push({ sheet, line: 0, column: 0, takenUntil: [] });
      } else if (table && tag === 'tr') {
        closeRow(table);
        openRow(table, isHidden(attributes));
      } else if (table && (tag === 'td' || tag === 'th')) openCell(table, attributes);
      else if (tag === 'a' && table?.row && table.cell) addLink(table.row, table.cell.column, attributes.href);
      else if (STARTS_A_LINE.test(tag)) write('\n');
    },
    text: (text) => write(text.replaceAll('\n', ' ')),
    close(tag) {
      const table = tables.at(-1);
      if (ignored) ignored--;
      else if (table && (tag === 'td' || tag === 'th')) closeCell(table);
      else if (table && /^(tr|thead|tbody|tfoot|table)$/.test(tag)) {
        closeRow(table);
        if (tag !== 'tr') table.takenUntil = [];
        if (tag === 'table') tables.pop();
      } else if (STARTS_A_LINE.test(tag)) write('\n');
    },
  });
  for await (const _ of pieces) yield* finished.splice(0);
}
