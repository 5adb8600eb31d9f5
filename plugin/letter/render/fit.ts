import { type ChildNode, type Element, isTag } from 'domhandler';
import { list } from 'postcss';
import type { KeptRule } from './css/conditional.js';
import { COLUMN_WIDTH, closest, createElement, elementsIn, PHONE_WIDTH, parentOf, rewrite, textIn } from './dom.js';
import type { Mail } from './layout.js';
import { limitIndents, widenPassageColumns } from './line-width.js';
import { Measure } from './measure.js';
import { changeStyle, pixels, type Style, setStyle, styleOf } from './style.js';

/** Twice this many letters still fit across a phone. */
const MOST_LABEL_LETTERS = 12;
const MOST_FIXED_COLUMNS = 3;
const FEWEST_BAR_LINKS = 5;
const LONG_WORD = /\S{25}/;
const BLOCK_TAG = /^(div|p|h[1-6]|[uod]l|pre|blockquote|figure|form|section|article|main|aside|header|footer)$/;

const isTable = ({ name }: Element): boolean => name === 'table';
const floats = (style: Style): boolean => /left|right/.test(style.get('float') ?? '');

function isBlock({ name }: Element, style: Style): boolean {
  const display = style.get('display') ?? (BLOCK_TAG.test(name) ? 'block' : '');
  return display === 'block' && name !== 'table' && !floats(style);
}

function hasSideSpace(style: Style): boolean {
  return (['margin', 'padding'] as const).some((box) => {
    const [top, right = top, , left = right] = list.space(style.get(box) ?? '');
    return [style.get(`${box}-left`) ?? left, style.get(`${box}-right`) ?? right].some((side) =>
      pixels(side, COLUMN_WIDTH),
    );
  });
}

function narrow(element: Element, style: Style): void {
  if ((pixels(style.get('min-width')) ?? 0) > PHONE_WIDTH / 2) style.delete('min-width');
  // More than the line was meant to reach across a neighbouring column.
  if ((pixels(style.get('width'), PHONE_WIDTH) ?? 0) > PHONE_WIDTH && style.get('width')?.endsWith('%'))
    style.set('width', '100%');
  const width = pixels(style.get('width') ?? element.attribs.width) ?? 0;
  if (width <= PHONE_WIDTH / 2 || /^(img|td|th|col)$/.test(element.name)) return;
  if (element.name === 'table' || width > COLUMN_WIDTH) {
    delete element.attribs.width;
    style.set('width', '100%');
    style.set('max-width', `${Math.round(Math.min(width, COLUMN_WIDTH))}px`);
  } else {
    style.set('max-width', '100%');
  }
  // A width of 100% leaves no room for margins and padding, while a block with no width makes room for them.
  if (style.has('width') && isBlock(element, style) && hasSideSpace(style)) {
    style.delete('width');
    style.set('max-width', `${Math.round(Math.min(width, COLUMN_WIDTH))}px`);
  }
}

/**
 * Where words may break anywhere, a cell no longer grows to fit its longest one, and a number beside a passage is
 * written downwards. So the cells of a row that hold only a few letters keep their words whole.
 */
function keepLabelsWhole(table: Element): void {
  const measure = new Measure(table);
  for (const row of elementsIn(table).filter(({ name }) => name === 'tr')) {
    const cells = row.children.filter(isTag).filter((cell) => measure.letters(cell));
    const labels = cells.filter((cell) => measure.letters(cell) <= MOST_LABEL_LETTERS);
    const letters = labels.reduce((sum, cell) => sum + measure.letters(cell), 0);
    if (cells.length < 2 || letters > 2 * MOST_LABEL_LETTERS) continue;
    for (const cell of labels) if (!styleOf(cell).has('word-break')) changeStyle(cell, { 'word-break': 'normal' });
  }
}

/** Cells whose fixed widths together are more than a phone has keep their shares of the row. */
function shareOutRow(row: Element): void {
  const cells = row.children.filter(isTag);
  const widths = cells.map((cell) => pixels(styleOf(cell).get('width') ?? cell.attribs.width) ?? 0);
  const total = widths.reduce((sum, width) => sum + width, 0);
  if (total <= PHONE_WIDTH) return;
  const whole = widths.includes(0) ? Math.max(total, COLUMN_WIDTH) : total;
  for (const [index, cell] of cells.entries()) {
    const width = widths[index];
    if (!width) continue;
    cell.attribs.width = `${Math.round((100 * width) / whole)}%`;
    changeStyle(cell, { width: null });
  }
}

/** A table that is one long row of links would squeeze each to a few letters a line, so its cells wrap as words do. */
function wrapLinkBar(row: Element): void {
  const cells = row.children.filter(isTag);
  if (cells.length < FEWEST_BAR_LINKS || row.parent?.children.some((other) => other !== row && isTag(other))) return;
  const measure = new Measure(row);
  if (!cells.every((cell) => measure.isMostlyLinks(cell) && measure.letters(cell) <= 2 * MOST_LABEL_LETTERS)) return;
  for (const cell of cells) {
    delete cell.attribs.width;
    changeStyle(cell, { display: 'inline-block', width: null, padding: styleOf(cell).get('padding') ?? '2px 6px' });
  }
}

/** The cells of a row that lays out a page in columns, as opposed to one that holds data. */
function columnsIn(row: Element): Element[] {
  const cells = row.children.filter(isTag);
  const holdsLayout = (cell: Element): boolean =>
    elementsIn(cell).some(({ name }) => /^(table|h[1-6])$/.test(name)) && textIn(cell).trim().length > 100;
  const isAlone = (part: Element | undefined): boolean =>
    !part?.parent?.children.some((other) => other !== part && isTag(other));
  const holdsArticle = (cell: Element): boolean => textIn(cell).trim().length > 400;
  const isLayout = cells.some(holdsLayout) || (cells.some(holdsArticle) && isAlone(row) && isAlone(parentOf(row)));
  return cells.length > 1 && isLayout ? cells : [];
}

/** If only some rows were stacked, those would get no more than the width of the first column. */
function cellsToStack(table: Element): Element[] {
  const rows = table.children
    .filter(isTag)
    .flatMap((group) => group.children.filter(isTag))
    .filter(({ name }) => name === 'tr');
  const cells = rows
    .map((row) => row.children.filter(isTag))
    .filter(({ length }) => length > 1)
    .flat();
  if (cells.some(({ name }) => name === 'th')) return rows.flatMap(columnsIn);
  return rows.some((row) => columnsIn(row).length) ? cells : [];
}

function hasManyColumns(table: Element): boolean {
  return elementsIn(table).some((row) => row.name === 'tr' && row.children.filter(isTag).length > MOST_FIXED_COLUMNS);
}

function floatSide({ name, attribs }: Element, style: Style): string | undefined {
  const side = style.get('float') ?? (/^(img|table)$/.test(name) ? attribs.align : undefined);
  return side === 'left' || side === 'right' ? side : undefined;
}

/**
 * Keeps the content within a phone's width. Inline styles alone must do it, since some clients drop the `<style>`;
 * the rules that this returns improve on them where they are read.
 */
export function fitToPhone({ html, content }: Mail): KeptRule[] {
  const stacked: Element[] = [];
  const widened: Element[] = [];

  function fit(element: Element): ChildNode[] | undefined {
    if (element.name === 'tr') {
      wrapLinkBar(element);
      shareOutRow(element);
    }
    if (isTable(element)) stacked.push(...cellsToStack(element));
    const style = styleOf(element);
    // Both take away a column's own least width, so that its words are written downwards.
    if (/^t[dh]$/.test(element.name) && pixels(style.get('max-width')) === 0) style.delete('max-width');
    // A spreadsheet keeps every cell on one line.
    if (element.name === 'td' && style.get('white-space') === 'nowrap' && textIn(element).trim().length > 30)
      style.delete('white-space');
    if (style.get('table-layout') === 'fixed' && hasManyColumns(element)) style.delete('table-layout');
    const side = floatSide(element, style);
    const width = pixels(style.get('width') ?? element.attribs.width);
    const isInline = /^(span|a|li)$/.test(element.name);
    if (side && isInline && textIn(element).length > 30) {
      // A note in the margin, for which the column has no room.
      for (const property of ['float', 'width']) style.delete(property);
      if (element.name !== 'li') style.set('display', 'block');
    } else if (side && (width ?? Infinity) > PHONE_WIDTH / 3 && !isInline) {
      widened.push(element);
      // The text beside it needs more than half of a phone's width.
      style.set('max-width', element.name === 'table' ? '55%' : '45%');
      if (element.name === 'img' && ![...style.keys()].some((property) => property.startsWith('margin')))
        style.set('margin', side === 'left' ? '0 12px 8px 0' : '0 0 8px 12px');
      // Outlook floats by this attribute alone.
      if (/^(img|table)$/.test(element.name)) element.attribs.align = side;
      // A table takes its own width over a maximum.
      if (element.name === 'table' && width) style.set('width', '55%').set('max-width', `${Math.round(width)}px`);
    } else {
      narrow(element, style);
      // A column of a row fills the line once it stands alone on it.
      if (style.get('display') === 'inline-block' && style.get('box-sizing') && style.get('width') === '100%')
        widened.push(element);
    }
    if (element.name === 'pre' || style.get('white-space') === 'pre') {
      style.set('white-space', 'pre-wrap').set('overflow-wrap', 'anywhere');
    }
    // Such a box grows to fit its longest word, unless that may be broken anywhere.
    if (
      /^(inline-)?table$|^inline-block$/.test(style.get('display') ?? '') &&
      !isTable(element) &&
      LONG_WORD.test(textIn(element))
    )
      style.set('word-break', 'break-word');
    // One long word would otherwise widen a table that lays out the whole page.
    if (element.name === 'table' && !closest(parentOf(element), isTable) && elementsIn(element).some(isTable)) {
      style.set('word-break', 'break-word');
      keepLabelsWhole(element);
    }
    setStyle(element, style);

    const isOuterTable = element.name === 'table' && !closest(parentOf(element), isTable);
    if (isOuterTable && !side) widenPassageColumns(element);
    // Beside a float there may be little room, and the minimum then moves the table below it.
    const scroller = 'overflow-x:auto;min-width:60%';
    return isOuterTable && !side ? [createElement('div', { style: scroller }, [element])] : undefined;
  }

  for (const part of content) {
    rewrite(part, fit);
    limitIndents(part, html.attribs.dir);
  }
  const onPhones = (declarations: string[], elements: Element[]): KeptRule => ({
    media: '(max-width:480px)',
    hover: false,
    declarations: declarations.map((declaration) => `${declaration}!important`).join(';'),
    elements,
  });
  return [
    onPhones(['float:none', 'max-width:100%', 'margin-left:0', 'margin-right:0'], widened),
    onPhones(['display:block', 'width:auto', 'height:auto'], stacked),
  ];
}
