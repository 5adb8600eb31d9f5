import { decodePieces, unicodeEncoding } from '../../base/text/encoding.js';
import { type RefusedKind, refusal } from './refusals.js';
import type { ListFile, RowReader } from './rows.js';

type Format = [pattern: RegExp, reader: RefusedKind | (() => Promise<RowReader>)];

/** By the first bytes, in hexadecimal. */
const BINARY_FORMATS: Format[] = [
  [/^504b(0304|0506)/, async () => (await import('./zipped.js')).readZipped],
  [/^(d0cf11e0|0908..00000[56])/, async () => (await import('./xls.js')).readXls],
  [/^090[024]0[46]00....(10|0001)/, 'oldSheet'],
  [/^255044462d/, 'pdf'],
  [/^2142444e/, 'outlook'],
  [/^9ccbcb8d/, 'addressBook'],
  [/^(53514c69746520666f726d6174203300|000100005374616e64617264|(03|30|83|8b)..0[1-9a-c][01].{7}00)/, 'database'],
  [
    /^(89504e47|ffd8ff|474946383[79]61|49492a00|4d4d002a|424d.{8}0{8}|52494646.{8}57454250|0000.{4}66747970(6865|6d69|6176))/,
    'image',
  ],
  [/^(1f8b08|377abcaf|526172211a|fd377a58|425a683.314159|28b52ffd)/, 'archive'],
];

const markupReader = (name: 'readHtml' | 'readExcelXml' | 'readFlatOds') => async (): Promise<RowReader> =>
  (await import('./markup-files.js'))[name];

/** By the start of the text. A plain list may start with `<rita@example.org>` or `[[Contacts]]`. */
const TEXT_FORMATS: Format[] = [
  [/^Pagepost rows 1\n/, async () => (await import('./stored-rows.js')).readStoredRows],
  [/^([^@\n]*\n){0,3}BEGIN: ?VCARD\s/i, async () => (await import('./vcard.js')).readVcard],
  [/^(([# ].*|version: ?1 *)?\n)*dn:/i, async () => (await import('./ldif.js')).readLdif],
  [/^BEGIN:VCALENDAR/i, 'calendar'],
  [/^\{\\rtf/, 'rtf'],
  [/^(\{\s*"[^"\n]*"\s*:|\[\s*(\{\s*"|\[\s*"|"[^"\n]*"\s*[,\]]))/, 'json'],
  [/^(ID;P\w*(;\w+)*\n[A-Z]{1,2};|TABLE\n0,1\n)/, 'oldSheet'],
  [/^(.+\n){0,12}Content-Type: multipart\/related/i, 'webArchive'],
  [/^\/\/ <!-- <mdb:mork/, 'addressBook'],
  [/^(?=<).*?<(\w+:)?Workbook\s[^>]*office:spreadsheet/s, markupReader('readExcelXml')],
  [/^(?=<).*?<office:document\s[^>]*opendocument\.spreadsheet/s, markupReader('readFlatOds')],
  [/^(<[?!][^>]*>\s*)*<svg[\s>](?!.*<table)/s, 'image'],
  [
    /^(?=<).*?<(!doctype html|html|head|body|meta|table|style|div|p|h[1-6])[\s>]|^[^@]{0,500}<table[\s>]/is,
    markupReader('readHtml'),
  ],
  [/^<(\?xml|[\w:-]+(\s+[\w:-]+=|>\s*<))/, 'xml'],
];

/** The reader for a file, by what it holds and not by its name. */
export async function readerFor({ name, content }: ListFile): Promise<RowReader> {
  const head = content.subarray(0, 8192);
  const signature = head.toString('hex', 0, 16);
  const text = [...decodePieces(head, unicodeEncoding(head) ?? 'latin1')].join('').trimStart();
  const [, reader] =
    BINARY_FORMATS.find(([pattern]) => pattern.test(signature)) ??
    TEXT_FORMATS.find(([pattern]) => pattern.test(text)) ??
    [];
  if (typeof reader === 'string') throw refusal(reader, name);
  return reader ? reader() : (await import('./csv.js')).readCsv;
}
