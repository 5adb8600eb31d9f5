import { yieldToEventLoop } from '../../base/event-loop.js';
import { t } from '../../base/i18n.js';
import { type ShownCell, showNumber } from './cell-format.js';
import { addSpan, type GridRow, markUncalculated, setCell } from './grid.js';
import { addLink, formulaTarget } from './links.js';
import { RECORD, recordAt, sectionAt, TextReader, type XlsRecord } from './xls-records.js';

/** What the sheets of an .xls workbook have in common. */
export interface XlsBook {
  stream: Buffer;
  /** Set for Excel 5 and 95, whose texts are not Unicode. */
  codePage: string | undefined;
  strings: string[];
  /** The number format of each cell style. */
  formats: (string | undefined)[];
  from1904: boolean;
}

/** A row before its cells are read: where their records are. */
type IndexedRow = GridRow & { records: number[] };

const { formula, packedNumbers, richLabel, sharedLabel, number, label, boolean, packedNumber } = RECORD;
const CELLS = new Set<number>([formula, packedNumbers, richLabel, sharedLabel, number, label, boolean, packedNumber]);
const MAILTO = Buffer.from('mailto:', 'utf16le');
const RESULT = { text: 0, boolean: 1, blank: 3 };

/** An "RK" number is an integer or the top of a double, either of which may be in hundredths. */
function unpack(packed: number): number {
  const double = Buffer.alloc(8);
  double.writeInt32LE(packed & ~3, 4);
  return (packed & 2 ? packed >> 2 : double.readDoubleLE()) / (packed & 1 ? 100 : 1);
}

/** The kind of a formula's result, unless it is a number. */
function resultKind(data: Buffer): number | undefined {
  return data.readUInt16LE(12) === 0xffff ? data[6] : undefined;
}

/** The first argument of a HYPERLINK formula, written out again, as far as it joins texts and cells of its row. */
function linkFormula(data: Buffer): string {
  const end = 22 + data.readUInt16LE(20);
  const HYPERLINK = 359;
  if (data.readUInt16LE(end - 2) !== HYPERLINK) return '';
  const terms: string[] = [];
  for (let at = 22; at < end; ) {
    const token = data.readUInt8(at++);
    if (token === 0x17) {
      const [wide, start] = [data.readUInt8(at + 1) & 1, at + 2];
      at = start + data.readUInt8(at) * (wide + 1);
      terms.push(`"${data.toString(wide ? 'utf16le' : 'latin1', start, at).replaceAll('"', '""')}"`);
    } else if ([0x24, 0x44, 0x64].includes(token) && data.readUInt16LE(at) === data.readUInt16LE(0)) {
      terms.push(`RC${data.readUInt8(at + 2) + 1}`);
      at += 4;
    } else if (token === 0x08) terms.push(terms.splice(-2).join('&'));
    else break;
  }
  return `HYPERLINK(${terms[0]})`;
}

function sharedString({ strings }: XlsBook, index: number): string {
  const text = strings[index];
  if (text === undefined) throw new RangeError(t('A shared string is missing.'));
  return text;
}

function readCell(book: XlsBook, row: GridRow, record: XlsRecord): void {
  const { type, data } = record;
  const column = data.readUInt16LE(2);
  const set = (text: string | ShownCell): void => setCell(row, column, text);
  const shown = (value: number, styleAt = 4): ShownCell =>
    showNumber(value, book.formats[data.readUInt16LE(styleAt)], book.from1904);

  if (type === sharedLabel) set(sharedString(book, data.readUInt32LE(6)));
  else if (type === label || type === richLabel) set(new TextReader(book.stream, record, 6).read(2, book.codePage));
  else if (type === packedNumber) set(shown(unpack(data.readInt32LE(6))));
  else if (type === boolean) set(data[7] ? '' : data[6] ? 'TRUE' : 'FALSE');
  else if (type === packedNumbers) {
    for (let at = 4; at + 8 <= data.length; at += 6)
      setCell(row, column + (at - 4) / 6, shown(unpack(data.readInt32LE(at + 2)), at));
  } else if (type === number || resultKind(data) === undefined) set(shown(data.readDoubleLE(6)));
  else if (resultKind(data) === RESULT.boolean) set(data[8] ? 'TRUE' : 'FALSE');
  else if (resultKind(data) === RESULT.text) {
    // The definition of a shared formula may stand between a formula and its text.
    let next = recordAt(book.stream, record.next);
    if (next.type !== RECORD.formulaText && !CELLS.has(next.type)) next = recordAt(book.stream, next.next);
    if (next.type === RECORD.formulaText) set(new TextReader(book.stream, next, 0).read(2, book.codePage));
    else markUncalculated(row, column);
  }
}

/** Cells may come in any order, and merges and links come after them. A sheet has at most 65,536 rows. */
async function indexRows(book: XlsBook, start: number): Promise<{ rows: IndexedRow[]; calculated: boolean }> {
  const rows: IndexedRow[] = [];
  const rowAt = (index: number): IndexedRow => (rows[index] ??= { line: index + 1, cells: [], records: [] });
  let [calculated, count] = [false, 0];
  for (const { type, at, data } of sectionAt(book.stream, start)) {
    if (CELLS.has(type)) rowAt(data.readUInt16LE(0)).records.push(at);
    if (type === formula) calculated ||= resultKind(data) !== RESULT.blank;
    if (type === RECORD.row && data.readUInt8(12) & 0x20) rowAt(data.readUInt16LE(0)).hidden = true;
    if (type === RECORD.link && data.includes(MAILTO)) {
      const [target] = data.toString('utf16le', data.lastIndexOf(MAILTO)).split('\0');
      addLink(rowAt(data.readUInt16LE(0)), data.readUInt16LE(4), target);
    }
    for (let from = 2; type === RECORD.merged && from + 8 <= data.length; from += 8) {
      const [top = 0, bottom = 0, left = 0, right = 0] = [0, 2, 4, 6].map((part) => data.readUInt16LE(from + part));
      addSpan(rowAt(top), { column: left, columns: right - left + 1, rows: bottom - top + 1 });
    }
    if (++count % 256 === 0) await yieldToEventLoop();
  }
  return { rows, calculated };
}

export async function* xlsRows(book: XlsBook, start: number): AsyncGenerator<GridRow> {
  const { rows, calculated } = await indexRows(book, start);
  for (const indexed of rows) {
    if (!indexed) continue;
    const row: GridRow = { ...indexed, cells: [] };
    const records = indexed.records.map((at) => recordAt(book.stream, at));
    for (const record of records) readCell(book, row, record);
    for (const { data } of records.filter(({ type }) => type === formula)) {
      const column = data.readUInt16LE(2);
      // Programs that cannot calculate leave every result blank.
      if (!calculated) markUncalculated(row, column);
      if (!book.codePage) addLink(row, column, formulaTarget(linkFormula(data), row, column));
    }
    yield row;
    await yieldToEventLoop();
  }
}
