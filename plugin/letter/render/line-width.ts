// Keeps a passage of text from being left a few letters a line on a phone.

import { type Element, isTag, isText } from 'domhandler';
import { list } from 'postcss';
import { COLUMN_WIDTH, elementsIn, INLINE_TAGS, PHONE_WIDTH } from './dom.js';
import { Measure } from './measure.js';
import { changeStyle, pixels, type Style, setStyle, styleOf } from './style.js';

const FEWEST_PASSAGE_LETTERS = 40;
const NARROWEST = { text: 200, cell: 160 };
/** A table with more columns than this is scrolled on a phone in any case. */
const MOST_FITTING_COLUMNS = 6;
const INDENTS = ['margin-left', 'margin-right', 'padding-left', 'padding-right'];
const CLIENT_INDENT = 40;
const MOST_CELL_INDENT = 12;

/** The last declaration that sets one side, whether alone or in the shorthand. */
function sideOf(style: Style, property: string): string | undefined {
  const [box, side] = property.split('-');
  const [name, value] = [...style].findLast(([declared]) => declared === property || declared === box) ?? [];
  if (name !== box) return value;
  const [top, right = top, , left = right] = list.space(value ?? '');
  return side === 'left' ? left : right;
}

/** The room that an element takes from each end of its lines, in pixels. */
function indentsOf(element: Element, start: string): [property: string, size: number][] {
  if (INLINE_TAGS.has(element.name)) return [];
  const style = styleOf(element);
  const byClient = /^[uo]l$/.test(element.name) ? `padding-${start}` : element.name === 'dd' && `margin-${start}`;
  return INDENTS.flatMap((property): [string, number][] => {
    const declared = sideOf(style, property);
    const size = declared ? pixels(declared, PHONE_WIDTH) : property === byClient && CLIENT_INDENT;
    return size ? [[property, size]] : [];
  });
}

/** Boxes and lists each indent their text, and where that adds up to too much, each gives up the same share. */
export function limitIndents(part: Element, direction: string | undefined): void {
  const measure = new Measure(part);
  const start = direction === 'rtl' ? 'right' : 'left';
  /** The most that an element and those in it take from any one passage. */
  const deepest = new Map<Element, number>();
  const total = (element: Element): number => indentsOf(element, start).reduce((sum, [, size]) => sum + size, 0);

  for (const element of elementsIn(part).reverse()) {
    if (measure.letters(element) < FEWEST_PASSAGE_LETTERS) continue;
    const hasText = element.children.some((child) =>
      isText(child) ? child.data.trim() : isTag(child) && INLINE_TAGS.has(child.name),
    );
    const below = element.children.filter(isTag).reduce((most, child) => Math.max(most, deepest.get(child) ?? -1), -1);
    if (hasText || below >= 0) deepest.set(element, total(element) + Math.max(below, 0));
  }

  function limit(element: Element, room: number): void {
    const wanted = deepest.get(element);
    if (!wanted) return;
    for (const [property, size] of wanted > room ? indentsOf(element, start) : []) {
      // A list's marks stand in its indent.
      const least = /^[uo]l$/.test(element.name) ? Math.min(size, CLIENT_INDENT / 2) : 0;
      const style = styleOf(element);
      // It has to come after any shorthand.
      style.delete(property);
      setStyle(element, style.set(property, `${Math.floor(Math.max((size * room) / wanted, least))}px`));
    }
    const isNarrowCell = element.name === 'td' && pixels(styleOf(element).get('min-width')) === NARROWEST.cell;
    const left = isNarrowCell ? MOST_CELL_INDENT : Math.max(0, room - total(element));
    for (const child of element.children) if (isTag(child)) limit(child, left);
  }
  for (const child of part.children) if (isTag(child)) limit(child, PHONE_WIDTH - NARROWEST.text);
}

/**
 * Gives each column that holds a passage a least width, even if the table must then be scrolled. A table with headings
 * and few columns is better seen whole.
 */
export function widenPassageColumns(table: Element): void {
  const parts = elementsIn(table);
  const rows = parts.filter(({ name }) => name === 'tr').map((row) => row.children.filter(isTag));
  const isWide = rows.some((cells) => cells.length > MOST_FITTING_COLUMNS);
  if (parts.some(({ name }) => name === 'table' || (name === 'th' && !isWide))) return;
  const measure = new Measure(table);
  const passages = new Map<string, Element>();
  for (const cells of rows.filter(({ length }) => length > 1)) {
    for (const [index, cell] of cells.entries()) {
      if (measure.letters(cell) >= FEWEST_PASSAGE_LETTERS) passages.set(`${index}/${cells.length}`, cell);
    }
  }
  const inOneRow = Math.max(
    ...rows
      .slice(0, 200)
      .map((cells) => cells.filter((cell) => measure.letters(cell) >= FEWEST_PASSAGE_LETTERS).length),
  );
  if (!isWide && inOneRow * NARROWEST.cell > COLUMN_WIDTH) return;
  for (const cell of passages.values()) changeStyle(cell, { 'min-width': `${NARROWEST.cell}px` });
}
