import { posix } from 'node:path';
import { PagepostError } from '../../base/error.js';
import { pickKnown } from '../../base/text/spelling.js';
import { someOf } from '../../base/text/wording.js';
import { builtInFormat, showNumber } from './cell-format.js';
import { XmlPackage } from './package.js';
import { type ListFile, type Row, type RowReader, takeHead, tidyCell } from './rows.js';

interface Sheet {
  name: string;
  path: string;
  hidden: boolean;
}

interface Workbook {
  parts: XmlPackage;
  sheets: Sheet[];
  strings: string[];
  /** The number format of each cell style. */
  formats: (string | undefined)[];
  from1904: boolean;
}

const WORKBOOK = 'xl/workbook.xml';
const DAYS_FROM_1900_TO_1970 = 25_569;
const isTrue = (value: string | undefined): boolean => value === '1' || value === 'true';

/** Gathers the text of `<t>` and `<v>`, but not of `<rPh>`, which is a pronunciation hint. */
class TextCollector {
  #text = '';
  #inText = false;
  #inHint = false;

  tag(name: string, opening: boolean): void {
    if (name === 't' || name === 'v') this.#inText = opening;
    if (name === 'rPh') this.#inHint = opening;
  }

  add(text: string): void {
    if (this.#inText && !this.#inHint) this.#text += text;
  }

  take(): string {
    const text = this.#text.replace(/_x([\da-f]{4})_/gi, (_all, hex) => String.fromCharCode(Number.parseInt(hex, 16)));
    this.#text = '';
    return text;
  }
}

async function readStrings(parts: XmlPackage, path: string): Promise<string[]> {
  const strings: string[] = [];
  const collector = new TextCollector();
  await parts.read(path, {
    open: (tag) => collector.tag(tag, true),
    text: (text) => collector.add(text),
    close: (tag) => (tag === 'si' ? strings.push(collector.take()) : collector.tag(tag, false)),
  });
  return strings;
}

async function readFormats(parts: XmlPackage, path: string): Promise<Workbook['formats']> {
  const custom = new Map<string, string | undefined>();
  const formats: Workbook['formats'] = [];
  let section = '';
  await parts.read(path, {
    open(tag, { numFmtId = '0', formatCode }) {
      if (/^(numFmts|cellStyleXfs|cellXfs|dxfs)$/.test(tag)) section = tag;
      if (tag === 'numFmt' && section === 'numFmts') custom.set(numFmtId, formatCode);
      if (tag === 'xf' && section === 'cellXfs') formats.push(custom.get(numFmtId) ?? builtInFormat(numFmtId));
    },
  });
  return formats;
}

async function readWorkbook(parts: XmlPackage): Promise<Workbook> {
  const paths = new Map<string, string>();
  await parts.read('xl/_rels/workbook.xml.rels', {
    open(_tag, { Id = '', Type = '', Target = '' }) {
      const path = posix.resolve('/xl', Target).slice(1);
      paths.set(Id, path).set(posix.basename(Type), path);
    },
  });
  const sheets: Sheet[] = [];
  let from1904 = false;
  await parts.read(WORKBOOK, {
    open(tag, { name = '', id = '', state = 'visible', date1904 }) {
      if (tag === 'sheet') sheets.push({ name, path: paths.get(id) ?? '', hidden: state !== 'visible' });
      if (tag === 'workbookPr') from1904 ||= isTrue(date1904);
    },
  });
  const strings = await readStrings(parts, paths.get('sharedStrings') ?? 'xl/sharedStrings.xml');
  return {
    parts,
    sheets,
    strings,
    formats: await readFormats(parts, paths.get('styles') ?? 'xl/styles.xml'),
    from1904,
  };
}

function shown(text: string, { t: type = 'n', s: style }: Record<string, string>, book: Workbook): string {
  const pattern = book.formats[Number(style ?? 0)];
  if (type === 'e' || text === '') return '';
  if (type === 's') return book.strings[Number(text)] ?? '';
  if (type === 'b') return isTrue(text) ? 'TRUE' : 'FALSE';
  if (type === 'd') {
    const time = Date.parse(/T[\d:.]+$/.test(text) ? `${text}Z` : text);
    return pattern ? showNumber(time / 86_400_000 + DAYS_FROM_1900_TO_1970, pattern, false) : text;
  }
  return type === 'n' && Number.isFinite(Number(text)) ? showNumber(Number(text), pattern, book.from1904) : text;
}

/** The column of a reference such as "AB12", from 0. */
function columnOf(reference: string | undefined): number | undefined {
  const letters = /^[A-Z]{1,3}(?=\d)/.exec(reference ?? '')?.[0];
  return letters ? [...letters].reduce((column, letter) => column * 26 + letter.charCodeAt(0) - 64, 0) - 1 : undefined;
}

async function* readSheet(book: Workbook, { path }: Sheet): AsyncGenerator<Row> {
  const finished: Row[] = [];
  const collector = new TextCollector();
  let row: Row = { line: 0, cells: [] };
  let cell: Record<string, string> = {};
  let column = -1;
  const pieces = book.parts.stream(path, {
    open(tag, attributes) {
      collector.tag(tag, true);
      if (tag === 'c') [cell, column] = [attributes, columnOf(attributes.r) ?? column + 1];
      if (tag !== 'row') return;
      row = { line: Number(attributes.r ?? row.line + 1), cells: [], hidden: isTrue(attributes.hidden) };
      column = -1;
    },
    text: (text) => collector.add(text),
    close(tag) {
      collector.tag(tag, false);
      const text = tag === 'c' && tidyCell(shown(collector.take(), cell, book).replace(/\r\n?/g, '\n'));
      if (text) row.cells[column] = text;
      if (tag === 'row' && row.cells.length)
        finished.push({ ...row, cells: Array.from(row.cells, (value) => value ?? '') });
    },
  });
  for await (const _ of pieces) yield* finished.splice(0);
}

async function chooseSheet(book: Workbook, file: ListFile): Promise<Sheet | undefined> {
  if (file.sheet) {
    const name = pickKnown(
      file.sheet,
      book.sheets.map((sheet) => sheet.name),
      'sheet',
    );
    return book.sheets.find((sheet) => sheet.name === name);
  }
  const withAddresses: Sheet[] = [];
  for (const sheet of book.sheets.filter(({ hidden }) => !hidden)) {
    const rows = readSheet(book, sheet);
    if ((await takeHead(rows)).some(({ cells }) => cells.join().includes('@'))) withAddresses.push(sheet);
    await rows.return(undefined);
  }
  if (withAddresses.length < 2) return withAddresses[0] ?? book.sheets[0];
  const names = withAddresses.map(({ name }) => name);
  const message = `${file.name} has addresses on the sheets ${someOf(
    names.map((name) => `"${name}"`),
    names.length,
    10,
  )}. Choose one.`;
  throw new PagepostError('ambiguous-file', message, {
    question: { option: 'sheet', choices: names.map((name) => ({ value: name, label: name })) },
  });
}

export const readXlsx: RowReader = async (file, limits) => {
  const parts = await XmlPackage.open(file.content.subarray(), file.name, limits);
  const book = await readWorkbook(parts);
  const sheet = await chooseSheet(book, file);
  if (!sheet) throw new PagepostError('bad-file', `${file.name} is not an .xlsx workbook. Save it as .xlsx or CSV.`);
  return { readAs: `the sheet "${sheet.name}"`, rows: readSheet(book, sheet) };
};
