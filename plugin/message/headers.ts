import { buildHeaderValue, foldLines } from 'nodemailer/lib/mime-funcs';
import { type Address, wireAddress } from '../base/text/address.js';
import type { Encode } from './charset.js';
import type { Charset } from './content.js';

/** The charset to try first for text that is not ASCII. */
export interface WordCharset {
  charset: Charset;
  encode: Encode;
}

/** Keeps an encoded word, and the header's name before it, within RFC 2047's 76 characters. */
const WORD_BYTES = 36;

/** No value can start a line of its own, and so none can add a header. */
function flat(text: string): string {
  return text.replace(/[\p{Cc}\u2028\u2029]+/gu, ' ').trim();
}

function encodedWords(text: string, preferred?: WordCharset): string {
  const { charset, encode } = preferred?.encode(text) ? preferred : { charset: 'utf-8', encode: Buffer.from };
  const words: string[] = [];
  let word = '';
  const end = (): void => void words.push(`=?${charset}?B?${encode(word)?.toString('base64')}?=`);
  for (const character of text) {
    const longer = charset === 'utf-8' ? Buffer.byteLength(word + character) : (encode(word + character)?.length ?? 0);
    if (longer > (charset === 'iso-2022-jp' ? WORD_BYTES - 3 : WORD_BYTES)) {
      end();
      word = '';
    }
    word += character;
  }
  end();
  return words.join(' ');
}

/** Text that looks like an encoded word is encoded too, or a reader would decode it. */
function needsEncoding(text: string): boolean {
  return /[^ -~]|=\?|\S{900}/.test(text);
}

/** A header whose value is in its final form, folded. */
export function header(name: string, value: string): string {
  const line = `${name}: ${flat(value)}`;
  // Folding before the first word is legal, but some readers then keep the space.
  const first = /^\S+ \S*/.exec(line)?.[0] ?? '';
  return first.length > 70
    ? `${first}${foldLines(line.slice(first.length), 76).replace(/^ /, '\r\n ')}`
    : foldLines(line, 76);
}

export function textHeader(name: string, text: string, charset?: WordCharset): string {
  const value = flat(text);
  return header(name, needsEncoding(value) || value.includes('  ') ? encodedWords(value, charset) : value);
}

export function addressHeader(name: string, addresses: Address[], charset?: WordCharset): string {
  const written = addresses.map((address) => {
    const [person, email] = [flat(address.name), wireAddress(address.email)];
    if (!person) return email;
    if (needsEncoding(person)) return `${encodedWords(person, charset)} <${email}>`;
    return `${/^[\w ]+$/.test(person) ? person : `"${person.replace(/["\\]/g, '\\$&')}"`} <${email}>`;
  });
  return header(name, written.join(', '));
}

/** RFC 6857, 3.1.8: in a header from `addressHeader`, an address that is not ASCII becomes an empty group of that name. */
export function withAsciiAddresses(line: string): string {
  if (!/\P{ASCII}/u.test(line)) return line;
  const colon = line.indexOf(':');
  const value = line
    .slice(colon + 1)
    .replaceAll('\r\n', '')
    .replace(/[^\s,]+/g, (word) => (/\P{ASCII}/u.test(word) ? `${encodedWords(` ${word}`)} :;` : word));
  return header(line.slice(0, colon), value);
}

/** A header with a file name, which RFC 2231 carries in any script. */
export function fileHeader(name: string, value: string, parameter: string, filename: string): string {
  return header(name, buildHeaderValue({ value, params: { [parameter]: flat(filename) } }));
}

export function dateHeader(date: Date): string {
  return `Date: ${date.toUTCString().replace('GMT', '+0000')}`;
}
