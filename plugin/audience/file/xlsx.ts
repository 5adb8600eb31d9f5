import { type ShownCell, showIsoDate, showNumber } from './cell-format.js';
import { addSpan, columnOf, type GridRow, markUncalculated, type Span, setCell } from './grid.js';
import { addLink, formulaTarget, mailtoAddress } from './links.js';
import type { XmlPackage } from './package.js';
import type { Sheet } from './sheets.js';
import { isTrue, readWorkbook, relationshipsPath, TextCollector, type Workbook } from './xlsx-workbook.js';

/** A merged cell, or with `target` a link. */
type Range = Span & { target?: string };

function shown(text: string, { t: type = 'n', s: style }: Record<string, string>, book: Workbook): string | ShownCell {
  const pattern = book.formats[Number(style ?? 0)];
  if (type === 'e' || text === '') return '';
  if (type === 's') return book.strings[Number(text)] ?? '';
  if (type === 'b') return isTrue(text) ? 'TRUE' : 'FALSE';
  if (type === 'd') return pattern ? showIsoDate(text, pattern) : text;
  return type === 'n' && Number.isFinite(Number(text)) ? showNumber(Number(text), pattern, book.from1904) : text;
}

/** The merged cells and the `mailto:` links, by the line on which they start. A sheet lists them after its rows. */
async function readRanges(parts: XmlPackage, path: string): Promise<Map<number, Range[]>> {
  const targets = new Map<string, string>();
  await parts.read(relationshipsPath(path), {
    open(_tag, { Id = '', Target = '' }) {
      if (mailtoAddress(Target)) targets.set(Id, Target);
    },
  });
  const ranges = new Map<number, Range[]>();
  function open(tag: string, { ref = '', id = '' }: Record<string, string>): void {
    const target = tag === 'hyperlink' ? targets.get(id) : undefined;
    if (tag !== 'mergeCell' && !target) return;
    const [first = '', last = first] = ref.replaceAll('$', '').split(':');
    const lineOf = (cell: string): number => Number(cell.replace(/^\D+/, ''));
    const [line, column] = [lineOf(first), columnOf(first) ?? 0];
    if (!ranges.has(line)) ranges.set(line, []);
    ranges
      .get(line)
      ?.push({ column, columns: (columnOf(last) ?? 0) - column + 1, rows: lineOf(last) - line + 1, target });
  }
  await parts.read(path, { open }, /<(\w+:)?(mergeCells|hyperlinks)[\s>]/);
  return ranges;
}

async function* readRows(book: Workbook, path: string): AsyncGenerator<GridRow> {
  const ranges = await readRanges(book.parts, path);
  const finished: GridRow[] = [];
  const collector = new TextCollector();
  const sharedFormulas = new Map<string, { text: string; line: number }>();
  const rowFormulas = new Map<number, { text: string; line: number }>();
  let row: GridRow = { line: 0, cells: [] };
  let cell: Record<string, string> = {};
  let column = -1;
  let inFormula = false;
  let hasValue = false;

  function openFormula({ si }: Record<string, string>): void {
    const formula = (si !== undefined && sharedFormulas.get(si)) || { text: '', line: row.line };
    if (si !== undefined) sharedFormulas.set(si, formula);
    rowFormulas.set(column, formula);
    inFormula = true;
  }
  function closeCell(): void {
    const text = collector.take();
    setCell(row, column, shown(text, cell, book));
    if (!rowFormulas.has(column)) return;
    const isEmptyText = cell.t === 'str' && hasValue;
    if (text === '' ? !isEmptyText : text === '0' && !cell.t && book.recalculates) markUncalculated(row, column);
  }
  function closeRow(): void {
    for (const [at, { text, line }] of rowFormulas) addLink(row, at, formulaTarget(text, row, at, line));
    rowFormulas.clear();
    for (const range of ranges.get(row.line) ?? []) {
      if (range.target) addLink(row, range.column, range.target);
      else addSpan(row, range);
    }
    finished.push(row);
  }

  const pieces = book.parts.stream(path, {
    open(tag, attributes) {
      collector.tag(tag, true);
      if (tag === 'c') [cell, column, hasValue] = [attributes, columnOf(attributes.r) ?? column + 1, false];
      if (tag === 'v') hasValue = true;
      if (tag === 'f') openFormula(attributes);
      if (tag !== 'row') return;
      row = { line: Number(attributes.r ?? row.line + 1), cells: [], hidden: isTrue(attributes.hidden) };
      column = -1;
    },
    text(text) {
      const formula = inFormula && rowFormulas.get(column);
      if (formula) formula.text += text;
      else collector.add(text);
    },
    close(tag) {
      collector.tag(tag, false);
      inFormula = false;
      if (tag === 'c') closeCell();
      if (tag === 'row') closeRow();
    },
  });
  for await (const _ of pieces) yield* finished.splice(0);
}

/** The sheets of an .xlsx workbook. There are none if the package is something else. */
export async function xlsxSheets(parts: XmlPackage): Promise<Sheet[]> {
  const book = await readWorkbook(parts);
  return book.sheets.map(({ name, hidden, path }) => ({ name, hidden, rows: () => readRows(book, path) }));
}
