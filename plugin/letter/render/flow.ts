// Turns a site's layout into one that needs no flexbox, grid or positioning, which Gmail and Outlook lack in part or whole.

import { type ChildNode, type Element, isTag, isText } from 'domhandler';
import { dropSpacerCells, stackColumns } from './columns.js';
import { COLUMN_WIDTH, closest, createText, elementsIn, INLINE_TAGS, parentOf, rewrite, setChildren } from './dom.js';
import { gridToTable, trackCount } from './grid.js';
import { flattenLayer } from './layers.js';
import type { Mail } from './layout.js';
import { Measure } from './measure.js';
import { sortPlacedBoxes } from './reading-order.js';
import { changeSides, changeStyle, isColumnShare, pixels, type Style, setStyle, styleOf } from './style.js';

/** The most that a margin or padding may take of a phone's width: around the whole page, and around a part of it. */
const WIDEST_SPACE = { page: 40, part: 96 };
const GAP = 12;
const TALLEST_BOX = 400;
const NARROWEST_PASSAGE = 60;
const MOST_BADGE_LETTERS = 12;

/** Nobody needs a warning about where the parts of a site's header and footer stand. */
function isTrim(element: Element): boolean {
  return Boolean(
    closest(element, ({ name, attribs }) => /header|footer|nav/.test(`${name} ${attribs.class} ${attribs.id}`)),
  );
}

/** A table whose rows are flexboxes is still a table. */
function restoreRow(row: Element): void {
  const table = closest(row, ({ name }) => name === 'table');
  for (const part of [table, parentOf(row), row, ...row.children.filter(isTag)])
    if (part) changeStyle(part, { display: null });
}

function columnCount(style: Style, items: Element[]): number {
  if (style.get('display')?.includes('flex'))
    return items.every((item) => /^[1-9]/.test(styleOf(item).get('flex') ?? styleOf(item).get('flex-grow') ?? ''))
      ? items.length
      : 0;
  return trackCount(style) || 2;
}

/** The width of an item that grows is only where it starts from, and is often next to nothing. */
function dropStartingWidth(item: Element): void {
  const style = styleOf(item);
  const grows = /^(0?\.\d*)?[1-9]|^auto/.test(style.get('flex-grow') ?? style.get('flex') ?? '');
  if (grows && item.name !== 'img') changeStyle(item, { width: null });
}

function isRow(style: Style): boolean {
  if (style.get('display')?.includes('grid')) return / |repeat/.test(style.get('grid-template-columns') ?? '');
  return !`${style.get('flex-direction')} ${style.get('flex-flow')}`.includes('column');
}

/** Inline blocks stand side by side where there is room, and below each other on a phone. */
function placeInRow(items: Element[], columns: number): void {
  const share = columns === 2 || columns === 3 ? Math.floor(COLUMN_WIDTH / columns) - 2 * GAP : undefined;
  for (const item of items) {
    const style = styleOf(item);
    if (share) style.set('width', '100%').set('max-width', `${share}px`).set('box-sizing', 'border-box');
    else if (!style.has('max-width')) style.set('max-width', '100%');
    if (share && !style.has('margin') && !style.has('margin-bottom')) style.set('margin-bottom', `${GAP}px`);
    if (item !== items.at(-1) && !style.has('margin') && !style.has('margin-right'))
      style.set('margin-right', `${share ? GAP : GAP / 2}px`);
    setStyle(item, style.set('display', 'inline-block').set('vertical-align', 'top'));
  }
}

function placeInColumn(items: Element[], gap = ''): void {
  for (const item of items) {
    const style = styleOf(item);
    if (!style.has('display')) style.set('display', 'block');
    const [between] = gap.split(' ');
    if (between && item !== items.at(-1) && !style.has('margin-bottom')) style.set('margin-bottom', between);
    setStyle(item, style);
  }
}

/** Says whether blocks of text stood side by side. */
function replaceFlexOrGrid(element: Element, measure: Measure): boolean {
  const style = styleOf(element);
  if (style.get('display')?.includes('grid') && gridToTable(element, measure)) return false;
  const items = element.children.filter(isTag).filter((item) => !measure.isEmpty(item));
  if (style.get('display')?.includes('flex') && isRow(style)) items.forEach(dropStartingWidth);
  const blocks = items.filter(({ name }) => !INLINE_TAGS.has(name) && name !== 'img');
  const hasOwnText = element.children.some((child) => isText(child) && child.data.trim());
  const isPageFrame = items.some((item) => measure.holdsMost(item) && measure.letters(item) > 200);
  const isSideBySide = isRow(style) && items.length > 1 && !isPageFrame;
  if (isSideBySide && !hasOwnText) {
    const columns = columnCount(style, items);
    placeInRow(items, columns);
    // The text part knows no margins, and would run the words together.
    if (!columns)
      setChildren(
        element,
        element.children.flatMap((child): ChildNode[] => (isTag(child) ? [child, createText(' ')] : [child])),
      );
  } else if (hasOwnText && isRow(style)) {
    for (const block of blocks) changeStyle(block, { display: 'inline-block', 'vertical-align': 'middle' });
  } else if (!isRow(style)) {
    placeInColumn(items, style.get('row-gap') ?? style.get('gap'));
  }
  const isCentred = isRow(style) && style.get('justify-content') === 'center' && measure.letters(element) < 80;
  if (isCentred) style.set('text-align', 'center');
  if (items.length > 1) style.delete('height');
  setStyle(element, style.set('display', style.get('display')?.startsWith('inline') ? 'inline-block' : 'block'));
  return isSideBySide && !isTrim(element) && blocks.filter((item) => measure.letters(item)).length > 1;
}

/** A picture gets its width from its own size, and neither a frame around it nor a margin may make it wider than a phone. */
function freePicture(element: Element, style: Style): void {
  changeSides(style, 'margin', (value, side) => {
    const isWide = /left|right/.test(side) && (pixels(value, COLUMN_WIDTH) ?? 0) > WIDEST_SPACE.page;
    return isWide || value.startsWith('-') ? '0' : value;
  });
  const width = pixels(style.get('width')) ?? 0;
  if (/^(span|div|a|figure)$/.test(element.name) && width > 2 * WIDEST_SPACE.part) {
    for (const property of ['width', 'height']) style.delete(property);
    style.set('max-width', `${Math.round(width)}px`);
  }
  setStyle(element, style);
}

/** Drops the room that was left for a sidebar, and the sizes that were meant for a window. */
function dropWindowSizes(element: Element, measure: Measure): void {
  if (measure.isEmpty(element) || /^t[dh]$/.test(element.name)) return;
  const style = styleOf(element);
  if (!measure.letters(element)) {
    freePicture(element, style);
    return;
  }
  const isPage = measure.holdsMost(element);
  for (const box of ['margin', 'padding'] as const) {
    changeSides(style, box, (value, side) => {
      const size = pixels(value, COLUMN_WIDTH) ?? 0;
      // Gmail, Outlook and Yahoo all lack negative margins.
      if (value.startsWith('-') || value.includes('(')) return '0';
      if (side === 'top' || side === 'bottom') return size > 120 ? '32px' : value;
      if (isPage) return size <= WIDEST_SPACE.page ? value : box === 'margin' ? '0' : '16px';
      return size <= WIDEST_SPACE.part ? value : `${WIDEST_SPACE.part}px`;
    });
  }
  for (const name of ['width', 'min-width', 'max-width']) if (style.get(name)?.includes('(')) style.delete(name);
  // Such a box was widened by the layout around it, or let its text run out of it.
  if ((pixels(style.get('width')) ?? NARROWEST_PASSAGE) < NARROWEST_PASSAGE && measure.letters(element) > 30)
    style.delete('width');
  // A share of a row that is gone.
  if (isColumnShare(style.get('max-width')) && !style.has('float') && measure.letters(element) > 30)
    style.delete('max-width');
  // A block fills its line by itself, and with a margin or padding this would be more than that.
  if (
    style.get('width') === '100%' &&
    /^(div|p|section|main|article)$/.test(element.name) &&
    !style.get('display')?.includes('table') &&
    [...style].some(([property, value]) => /^(margin|padding)/.test(property) && /[1-9]/.test(value))
  ) {
    style.delete('width');
    style.delete('float');
    if (style.get('display') === 'inline-block') style.delete('display');
  }
  const scrolls = /auto|scroll|hidden/.test(`${style.get('overflow')} ${style.get('overflow-y')}`);
  for (const name of ['height', 'min-height', 'max-height'])
    if (isPage || (scrolls && name !== 'min-height') || /vh|%/.test(style.get(name) ?? '')) style.delete(name);
  // Text takes more lines in a narrow column, and would run out of the box and over the next one.
  const height = pixels(style.get('height'));
  if (height && measure.letters(element) > 30 && !/^(table|tr)$/.test(element.name)) {
    style.delete('height');
    if (height <= TALLEST_BOX && !style.has('min-height')) style.set('min-height', `${Math.round(height)}px`);
  }
  if (isPage && element.name !== 'table') {
    style.delete('float');
    for (const name of ['width', 'max-width']) if (style.get(name)?.endsWith('%')) style.delete(name);
  }
  // Padding on an inline box would indent only the first line of a listing.
  if (element.name === 'code' && parentOf(element)?.name === 'pre' && style.has('padding'))
    style.set('display', 'block');
  if (style.get('white-space') === 'nowrap' && measure.letters(element) > 30) style.delete('white-space');
  setStyle(element, style);
}

/** An empty box that is positioned or masked is an ornament, and would be a blot without that. */
function isOrnament(element: Element, measure: Measure): boolean {
  const style = styleOf(element);
  const isDrawn = /absolute|fixed/.test(style.get('position') ?? '') || style.has('mask-image') || style.has('mask');
  return isDrawn && measure.isEmpty(element) && !element.attribs.id && !element.attribs.name;
}

/** A word in the corner of a box, such as the language of a listing, reads as well above that box's text. */
function isBadge(element: Element, measure: Measure): boolean {
  const [box, letters] = [parentOf(element), measure.letters(element)];
  return !!box && letters <= MOST_BADGE_LETTERS && measure.letters(box) > 3 * letters;
}

/** Gives the properties by which parts of the page stood where they will not stand in Outlook. */
export function simplifyLayout({ content }: Mail): string[] {
  const moved = new Set<string>();
  for (const part of content) {
    const measure = new Measure(part);
    for (const element of elementsIn(part)) flattenLayer(element, measure);
    rewrite(part, (element) => (isOrnament(element, measure) ? [] : undefined));
    for (const element of [part, ...elementsIn(part)]) sortPlacedBoxes(element);
    // Children come first, so that a row's own display is replaced before its parent places it.
    for (const element of elementsIn(part).reverse()) {
      const style = styleOf(element);
      const [display] = /flex|grid/.exec(style.get('display') ?? '') ?? [];
      if (display && element.name === 'tr') restoreRow(element);
      else if (display && replaceFlexOrGrid(element, measure)) moved.add(`display: ${display}`);
      if (element.name === 'tr') dropSpacerCells(element, measure);
      else placeInRow(stackColumns(element, measure), 2);
      const [position] = /absolute|fixed/.exec(style.get('position') ?? '') ?? [];
      const isWholePage = measure.holdsMost(element) && measure.letters(element) > 200;
      const isMinor = (): boolean => isTrim(element) || isBadge(element, measure);
      if (position && measure.letters(element) && !isWholePage && !isMinor()) moved.add(`position: ${position}`);
      if (position && measure.letters(element)) {
        // These sizes were for boxes that lay over each other, and would now make the text do so.
        changeStyle(element, { height: null, ...(style.get('width')?.endsWith('%') && { width: null }) });
        // A browser ignores the float of a positioned box.
        changeStyle(element, { float: null });
        // The padding of an inline box would cover the lines around it.
        if (INLINE_TAGS.has(element.name) && style.has('padding') && !style.has('display'))
          changeStyle(element, { display: 'inline-block' });
        changeStyle(parentOf(element) ?? element, { height: null, overflow: null });
      }
      dropWindowSizes(element, measure);
    }
    placeInRow(stackColumns(part, measure), 2);
  }
  return [...moved];
}
