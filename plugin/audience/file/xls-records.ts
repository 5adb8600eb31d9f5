// The records of an Excel 5 to 2003 workbook ([MS-XLS]). A damaged one throws a RangeError.

import iconv from 'iconv-lite';
import { t } from '../../base/i18n.js';

export const RECORD = {
  formula: 0x06,
  end: 0x0a,
  date1904: 0x22,
  password: 0x2f,
  continued: 0x3c,
  codePage: 0x42,
  sheet: 0x85,
  packedNumbers: 0xbd,
  richLabel: 0xd6,
  cellStyle: 0xe0,
  merged: 0xe5,
  sharedStrings: 0xfc,
  sharedLabel: 0xfd,
  link: 0x1b8,
  number: 0x203,
  label: 0x204,
  boolean: 0x205,
  formulaText: 0x207,
  row: 0x208,
  packedNumber: 0x27e,
  format: 0x41e,
  start: 0x809,
} as const;

export interface XlsRecord {
  type: number;
  /** Where the record starts in the stream, and where the next one does. */
  at: number;
  next: number;
  data: Buffer;
}

export function recordAt(stream: Buffer, at: number): XlsRecord {
  const next = at + 4 + stream.readUInt16LE(at + 2);
  return { type: stream.readUInt16LE(at), at, next, data: stream.subarray(at + 4, next) };
}

/** The records of the section that starts at `start`, without those of the charts inside it. */
export function* sectionAt(stream: Buffer, start: number): Generator<XlsRecord> {
  if (stream.readUInt16LE(start) !== RECORD.start) throw new RangeError(t('A section has no start.'));
  for (let at = start, depth = 0; at === start || depth; ) {
    const record = recordAt(stream, at);
    if (record.type === RECORD.start) depth++;
    else if (record.type === RECORD.end) depth--;
    else if (depth === 1) yield record;
    at = record.next;
  }
}

/** Reads texts from a record and the records that continue it. */
export class TextReader {
  readonly #stream: Buffer;
  #record: XlsRecord;
  #at: number;

  constructor(stream: Buffer, record: XlsRecord, offset: number) {
    this.#stream = stream;
    this.#record = record;
    this.#at = offset;
  }

  get done(): boolean {
    return this.#at >= this.#record.data.length && this.#stream.readUInt16LE(this.#record.next) !== RECORD.continued;
  }

  #continue(): void {
    while (this.#at >= this.#record.data.length) {
      if (this.done) throw new RangeError(t('A text is cut short.'));
      this.#at -= this.#record.data.length;
      this.#record = recordAt(this.#stream, this.#record.next);
    }
  }

  #number(bytes: number): number {
    let value = 0;
    for (let index = 0; index < bytes; index++) {
      this.#continue();
      value += this.#record.data.readUInt8(this.#at++) * 256 ** index;
    }
    return value;
  }

  /** The next text, whose length takes `lengthBytes`. Excel 5 wrote it in `codePage`, and later versions in Unicode. */
  read(lengthBytes: 1 | 2, codePage: string | undefined): string {
    let left = this.#number(lengthBytes);
    if (codePage) return iconv.decode(Buffer.from(Array.from({ length: left }, () => this.#number(1))), codePage);
    if (!left && this.done) return '';
    let flags = this.#number(1);
    const formatting = (flags & 8 ? this.#number(2) * 4 : 0) + (flags & 4 ? this.#number(4) : 0);
    let text = '';
    while (left > 0) {
      // Each continuation says anew whether its characters take one byte or two.
      if (this.#at >= this.#record.data.length) flags = this.#number(1);
      const width = (flags & 1) + 1;
      const count = Math.min(left, Math.ceil((this.#record.data.length - this.#at) / width));
      text += this.#record.data.toString(width > 1 ? 'utf16le' : 'latin1', this.#at, this.#at + count * width);
      this.#at += count * width;
      left -= count;
    }
    this.#at += formatting;
    return text;
  }
}
