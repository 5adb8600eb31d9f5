import { isUtf8 } from 'node:buffer';
import { analyse } from 'chardet';
import iconv from 'iconv-lite';
import { PagepostError } from '../error.js';
import { CODE_PAGES, oddness } from './code-pages.js';
import { type FileBytes, slicesOf } from './file-bytes.js';
import { oneLine, shorten } from './wording.js';

const MARKS: [encoding: string, hex: string][] = [
  ['utf-8', 'efbbbf'],
  ['utf-32le', 'fffe0000'],
  ['utf-32be', '0000feff'],
  ['utf-16le', 'fffe'],
  ['utf-16be', 'feff'],
];
const SAMPLE_BYTES = 32 * 1024;
/** A long list may hold the odd name from a language that the judge does not know. */
const TOLERATED_ODDNESS = 0.04;

/** UTF-16 without a mark shows itself by the zero bytes of its spaces, digits and Latin letters. */
function unmarkedUtf16(head: Buffer): string | undefined {
  if (!head.includes(0)) return undefined;
  const zerosAt = (parity: number): number => head.filter((byte, index) => !byte && index % 2 === parity).length;
  const [even, odd] = [zerosAt(0), zerosAt(1)];
  if (Math.max(even, odd) < head.length / 8 || Math.min(even, odd) * 4 >= Math.max(even, odd)) return undefined;
  return odd > even ? 'utf-16le' : 'utf-16be';
}

/** The lines that are not plain ASCII, up to a sample's worth, as Latin-1 so that each character is a byte. */
function accentedLines(bytes: Buffer): string[] {
  const lines: string[] = [];
  for (let at = 0, size = 0; at < bytes.length && size < SAMPLE_BYTES; at++) {
    if ((bytes[at] ?? 0) < 0x80) continue;
    let start = at;
    while (start > 0 && bytes[start - 1] !== 10 && bytes[start - 1] !== 13) start--;
    while (at < bytes.length && bytes[at] !== 10 && bytes[at] !== 13) at++;
    lines.push(bytes.toString('latin1', start, at));
    size += at - start;
  }
  return lines;
}

function isAllUtf8(bytes: FileBytes): boolean {
  if (Buffer.isBuffer(bytes)) return isUtf8(bytes);
  const decoder = new TextDecoder('utf-8', { fatal: true });
  try {
    for (const slice of slicesOf(bytes)) decoder.decode(slice, { stream: true });
    decoder.decode();
    return true;
  } catch {
    return false;
  }
}

function refuseMixture(bytes: Buffer, name: string): never {
  const lines = bytes.toString('latin1').split(/\r\n|\r|\n/);
  const line = lines.findIndex((text) => !isUtf8(Buffer.from(text, 'latin1'))) + 1;
  throw new PagepostError('bad-file', `${name} is UTF-8, but line ${line} is not. Retype that line and save it again.`);
}

function guessCodePage(bytes: Buffer, name: string): string {
  const lines = accentedLines(bytes).map((line) => Buffer.from(`${line}\n`, 'latin1'));
  const sample = Buffer.concat(lines);
  const looksUtf8 = (line: Buffer): boolean => isUtf8(line) && /[\u00c0-\u017f\u2010-\u20ac]/.test(line.toString());
  if (lines.filter(looksUtf8).length * 10 >= lines.length) refuseMixture(bytes, name);

  const readings = CODE_PAGES.map((codePage) => {
    const text = iconv.decode(sample, codePage.name);
    return { encoding: codePage.name, text, oddness: oddness(text, codePage) };
  }).filter((reading, index, all) => all.findIndex((other) => other.text === reading.text) === index);
  const least = Math.min(...readings.map((reading) => reading.oddness));
  const likely = readings.filter((reading) => reading.oddness === least);

  const [first] = likely;
  if (first && least <= TOLERATED_ODDNESS) {
    if (likely.length === 1 || first.encoding === 'windows-1252') return first.encoding;
    const [detected] = analyse(sample);
    const agreed = likely.find((reading) => reading.encoding === detected?.name.toLowerCase());
    if (agreed && (detected?.confidence ?? 0) >= 60) return agreed.encoding;
  }

  const choices = readings
    .filter((reading) => !reading.text.includes('\ufffd'))
    .sort((a, b) => a.oddness - b.oddness)
    .map(({ encoding, text }) => {
      const words = text.match(/[^\s,;"]{0,20}\P{ASCII}[^\s,;"]{0,20}/gu)?.slice(0, 4) ?? [];
      return { value: encoding, label: `${encoding} (${shorten(oneLine(words.join(' ')), 50)})` };
    });
  const examples = choices.slice(0, 3).map((choice) => choice.label);
  throw new PagepostError(
    'ambiguous-file',
    `The encoding of ${name} is uncertain. It could be ${examples.join(' or ')}. Choose the encoding, or save the file as UTF-8.`,
    { question: { option: 'encoding', choices } },
  );
}

/**
 * The encoding of a text file called `name`. What the bytes prove (a mark, UTF-16, valid UTF-8) comes before
 * `declared`, so that one setting serves a folder of old and new files.
 */
export function detectEncoding(bytes: FileBytes, name: string, declared?: string): string {
  if (declared !== undefined && !iconv.encodingExists(declared)) {
    throw new PagepostError('bad-request', `"${declared}", given for ${name}, is not a known encoding.`);
  }
  const head = bytes.subarray(0, 4096);
  const marked = MARKS.find(([, mark]) => head.toString('hex', 0, 4).startsWith(mark))?.[0] ?? unmarkedUtf16(head);
  if (marked === 'utf-8' && !isAllUtf8(bytes)) refuseMixture(bytes.subarray(), name);
  if (marked) return marked;
  if (head.includes(0)) throw new PagepostError('bad-file', `${name} is not a text file.`);
  if (isAllUtf8(bytes)) return 'utf-8';
  return declared && !/^utf-?8$/i.test(declared) ? declared : guessCodePage(bytes.subarray(), name);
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
