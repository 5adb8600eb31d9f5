import { isUtf8 } from 'node:buffer';
import iconv from 'iconv-lite';
import { PagepostError, type Question } from '../error.js';
import { t } from '../i18n.js';
import { certainEncoding, choiceOf, choicesAmong, type Reading, readingsOf } from './code-page-readings.js';
import { runAtOnce, runYielding, type Steps } from './encoding-steps.js';
import { type FileBytes, slicesOf } from './file-bytes.js';

const MARKS: [encoding: string, hex: string][] = [
  ['utf-8', 'efbbbf'],
  ['utf-32le', 'fffe0000'],
  ['utf-32be', '0000feff'],
  ['utf-16le', 'fffe'],
  ['utf-16be', 'feff'],
];
const SAMPLE_BYTES = 8 * 1024;

/** UTF-16 without a mark shows itself by the zero bytes of its spaces, digits and Latin letters. */
function unmarkedUtf16(head: Buffer): string | undefined {
  if (!head.includes(0)) return undefined;
  const zerosAt = (parity: number): number => head.filter((byte, index) => !byte && index % 2 === parity).length;
  const [even, odd] = [zerosAt(0), zerosAt(1)];
  if (Math.max(even, odd) < head.length / 8 || Math.min(even, odd) * 4 >= Math.max(even, odd)) return undefined;
  return odd > even ? 'utf-16le' : 'utf-16be';
}

/** The different lines that are not plain ASCII, up to a sample's worth. A long line counts as several. */
function* accentedLines(bytes: FileBytes): Steps<Buffer[]> {
  const lines = new Set<string>();
  let [size, held] = [0, ''];
  function add(line: string): void {
    if (size >= SAMPLE_BYTES || !/[\x80-\xff]/.test(line) || lines.has(line)) return;
    lines.add(line);
    size += line.length;
  }
  for (const slice of slicesOf(bytes)) {
    if (size >= SAMPLE_BYTES) break;
    yield;
    // A space and "<" are never part of a character of two bytes.
    const found = (held + slice.toString('latin1')).match(/[^\r\n]{1,300}[^\r\n <]{0,300}[\r\n]*/g) ?? [];
    held = found.pop() ?? '';
    for (const line of found) add(line.replace(/[\r\n]+$/, ''));
    if (/[\r\n]$/.test(held)) held = `${held.split(/[\r\n]/, 1)[0]}\n`;
  }
  add(held.replace(/\n$/, ''));
  return Array.from(lines, (line) => Buffer.from(`${line}\n`, 'latin1'));
}

function* isAllUtf8(bytes: FileBytes): Steps<boolean> {
  if (Buffer.isBuffer(bytes)) return isUtf8(bytes);
  const decoder = new TextDecoder('utf-8', { fatal: true });
  try {
    for (const slice of slicesOf(bytes)) {
      decoder.decode(slice, { stream: true });
      yield;
    }
    decoder.decode();
    return true;
  } catch {
    return false;
  }
}

function* refuseMixture(bytes: Buffer, name: string): Steps<never> {
  let line = 0;
  for (const [text] of bytes.toString('latin1').matchAll(/[^\r\n]*(?:\r\n?|\n|$)/g)) {
    line++;
    if (!isUtf8(Buffer.from(text, 'latin1'))) break;
    if (line % 1000 === 0) yield;
  }
  throw new PagepostError(
    'bad-file',
    t('{name} is UTF-8, but line {line} is not. Retype that line and save it again.', { name, line }),
  );
}

/** The encoding that the first bytes of a file prove: by a byte-order mark, or by the zero bytes of UTF-16. */
export function unicodeEncoding(head: Buffer): string | undefined {
  return MARKS.find(([, mark]) => head.toString('hex', 0, 4).startsWith(mark))?.[0] ?? unmarkedUtf16(head);
}

/** What the bytes prove (a mark, UTF-16, valid UTF-8) comes before `declared`, so that one setting serves old and new files. */
function* provenEncoding(bytes: FileBytes, name: string, declared: string | undefined): Steps<string | undefined> {
  if (declared !== undefined && !iconv.encodingExists(declared)) {
    throw new PagepostError(
      'bad-request',
      t('"{declared}", given for {name}, is not a known encoding.', { declared, name }),
    );
  }
  const head = bytes.subarray(0, 4096);
  const marked = unicodeEncoding(head);
  if (marked === 'utf-8' && !(yield* isAllUtf8(bytes))) yield* refuseMixture(bytes.subarray(), name);
  if (marked) return marked;
  if (head.includes(0)) {
    const line = String(head.toString('latin1', 0, head.indexOf(0)).split(/\r\n?|\n/).length);
    throw new PagepostError(
      'bad-file',
      t('{name} is not a text file. Line {line} has a zero byte in it.', { name, line }),
    );
  }
  return (yield* isAllUtf8(bytes)) ? 'utf-8' : undefined;
}

const isCodePage = (declared: string | undefined): declared is string => !!declared && !/^utf-?8$/i.test(declared);

function anyOf([first = '', ...others]: string[]): string {
  return others.length ? t('{first} or {second}', { first, second: anyOf(others) }) : first;
}

function* guessCodePage(
  bytes: FileBytes,
  name: string,
  lines: Buffer[],
  readings: Reading[],
  isProse: boolean,
): Steps<string> {
  const looksUtf8 = (line: Buffer): boolean =>
    isUtf8(line) &&
    /[a-z]{2}[\u00c0-\u017f]|[\u00c0-\u017f][a-z]{2}|[a-z][\u00c0-\u017f][a-z]|[\u2010-\u20ac]/i.test(line.toString());
  if (lines.filter(looksUtf8).length * 10 >= lines.length) yield* refuseMixture(bytes.subarray(), name);
  const encoding = certainEncoding(readings, Buffer.concat(lines), isProse);
  yield;
  if (encoding) return encoding;
  const choices = choicesAmong(readings);
  const examples = choices.slice(0, 3).map((choice) => choice.label);
  throw new PagepostError(
    'ambiguous-file',
    t('The encoding of {name} is uncertain. It could be {examples}. Choose the encoding, or save the file as UTF-8.', {
      name,
      examples: anyOf(examples),
    }),
    { question: { option: 'encoding', choices } },
  );
}

/** The encoding of a page, a stylesheet or a file of options called `name`. */
export function detectEncoding(bytes: FileBytes, name: string, declared?: string): string {
  const known = runAtOnce(provenEncoding(bytes, name, declared)) ?? (isCodePage(declared) ? declared : undefined);
  if (known) return known;
  const lines = runAtOnce(accentedLines(bytes));
  const readings = runAtOnce(readingsOf(Buffer.concat(lines), true));
  return runAtOnce(guessCodePage(bytes, name, lines, readings, true));
}

export interface ListEncoding {
  encoding: string;
  /** The code pages to choose from, `encoding` first, where the bytes prove none. */
  encodings?: Question['choices'];
}

/** The encoding of a list of names, whose sender can be asked and can overrule the answer. */
export async function detectListEncoding(bytes: FileBytes, name: string, declared?: string): Promise<ListEncoding> {
  const proven = await runYielding(provenEncoding(bytes, name, declared));
  if (proven) return { encoding: proven };
  const lines = await runYielding(accentedLines(bytes));
  const sample = Buffer.concat(lines);
  const readings = await runYielding(readingsOf(sample, false));
  const encoding = isCodePage(declared)
    ? declared
    : await runYielding(guessCodePage(bytes, name, lines, readings, false));
  const text = iconv.decode(sample, encoding);
  const others = readings.filter((reading) => reading.text !== text);
  return { encoding, encodings: [choiceOf({ encoding, text }), ...choicesAmong(others)] };
}

/** The encoding that a page or a stylesheet is said to have, by its Content-Type or in its first bytes. */
export function declaredEncoding(bytes: Buffer, contentType = ''): string | undefined {
  const [, name] =
    /charset=["']?([\w-]+)/i.exec(contentType) ??
    /(?:<meta[^<>]+charset=|^@charset )["']?([\w-]+)/i.exec(bytes.toString('latin1', 0, 1024)) ??
    [];
  // Browsers read these as windows-1252, and authors rely on it.
  return name?.replace(/^(iso-8859-1|latin-?1|us-ascii)$/i, 'windows-1252');
}

/** A file's text with `\n` line ends, however it was saved. */
export function decodeText(bytes: Buffer, name: string, declared?: string): string {
  return Array.from(decodePieces(bytes, detectEncoding(bytes, name, declared))).join('');
}

/** The same in small pieces, for files too large to hold twice. */
export function* decodePieces(bytes: FileBytes, encoding: string): Generator<string> {
  const decoder = iconv.getDecoder(encoding as iconv.Encoding);
  let held = '';
  for (const slice of slicesOf(bytes)) {
    const text = held + decoder.write(slice);
    held = /\r{1,2}$/.exec(text.slice(-2))?.[0] ?? '';
    yield unixLineEnds(text.slice(0, text.length - held.length));
  }
  yield unixLineEnds(held + (decoder.end() ?? ''));
}

function unixLineEnds(text: string): string {
  // "\r\r\n" is what a CSV writer leaves on Windows when its file is opened in text mode; 0x1A ends a DOS file.
  return text.replace(/\r\r\n|\r\n?/g, '\n').replaceAll('\u001a', '');
}
