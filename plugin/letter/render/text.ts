import { type AnyNode, type Element, isTag, isText } from 'domhandler';
import { compile, type FormatCallback } from 'html-to-text';
import { elementsIn, textIn } from './dom.js';
import { addedPrefix, removedPrefix } from './labels.js';
import type { Marks } from './marks.js';
import { list } from './text-lists.js';

const WIDEST_TABLE = 76;

/** Each row's cells, and the marks of sections that stand before each row and after the last. */
function rowsOf(table: Element): { cells: Element[][]; between: string[] } {
  const [cells, between]: [Element[][], string[]] = [[], ['']];
  for (const node of table.children.flatMap((child) =>
    isTag(child) && /^(thead|tbody|tfoot)$/.test(child.name) ? child.children : child,
  )) {
    if (isText(node)) between[cells.length] += node.data.trim();
    if (!isTag(node) || node.name !== 'tr') continue;
    cells.push(node.children.filter(isTag));
    between.push('');
  }
  return { cells, between };
}

/** A table of data has none of these, and no cell that is a passage of several paragraphs. */
function isForLayout(part: Element): boolean {
  const isPassage =
    part.name === 'td' &&
    textIn(part).length > 200 &&
    part.children.filter((child) => isTag(child) && /^(p|div)$/.test(child.name)).length > 1;
  return isPassage || /^(table|h\d|pre)$/.test(part.name);
}

const MOST_SPANNED = 50;

/** Puts each cell's text under its own heading. A cell that spans rows is repeated, and one that spans columns is not. */
function gridOf(rows: Element[][], textOf: (cell: Element) => string): string[][] {
  const grid = rows.map((): string[] => []);
  const span = (value = ''): number => Math.min(Number.parseInt(value, 10) || 1, MOST_SPANNED);
  for (const [index, cells] of rows.entries()) {
    let column = 0;
    for (const cell of cells) {
      while (grid[index]?.[column] !== undefined) column++;
      const text = textOf(cell);
      for (const row of grid.slice(index, index + span(cell.attribs.rowspan))) {
        for (let across = 0; across < span(cell.attribs.colspan); across++) row[column + across] = across ? '' : text;
      }
    }
  }
  return grid.map((row) => Array.from(row, (text) => text ?? ''));
}

/** Lines the columns up where their widths are known and fit a line, and otherwise only separates them. */
function tableLines(rows: string[][], hasHeader: boolean, alignable: boolean): string[] {
  const widths: number[] = [];
  for (const row of rows) {
    for (const [column, cell] of row.entries()) widths[column] = Math.max(widths[column] ?? 0, cell.length);
  }
  const aligned = alignable && widths.reduce((sum, width) => sum + width + 3, -3) <= WIDEST_TABLE;
  const lines = rows.map((row) =>
    row
      .map((cell, column) => (aligned ? cell.padEnd(widths[column] ?? 0) : cell))
      .join(' | ')
      .trimEnd(),
  );
  if (hasHeader && aligned) lines[0] += `\n${widths.map((width) => '-'.repeat(width)).join('-|-')}`;
  return lines;
}

/** The text part. Lines are not wrapped, because a value's length is not known yet and phones wrap better. */
export function writeText(html: string, marks: Marks, serialise: (nodes: AnyNode[]) => string): string {
  const heading: FormatCallback = (element, walk, builder, { underline = '-' }) => {
    builder.openBlock({ leadingLineBreaks: 2 });
    walk(element.children, builder);
    builder.closeBlock({
      trailingLineBreaks: 2,
      blockTransform: (text) => `${text}\n${underline.repeat(Math.min(marks.restore(text).length, 60))}`,
    });
  };

  const link: FormatCallback = (element, walk, builder) => {
    walk(element.children, builder);
    const href: string = element.attribs?.href ?? '';
    const label = marks.restore(textIn(element as unknown as Element)).trim();
    const same = [label, `${label}/`, `mailto:${label}`, `http://${label}/`].includes(marks.restore(href));
    if (marks.isWholeLink(href)) builder.addInline(same ? '' : href);
    else if (href && !href.startsWith('#') && (!same || marks.isIn(href))) builder.addInline(` <${href}>`);
  };

  // 10² must not become 102. A footnote's [1] and the "th" of 4th are clear as they are.
  const raised: FormatCallback = (element, walk, builder) => {
    if (/^[-−+]?\d|^[a-z]$/.test(textIn(element as unknown as Element))) builder.addInline('^');
    walk(element.children, builder);
  };

  const image: FormatCallback = (element, _walk, builder) => {
    if (element.attribs?.alt) builder.addInline(`[${element.attribs.alt}]`);
  };

  const table: FormatCallback = (node, walk, builder) => {
    const element = node as unknown as Element;
    const isLayout = element.attribs.role === 'presentation' || elementsIn(element).some(isForLayout);
    builder.openBlock({ leadingLineBreaks: 2 });
    if (isLayout) {
      walk(node.children, builder);
    } else {
      const cellText = (cell: Element): string =>
        convert(serialise(cell.children))
          .replace(/\s*\n\s*/g, ' ')
          .trim();
      const { cells, between } = rowsOf(element);
      const rows = gridOf(cells, cellText);
      const captions = element.children.filter(isTag).filter(({ name }) => name === 'caption');
      const hasHeader = cells[0]?.every(({ name }) => name === 'th') ?? false;
      const rowLines = tableLines(rows, hasHeader, !rows.flat().some((cell) => marks.isIn(cell)));
      const lines = [
        ...captions.map(cellText),
        ...between.flatMap((edges, index) => [...(edges ? [edges] : []), ...(rowLines[index]?.split('\n') ?? [])]),
      ];
      for (const [index, line] of lines.entries()) {
        if (index) builder.addLineBreak();
        builder.addLiteral(line);
      }
    }
    builder.closeBlock({ trailingLineBreaks: 2 });
  };

  const convert = compile({
    wordwrap: false,
    formatters: { heading, link, raised, image, table, list },
    selectors: [
      { selector: 'h1', format: 'heading', options: { underline: '=' } },
      ...['h2', 'h3', 'h4', 'h5', 'h6'].map((selector) => ({ selector, format: 'heading' })),
      ...['td', 'th', 'dt', 'dd', 'caption'].map((selector) => ({ selector, format: 'block' })),
      { selector: 'div.pagepost-preheader', format: 'skip' },
      { selector: 'div.pagepost-footer', format: 'block', options: { leadingLineBreaks: 2 } },
      ...['span', 'b', 'strong', 'small'].map((tag) => ({
        selector: `${tag}[style*="display:block"]`,
        format: 'block',
        options: { leadingLineBreaks: 1, trailingLineBreaks: 1 },
      })),
      { selector: 'a', format: 'link' },
      { selector: 'img', format: 'image' },
      { selector: 'table', format: 'table' },
      { selector: 'ul', format: 'list', options: { itemPrefix: '- ' } },
      { selector: 'ol', format: 'list' },
      { selector: 'hr', options: { length: 40 } },
      { selector: 'sup', format: 'raised' },
      ...['del', 's', 'strike'].map((selector) => ({
        selector,
        format: 'inlineSurround',
        options: { prefix: '~~', suffix: '~~' },
      })),
      {
        selector: 'ins.pagepost-added',
        format: 'inlineSurround',
        options: { prefix: `[${addedPrefix()} `, suffix: ']' },
      },
      {
        selector: 'del.pagepost-removed',
        format: 'inlineSurround',
        options: { prefix: `[${removedPrefix()} `, suffix: ']' },
      },
      { selector: 'p.pagepost-legend', format: 'skip' },
      { selector: '[aria-hidden=true]', format: 'skip' },
      // MediaWiki hides a formula's image from screen readers, which have its MathML.
      { selector: 'img[aria-hidden=true]', format: 'image' },
    ],
  });
  return `${convert(html).replaceAll('\u00a0', ' ').trim()}\n`;
}
