// Columns that share a window by floats, percentages or cells would each get a few letters of a phone's width.

import { type Element, isTag } from 'domhandler';
import { closest, elementsIn, setChildren } from './dom.js';
import type { Measure } from './measure.js';
import { changeSides, changeStyle, pixels, setStyle, styleOf } from './style.js';

/** Fewer letters make a label or a button, which may stay beside its neighbour. */
const FEWEST_LETTERS = 40;
/** A wider float leaves no room for text beside it. */
const WIDEST_FLOAT = { pixels: 400, percent: 60 };
const BOX = /^(div|section|article|aside|main|header|footer|form|p|[uod]l|li|h[1-6]|blockquote|fieldset)$/;

const floats = (box: Element): boolean => /left|right/.test(styleOf(box).get('float') ?? '');
const holdsSections = (box: Element): boolean => elementsIn(box).some(({ name }) => /^(h[1-6]|[uod]l)$/.test(name));

function percentOf(box: Element): number | undefined {
  const width = styleOf(box).get('width');
  return width?.endsWith('%') ? Number.parseFloat(width) : undefined;
}

function unfloat(box: Element): void {
  const style = styleOf(box);
  for (const property of ['float', 'width']) style.delete(property);
  if (style.get('display') === 'table-cell') style.delete('display');
  setStyle(box, style);
}

/** Lets the columns among an element's children fill the line. Gives those that are halves, which may stay a pair. */
export function stackColumns(parent: Element, measure: Measure): Element[] {
  const boxes = parent.children.filter(isTag).filter(({ name }) => BOX.test(name));
  const hasText = (box: Element): boolean => measure.letters(box) >= FEWEST_LETTERS;
  const isCell = (box: Element): boolean => styleOf(box).get('display') === 'table-cell';
  const floatsSeveral = boxes.filter((box) => floats(box) && measure.letters(box)).length > 1;

  function isColumn(box: Element): boolean {
    const [percent, width] = [percentOf(box), pixels(styleOf(box).get('width'))];
    if (floats(box) && ((percent ?? 0) > WIDEST_FLOAT.percent || (width ?? 0) > WIDEST_FLOAT.pixels))
      return measure.letters(box) > 0;
    if (!hasText(box)) return false;
    if (isCell(box)) return holdsSections(box);
    // One float is a box beside the text, such as a picture with its caption.
    if (floats(box)) return holdsSections(box) && !width ? true : floatsSeveral && (!!percent || holdsSections(box));
    return percent !== undefined && percent <= WIDEST_FLOAT.percent;
  }

  const columns = boxes.filter(isColumn);
  const halves = columns.filter((box) => Math.abs((percentOf(box) ?? 0) - 45) <= 5);
  const cells = columns.some(isCell) ? boxes.filter(isCell) : [];
  for (const box of [...columns, ...cells]) unfloat(box);
  if (halves.length < 2 || halves.length < columns.length) return [];
  for (const half of halves) {
    const style = styleOf(half);
    changeSides(style, 'margin', (value, side) => (/left|right/.test(side) ? '0' : value));
    setStyle(half, style);
  }
  return halves;
}

/** In a table that only lays out a page, empty cells of a set width are the margins of the passage between them. */
export function dropSpacerCells(row: Element, measure: Measure): void {
  const cells = row.children.filter(isTag);
  const [passage, other] = cells.filter((cell) => !measure.isEmpty(cell));
  if (!passage || other || cells.length < 2 || measure.letters(passage) < FEWEST_LETTERS) return;
  const isSpacer = (cell: Element): boolean => 'width' in cell.attribs || styleOf(cell).has('width');
  const table = closest(row, ({ name }) => name === 'table');
  if (
    table?.attribs.border !== '0' ||
    !holdsSections(passage) ||
    !cells.some((cell) => cell !== passage && isSpacer(cell))
  )
    return;
  if (isGrid(table)) return;
  passage.attribs.colspan = String(cells.reduce((sum, { attribs }) => sum + (Number(attribs.colspan) || 1), 0));
  delete passage.attribs.width;
  changeStyle(passage, { width: null });
  const anchors = cells
    .filter((cell) => cell !== passage)
    .flatMap((cell) => elementsIn(cell).filter(({ name }) => name === 'a'));
  setChildren(passage, [...anchors, ...passage.children]);
  setChildren(row, [passage]);
}

const grids = new WeakMap<Element, boolean>();

/** Where there are headings or cells over several rows, a cell's column matters. */
function isGrid(table: Element): boolean {
  const found =
    grids.get(table) ?? elementsIn(table).some(({ name, attribs }) => name === 'th' || 'rowspan' in attribs);
  grids.set(table, found);
  return found;
}
