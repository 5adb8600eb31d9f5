// Finds the charset of headers and text that do not declare theirs, or declare one that their bytes cannot have.
import { isAscii, isUtf8 } from 'node:buffer';
import { buffer } from 'node:stream/consumers';
import { type MimeNode, Splitter, type SplitterChunk } from '@zone-eu/mailsplit';
import iconv from 'iconv-lite';
import { PagepostError } from '../../base/error.js';
import { declaredEncoding, detectEncoding } from '../../base/text/encoding.js';

type Node = Extract<SplitterChunk, { type: 'node' }> & Pick<MimeNode, 'getDecoder'>;

const SAYS_NOTHING = /^((us-?)?ascii|utf-?8|(x-)?unknown(-8bit)?|x-user-defined|default(_charset)?|)$/i;
const CONTENT_TYPE = /^content-type:.*\r?\n(?:[ \t].*\r?\n)*/gim;

/** UTF-8 that was cut or has a stray byte is still UTF-8. */
function isMostlyUtf8(bytes: Buffer): boolean {
  if (isUtf8(bytes)) return true;
  const characters = bytes.toString('utf8', 0, 1_000_000).match(/\P{ASCII}/gu) ?? [];
  return characters.filter((character) => character === '\ufffd').length * 2 < characters.length;
}

/** As for lists, except that there is nobody to ask, so the likeliest reading is taken. */
function charsetOf(bytes: Buffer, hint?: string): string {
  if (isMostlyUtf8(bytes)) return 'utf-8';
  const hinted = hint && !SAYS_NOTHING.test(hint) && !/^utf/i.test(hint) && iconv.encodingExists(hint);
  if (hinted) return /^(iso-8859-1|latin-?1)$/i.test(hint) ? 'windows-1252' : hint;
  try {
    return detectEncoding(bytes, '');
  } catch (error) {
    const choices = (error instanceof PagepostError && error.question?.choices.map(({ value }) => value)) || [];
    // Bytes of another script seldom all fall into the pairs that make these signs.
    const punctuated = choices.find((choice) => /[，。？、！]/.test(iconv.decode(bytes.subarray(0, 5000), choice)));
    return punctuated ?? choices[0] ?? 'windows-1252';
  }
}

export function decodeMailText(bytes: Buffer, hint?: string): string {
  return iconv.decode(bytes, charsetOf(bytes, hint));
}

/** The charset that a text part has, where that is not what mailparser would take it for. */
async function missingCharset(node: Node, body: Buffer[]): Promise<string | undefined> {
  const isShown = /^text\/(plain|html)$/.test(node.contentType || '') && node.disposition !== 'attachment';
  if (!isShown || !SAYS_NOTHING.test(node.charset || '')) return undefined;
  const decoder = node.getDecoder();
  decoder.end(Buffer.concat(body));
  const bytes = await buffer(decoder);
  if (isAscii(bytes)) return bytes.includes('\x1b$B') ? 'iso-2022-jp' : undefined;
  return charsetOf(bytes, node.contentType === 'text/html' ? declaredEncoding(bytes) : undefined);
}

/** Each header is judged alone, since a server may have added one in another charset than the author's. */
function headersInUtf8(head: Buffer, hint: string | undefined): string {
  if (isUtf8(head)) return head.toString();
  const fields = head
    .toString('latin1')
    .split(/(?<=\n)(?![ \t])/)
    .map((field) => Buffer.from(field, 'latin1'));
  const charset = charsetOf(Buffer.concat(fields.filter((field) => !isUtf8(field))), hint);
  return fields.map((field) => iconv.decode(field, isUtf8(field) ? 'utf-8' : charset)).join('');
}

function withCharset(head: string, { contentType, flowed, delSp }: Node, charset: string): string {
  const format = `${flowed ? '; format=flowed' : ''}${delSp ? '; delsp=yes' : ''}`;
  const field = `Content-Type: ${contentType}; charset=${charset}${format}\r\n`;
  return head.replace(CONTENT_TYPE, '').replace(/^(From .*\r?\n)?/, (separator) => separator + field);
}

/** The same message with its headers in UTF-8, and the true charset declared for each text part. */
export async function declareCharsets(raw: Buffer): Promise<Buffer> {
  const splitter = new Splitter();
  splitter.end(raw);
  const chunks: SplitterChunk[] = await splitter.toArray();
  const bodies = new Map<Node, Buffer[]>();
  let current: Buffer[] = [];
  for (const chunk of chunks) {
    if (chunk.type === 'body') current.push(chunk.value);
    if (chunk.type !== 'node') continue;
    current = [];
    bodies.set(chunk, current);
  }
  const found = new Map<Node, string | undefined>();
  for (const [node, body] of bodies) found.set(node, await missingCharset(node, body));
  const hint = Array.from(found, ([node, charset]) => charset ?? (node.charset || '')).find(
    (name) => !SAYS_NOTHING.test(name),
  );
  return Buffer.concat(
    chunks.map((chunk) => {
      if (chunk.type !== 'node') return chunk.value;
      const [head, charset] = [headersInUtf8(chunk.getHeaders(), hint), found.get(chunk)];
      return Buffer.from(charset ? withCharset(head, chunk, charset) : head);
    }),
  );
}
