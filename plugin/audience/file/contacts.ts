import { isUtf8 } from 'node:buffer';
import iconv from 'iconv-lite';
import { yieldToEventLoop } from '../../base/event-loop.js';
import { decodePieces, detectListEncoding, unicodeEncoding } from '../../base/text/encoding.js';
import type { FileBytes } from '../../base/text/file-bytes.js';
import { type ListFile, type Row, type Rows, tidyCell } from './rows.js';

/** The columns other than the addresses, in order. Only those that some contact has are given. */
const NAME_FIELDS = ['Name', 'First name', 'Last name'] as const;
const OTHER_FIELDS = [
  'Middle name',
  'Prefix',
  'Suffix',
  'Nickname',
  'Organisation',
  'Department',
  'Job title',
  'Role',
  'Phone',
  'Street',
  'Town',
  'Region',
  'Postcode',
  'Country',
  'Birthday',
  'Website',
  'Categories',
  'Note',
] as const;
export type ContactField = (typeof NAME_FIELDS)[number] | (typeof OTHER_FIELDS)[number];

/** One person from an address book. */
export interface Contact {
  line: number;
  /** The preferred address comes first. */
  emails: string[];
  fields: Partial<Record<ContactField, string>>;
}

/** Turns a value's bytes into text. `charset` is what the file says about that value. */
export type Decode = (bytes: Buffer, charset?: string) => string;
export type ContactParser = (lines: AsyncIterable<string>, decode: Decode) => AsyncGenerator<Contact>;

const MAX_ADDRESS_COLUMNS = 50;
const SAMPLE_VALUES = 2000;

/**
 * The lines with each byte as one character, since a line may be folded in the middle of a character, and each value
 * may have an encoding of its own. UTF-16 is turned into UTF-8 first.
 */
async function* byteLines(content: FileBytes, unicode: string | undefined): AsyncGenerator<string> {
  const isWide = unicode && unicode !== 'utf-8';
  let held = '';
  for (const piece of decodePieces(content, isWide ? unicode : 'latin1')) {
    const lines = (isWide ? Buffer.from(piece).toString('latin1') : piece).split('\n');
    lines[0] = held + lines[0];
    held = lines.pop() ?? '';
    // Files that were joined together have a byte-order mark before each part.
    for (const line of lines) yield line.replace(/^\u00ef\u00bb\u00bf/, '');
    await yieldToEventLoop();
  }
  yield held;
}

function decoder(undeclared: (bytes: Buffer) => string): Decode {
  return (bytes, charset = '') => {
    if (isUtf8(bytes)) return bytes.toString();
    if (!iconv.encodingExists(charset) || /^(utf|(us-)?ascii)/i.test(charset)) return undeclared(bytes);
    return iconv.decode(bytes, charset.replace(/^iso-8859-1$/i, 'windows-1252'));
  };
}

function fieldsOf({ fields }: Contact): Contact['fields'] {
  const joined = [fields['First name'], fields['Middle name'], fields['Last name']].filter(Boolean).join(' ');
  // Address books give the address as the name of a contact that has none.
  return { ...fields, Name: [fields.Name?.trim(), joined].find((name) => name && !/^\S+@\S+$/.test(name)) };
}

/** An address book as a table. It is read twice, because the headings depend on what all the contacts hold. */
export async function readContacts(file: ListFile, parse: ContactParser, readAs: string): Promise<Rows> {
  const unicode = unicodeEncoding(file.content.subarray(0, 4096));
  const sample: Buffer[] = [];
  const used = new Set<string>();
  let addressColumns = 1;
  const collect = decoder((bytes) => {
    if (sample.length < SAMPLE_VALUES) sample.push(bytes, Buffer.from('\n'));
    return bytes.toString('latin1');
  });
  for await (const { emails, fields } of parse(byteLines(file.content, unicode), collect)) {
    addressColumns = Math.min(Math.max(addressColumns, new Set(emails).size), MAX_ADDRESS_COLUMNS);
    for (const [field, value] of Object.entries(fields)) if (value) used.add(field);
  }
  const found = sample.length ? await detectListEncoding(Buffer.concat(sample), file.name, file.encoding) : undefined;
  const decode = decoder((bytes) => iconv.decode(bytes, found?.encoding ?? 'utf-8'));
  const others = OTHER_FIELDS.filter((field) => used.has(field));
  const ranks = Array.from({ length: addressColumns }, (_, rank) => rank);

  async function* rows(): AsyncGenerator<Row> {
    yield { line: 1, cells: [...NAME_FIELDS, ...ranks.map((rank) => `Email ${rank + 1} Value`), ...others] };
    for await (const contact of parse(byteLines(file.content, unicode), decode)) {
      const [fields, emails] = [fieldsOf(contact), [...new Set(contact.emails)]];
      const cells = [
        ...NAME_FIELDS.map((field) => fields[field]),
        ...ranks.map((rank) => (rank < addressColumns - 1 ? emails[rank] : emails.slice(rank).join(', '))),
        ...others.map((field) => fields[field]),
      ];
      // The headings have line 1, so the first contact goes by its second line.
      yield { line: Math.max(contact.line, 2), cells: cells.map((cell) => tidyCell(cell ?? '')) };
    }
  }
  return { readAs: found ? `${readAs} (${found.encoding})` : readAs, ...found, rows: rows() };
}
