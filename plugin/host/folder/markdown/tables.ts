import type { MarkdownIt, StateBlock } from 'markdown-it';
import { isOutside, markerLine } from './state.js';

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

export function headlessTables(markdown: MarkdownIt): void {
  markdown.block.ruler.after('table', 'headless_table', headlessTable);
}
