import type { MarkdownIt, StateBlock, StateCore } from 'markdown-it';
import { envOf, isOutside, markerLine } from './state.js';
import { wrappedTable } from './wrapped-table.js';

function cellsAt(state: StateBlock, line: number): string[] {
  const text = isOutside(state, line) ? '' : markerLine(state, line);
  const cells = /^\|.*\|$/.test(text) ? text.slice(1, -1).split(/(?<!\\)\|/) : [];
  return cells.length > 1 ? cells : [];
}

/** kramdown, which Jekyll uses, needs no row of headings and no rule. */
function headlessTable(state: StateBlock, start: number, end: number): boolean {
  let last = start;
  while (last < end && cellsAt(state, last).length) last++;
  if (last - start < 2) return false;
  state.push('table_open', 'table', 1);
  for (let line = start; line < last; line++) {
    const cells = cellsAt(state, line);
    if (cells.every((cell) => /^[\s:=+-]+$/.test(cell))) continue;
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
  for (const { type, map } of state.tokens) {
    if (type === 'table_open') columns = 0;
    if (type === 'th_open') columns++;
    if (type !== 'tr_open' || !map || !columns) continue;
    lines ??= state.src.split('\n');
    const cells = lines[map[0]]?.replace(/^[\s>]*\|?/, '').split(/(?<!\\)\|/) ?? [];
    for (const cell of cells.slice(columns)) if (cell.trim()) envOf(state).problems.add('cell', cell.trim());
  }
}

export function headlessTables(markdown: MarkdownIt): void {
  markdown.block.ruler.before('table', 'wrapped_table', wrappedTable);
  markdown.block.ruler.after('table', 'headless_table', headlessTable);
  markdown.core.ruler.after('block', 'surplus_cells', reportSurplusCells);
}
