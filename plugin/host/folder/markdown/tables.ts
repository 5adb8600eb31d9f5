import type { MarkdownIt, StateBlock, StateCore } from 'markdown-it';
import { envOf, indentAt, isOutside, lineAt } from './state.js';
import { SPANS, wrappedTable } from './wrapped-table.js';

/** Converters leave the tags that Markdown has no form for in front of a row. */
const TABLE_TAGS = /^(?:<\/?(?:col|colgroup|thead|tbody|tfoot)\b[^<>]*>\s*)+/i;

function cellsAt(state: StateBlock, line: number): string[] {
  if (isOutside(state, line) || indentAt(state, line) - state.blkIndent >= 4) return [];
  const text = lineAt(state, line).replace(TABLE_TAGS, '');
  return /^\|.*\|$/.test(text) ? text.slice(1, -1).split(/(?<!\\)\|/) : [];
}

const isRule = (cells: string[]): boolean => cells.every((cell) => /^[\s:=+-]*$/.test(cell));

/** kramdown, which Jekyll uses, needs no row of headings, and takes a rule of any width or none. */
function headlessTable(state: StateBlock, start: number, end: number): boolean {
  const isRow = (cells: string[]): boolean => cells.length > (isRule(cells) ? 0 : 1);
  let last = start;
  while (last < end && isRow(cellsAt(state, last))) last++;
  const rows = Array.from({ length: last - start }, (_, index) => cellsAt(state, start + index));
  if (rows.length < 2) return false;
  state.push('table_open', 'table', 1);
  for (const cells of rows.filter((row) => !isRule(row))) {
    state.push('tr_open', 'tr', 1);
    for (const cell of cells) {
      state.push('td_open', 'td', 1);
      Object.assign(state.push('inline', '', 0), { content: cell.trim().replaceAll('\\|', '|'), children: [] });
      state.push('td_close', 'td', -1);
    }
    state.push('tr_close', 'tr', -1);
  }
  state.push('table_close', 'table', -1);
  state.line = last;
  return true;
}

/** Sites drop the cells that have no heading, and some authors keep notes there, so they are reported and not shown. */
function reportSurplusCells(state: StateCore): void {
  let lines: string[] | undefined;
  let columns = 0;
  for (const { type, map, meta } of state.tokens) {
    if (type === 'table_open') columns = 0;
    if (type === 'th_open') columns++;
    if (type !== 'tr_open' || !map || !columns) continue;
    lines ??= state.src.split('\n');
    const row = typeof meta?.row === 'string' ? meta.row : lines[map[0]];
    const cells = row?.replace(/^[\s>]*\|?/, '').split(/(?<!\\)\|/) ?? [];
    for (const cell of cells.slice(columns)) if (cell.trim()) envOf(state).problems.add('cell', cell.trim());
  }
}

/** GitHub reads every line up to a blank one as a row, which cuts prose off at a pipe and puts it into the first cell. */
function proseAfterTable(state: StateBlock, line: number, _end: number, silent: boolean): boolean {
  if (!silent || String(state.parentType) !== 'table' || !/^\|.*\|$/.test(lineAt(state, line - 1))) return false;
  // The markers of conditional text may stand between rows.
  return !/^\{|\|/.test(lineAt(state, line).replace(SPANS, ''));
}

export function headlessTables(markdown: MarkdownIt): void {
  markdown.block.ruler.after('table', 'prose_after_table', proseAfterTable, { alt: ['blockquote'] });
  markdown.block.ruler.before('table', 'wrapped_table', wrappedTable);
  markdown.block.ruler.after('table', 'headless_table', headlessTable);
  markdown.core.ruler.after('block', 'surplus_cells', reportSurplusCells);
}
