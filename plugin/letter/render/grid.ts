import { type Element, isTag } from 'domhandler';
import { list } from 'postcss';
import { createElement, setChildren } from './dom.js';
import type { Measure } from './measure.js';
import { changeStyle, type Style, styleOf } from './style.js';

/** A grid of longer texts is a set of cards, which should stand below each other on a phone. */
const LONGEST_USUAL_CELL = 60;

/** The number of a grid's columns, or 0 if that depends on its width. */
export function trackCount(style: Style): number {
  const tracks = list.space(style.get('grid-template-columns') ?? '').filter((track) => !track.startsWith('['));
  const counts = tracks.map((track) => Number(/^repeat\(\s*([\w-]+)/.exec(track)?.[1] ?? 1));
  return counts.reduce((sum, count) => sum + count, 0) || 0;
}

function cellsOf(element: Element): Element[] {
  return element.children
    .filter(isTag)
    .flatMap((child) => (styleOf(child).get('display') === 'contents' ? cellsOf(child) : child));
}

function spanOf(cell: Element, columns: number): number {
  const place = styleOf(cell).get('grid-column') ?? '';
  const [from = 0, to = 0] = place.split('/').map(Number);
  const span = Number(/span (\d+)/.exec(place)?.[1] ?? (to < 0 ? columns + 2 + to - from : to - from));
  return span > 1 ? Math.min(span, columns) : 1;
}

/** A grid with several rows of short texts is a table, in which each value must stay beside its label. */
export function gridToTable(grid: Element, measure: Measure): boolean {
  const columns = trackCount(styleOf(grid));
  const cells = cellsOf(grid);
  const median = cells.map((cell) => measure.letters(cell)).sort((a, b) => a - b)[cells.length >> 1] ?? 0;
  const hasOwnText = cells.reduce((sum, cell) => sum + measure.letters(cell), 0) < measure.letters(grid);
  const areCards = cells.filter((cell) => cell.children.filter(isTag).length > 1).length * 2 > cells.length;
  if (areCards || columns < 2 || cells.length <= columns || !median || median > LONGEST_USUAL_CELL || hasOwnText)
    return false;

  const rows: Element[][] = [];
  let free = 0;
  for (const cell of cells) {
    const span = spanOf(cell, columns);
    if (span > free) {
      rows.push([]);
      free = columns;
    }
    free -= span;
    // A grid makes a block of each of its items.
    if (styleOf(cell).get('display')?.startsWith('inline')) changeStyle(cell, { display: 'block' });
    rows.at(-1)?.push(createElement('td', { valign: 'top', ...(span > 1 && { colspan: String(span) }) }, [cell]));
  }
  const body = createElement(
    'tbody',
    {},
    rows.map((row) => createElement('tr', {}, row)),
  );
  setChildren(grid, [createElement('table', { width: '100%', cellpadding: '2', cellspacing: '0' }, [body])]);
  changeStyle(grid, { display: 'block' });
  return true;
}
