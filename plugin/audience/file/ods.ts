import { yieldToEventLoop } from '../../base/event-loop.js';
import { t } from '../../base/i18n.js';
import { type Limits, overLimit } from '../../base/limits.js';
import { type ShownCell, shownNumber } from './cell-format.js';
import { addSpan, countOf, type GridRow, isEmpty, MAX_COLUMNS, markUncalculated, setCell } from './grid.js';
import { addLink, formulaTarget } from './links.js';
import type { MarkupSource } from './markup.js';
import type { SheetRow } from './sheets.js';

/** Comments, drawings and tracked changes have paragraphs and cells of their own. */
const NOT_CONTENT = /^(annotation|shapes|frame|custom-shape|text-box|tracked-changes|dde-links|ruby-text)$/;
/** About what a cell takes when it is written out. */
const CELL_BYTES = 50;

interface Cell {
  attributes: Record<string, string>;
  paragraphs: string[];
  links: string[];
}

/** The paragraphs hold the value as it is shown. Programs that write none leave the value alone. */
function textOf({ attributes, paragraphs }: Cell): string | undefined {
  if (attributes['calcext:value-type'] === 'error') return '';
  const value = attributes.value ?? attributes['date-value'] ?? attributes['boolean-value']?.toUpperCase();
  const text = paragraphs.length ? paragraphs.join('\n') : (attributes['string-value'] ?? value);
  // A narrow cell shows ###, or shortens a long number to 4.48E+11.
  return /^(###|\d[.,]\d+E\+\d+)$/.test(text ?? '') ? (value ?? text) : text;
}

function withStoredValue(text: string, { attributes }: Cell): ShownCell {
  return attributes.value ? shownNumber(text, Number(attributes.value)) : { text, exact: attributes['date-value'] };
}

/** The rows of every sheet in an OpenDocument spreadsheet. */
export async function* odsRows(source: MarkupSource, file: string, limits: Limits): AsyncGenerator<SheetRow> {
  const finished: (SheetRow & { repeats: number })[] = [];
  const hiddenStyles = new Set<string>();
  const formulas = new Map<number, string>();
  const groupsHidden: boolean[] = [];
  let sheet: SheetRow['sheet'] = { index: -1, name: '', hidden: false };
  let row: GridRow = { line: 0, cells: [] };
  let cell: Cell | undefined;
  let [style, line, column, repeats, ignored, inParagraph, expanded] = ['', 1, 0, 1, 0, false, 0];

  /** Repeats are a compression of their own, so what they stand for counts towards the limit. */
  function expand(bytes: number): void {
    expanded += bytes;
    if (expanded > limits.unpackedBytes)
      throw overLimit(limits, 'unpackedBytes', t('{name} unpacks to too many bytes', { name: file }));
  }
  function write(text: string): void {
    if (cell && inParagraph && !ignored) cell.paragraphs[cell.paragraphs.length - 1] += text;
  }
  function openInCell(tag: string, { href, c: spaces }: Record<string, string>): void {
    if (tag === 'p' || tag === 'h') {
      cell?.paragraphs.push('');
      inParagraph = true;
    }
    if (tag === 'a' && href) cell?.links.push(href);
    if (tag === 'tab' || (tag === 's' && spaces !== '0')) write(' ');
    if (tag === 'line-break') write('\n');
  }
  function closeCell(closed: Cell): void {
    const { formula, 'number-columns-spanned': columns, 'number-rows-spanned': rows } = closed.attributes;
    const text = textOf(closed);
    const count = countOf(closed.attributes['number-columns-repeated']);
    const end = text ? Math.min(column + count, MAX_COLUMNS) : column;
    if (text && end > column) expand(((end - column) * repeats - 1) * (text.length + CELL_BYTES));
    for (let at = column; at < end; at++) setCell(row, at, withStoredValue(text ?? '', closed));
    for (const target of closed.links) addLink(row, column, target);
    if (formula) formulas.set(column, formula);
    if (formula && text === undefined) markUncalculated(row, column);
    addSpan(row, { column, columns: countOf(columns), rows: countOf(rows) });
    column += count;
  }
  function closeRow(): void {
    for (const [at, formula] of formulas) addLink(row, at, formulaTarget(formula, row, at));
    formulas.clear();
    if (!isEmpty(row)) {
      expand((repeats - 1) * (row.cells.length + CELL_BYTES));
      finished.push({ sheet, row, repeats });
    }
    line += repeats;
  }

  const pieces = source({
    open(tag, attributes) {
      if (ignored || NOT_CONTENT.test(tag)) ignored++;
      else if (cell) openInCell(tag, attributes);
      else if (tag === 'table-cell') cell = { attributes, paragraphs: [], links: [] };
      else if (tag === 'covered-table-cell') column += countOf(attributes['number-columns-repeated']);
      else if (tag === 'style') style = attributes.name ?? '';
      else if (tag === 'table-properties' && attributes.display === 'false') hiddenStyles.add(style);
      else if (tag === 'table-row-group') groupsHidden.push(attributes.display === 'false');
      else if (tag === 'table-row') {
        const hidden = (attributes.visibility ?? 'visible') !== 'visible' || groupsHidden.includes(true);
        [row, column, repeats] = [{ line, cells: [], hidden }, 0, countOf(attributes['number-rows-repeated'])];
      } else if (tag === 'table') {
        const hidden = hiddenStyles.has(attributes['style-name'] ?? '');
        [sheet, line] = [{ index: sheet.index + 1, name: attributes.name ?? '', hidden }, 1];
      }
    },
    text: write,
    close(tag) {
      if (ignored) ignored--;
      else if (tag === 'p' || tag === 'h') inParagraph = false;
      else if (tag === 'table-row-group') groupsHidden.pop();
      else if (tag === 'table-row') closeRow();
      else if (tag === 'table-cell' && cell) {
        closeCell(cell);
        cell = undefined;
      }
    },
  });
  for await (const _ of pieces) {
    for (const { sheet, row, repeats } of finished.splice(0)) {
      for (let repeat = 0; repeat < repeats; repeat++) {
        yield { sheet, row: repeats > 1 ? { ...row, line: row.line + repeat, cells: row.cells.slice() } : row };
        await yieldToEventLoop();
      }
    }
  }
}
