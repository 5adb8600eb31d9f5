import iconv from 'iconv-lite';
import { yieldToEventLoop } from '../../base/event-loop.js';
import { detectListEncoding, type ListEncoding } from '../../base/text/encoding.js';
import { builtInFormat } from './cell-format.js';
import { topStreams } from './compound-file.js';
import type { GridRow } from './grid.js';
import { type RefusedKind, refusal } from './refusals.js';
import type { ListFile, RowReader } from './rows.js';
import { readSheet, type Sheet } from './sheets.js';
import { RECORD, recordAt, sectionAt, TextReader } from './xls-records.js';
import { type XlsBook, xlsRows } from './xls-sheet.js';

const OTHER_STREAMS: [stream: string, kind: RefusedKind][] = [
  ['encryptedpackage', 'password'],
  ['worddocument', 'word'],
  ['powerpoint document', 'slides'],
  ['__properties_version1.0', 'outlook'],
];
const BIFF8 = 0x600;
const CODE_PAGE_NAMES: Record<number, string> = {
  367: 'cp1252',
  10000: 'macintosh',
  32768: 'macintosh',
  32769: 'cp1252',
};

function workbookStream({ name, content }: ListFile): Buffer {
  const bytes = content.subarray();
  if (bytes.readUInt16LE(0) === RECORD.start) return bytes;
  const streams = topStreams(bytes);
  const stream = streams.get('workbook') ?? streams.get('book');
  if (stream) return stream();
  throw refusal(OTHER_STREAMS.find(([other]) => streams.has(other))?.[1] ?? 'office', name);
}

/** The code page of an Excel 5 workbook. Where none is stated, it is worked out from the labels. */
async function codePageOf(file: ListFile, stream: Buffer): Promise<ListEncoding> {
  const labels: Buffer[] = [];
  let stated: string | undefined;
  for (let at = 0; at + 4 <= stream.length && labels.length < 2000; ) {
    const { type, data, next } = recordAt(stream, at);
    if (type === RECORD.password) throw refusal('password', file.name);
    if (type === RECORD.codePage) stated = CODE_PAGE_NAMES[data.readUInt16LE(0)] ?? `cp${data.readUInt16LE(0)}`;
    if (type === RECORD.label && data.subarray(8).some((byte) => byte > 0x7f))
      labels.push(data.subarray(8), Buffer.from('\n'));
    at = next;
    await yieldToEventLoop();
  }
  const declared = file.encoding ?? (stated && iconv.encodingExists(stated) ? stated : undefined);
  if (!labels.length) return { encoding: declared ?? 'windows-1252' };
  return detectListEncoding(Buffer.concat(labels), file.name, declared);
}

const asRefusal = (error: unknown, name: string): unknown =>
  error instanceof RangeError ? refusal('damagedXls', name, error) : error;

async function readSheets(name: string, stream: Buffer, codePage: string | undefined): Promise<Sheet[]> {
  const book: XlsBook = { stream, codePage, strings: [], formats: [], from1904: false };
  async function* rowsAt(start: number): AsyncGenerator<GridRow> {
    try {
      yield* xlsRows(book, start);
    } catch (error) {
      throw asRefusal(error, name);
    }
  }
  const sheets: Sheet[] = [];
  const custom = new Map<number, string>();
  for (const record of sectionAt(stream, 0)) {
    const { type, data } = record;
    const textAt = (offset: number, lengthBytes: 1 | 2): string =>
      new TextReader(stream, record, offset).read(lengthBytes, codePage);
    if (type === RECORD.password) throw refusal('password', name);
    if (type === RECORD.date1904) book.from1904 = data[0] === 1;
    if (type === RECORD.format) custom.set(data.readUInt16LE(0), textAt(2, codePage ? 1 : 2));
    if (type === RECORD.cellStyle)
      book.formats.push(custom.get(data.readUInt16LE(2)) ?? builtInFormat(String(data.readUInt16LE(2))));
    // The other types are charts and macros.
    if (type === RECORD.sheet && data[5] === 0)
      sheets.push({
        name: textAt(6, 1),
        hidden: Boolean(data.readUInt8(4) & 3),
        rows: () => rowsAt(data.readUInt32LE(0)),
      });
    if (type === RECORD.sharedStrings) {
      const reader = new TextReader(stream, record, 8);
      for (let left = data.readUInt32LE(4); left > 0 && !reader.done; left--) {
        book.strings.push(reader.read(2, undefined));
        if (left % 256 === 0) await yieldToEventLoop();
      }
    }
    await yieldToEventLoop();
  }
  return sheets;
}

/** Reads a workbook from Excel 5 to 2003, and names any other Office file of that time. */
export const readXls: RowReader = async (file) => {
  try {
    const stream = workbookStream(file);
    const found = stream.readUInt16LE(4) === BIFF8 ? undefined : await codePageOf(file, stream);
    return { ...(await readSheet(file, await readSheets(file.name, stream, found?.encoding))), ...found };
  } catch (error) {
    throw asRefusal(error, file.name);
  }
};
