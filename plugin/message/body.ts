import { buffer } from 'node:stream/consumers';
import * as qp from 'nodemailer/lib/qp';
import { createFiller, fill, partsOf, reduceTo } from '../letter/fill.js';
import type { Template, Values } from '../letter/template.js';
import { base64Stream, type Parts, type Pieces, piecesOf, SHARED_BYTES, type Streamed } from './bytes.js';
import type { Content, FileInfo } from './content.js';
import { fileHeader, type WordCharset } from './headers.js';
import { ownFileIn } from './own-file.js';

/** A MIME entity. Its body ends with a line end. */
export interface Entity {
  headers: string[];
  body: Parts;
}

type EntityFor = (values: Values) => Entity;

/** Files up to this total are encoded once and kept. The rest are read again for each message. */
const KEPT_BYTES = 6 * 1024 * 1024;

/** As most values are: printable ASCII with no "=", and no space at the end. */
const NEEDS_NO_ESCAPE = /^[ -<>-~]*[!-<>-~]$/;

/** Each piece ends in a soft line break, so that pieces can be joined in any order. */
function quotedPrintable(text: string | Buffer): string | Buffer {
  if (!text.length) return '';
  const lines = qp.wrap(typeof text === 'string' && NEEDS_NO_ESCAPE.test(text) ? text : qp.encode(text), 75);
  const encoded = lines.endsWith('\r\n') ? lines : `${lines}=\r\n`;
  return encoded.length < SHARED_BYTES ? encoded : Buffer.from(encoded, 'latin1');
}

function withCrlf(text: string): string {
  return text.replace(/\r\n?|\n/g, '\r\n');
}

function textHeaders(type: string, charset: string): string[] {
  return [`Content-Type: text/${type}; charset=${charset}`, 'Content-Transfer-Encoding: quoted-printable'];
}

function utf8Entity(type: string, template: Template): EntityFor {
  const bodyFor = createFiller(template, (text) => quotedPrintable(withCrlf(text)));
  const headers = textHeaders(type, 'utf-8');
  return (values) => ({ headers, body: bodyFor(values) });
}

/** What the charset lacks becomes a character reference in HTML. Plain text has none, and goes as UTF-8 instead. */
function textEntity(type: 'plain' | 'html', template: Template, { charset, encode }: WordCharset): EntityFor {
  const unicode = utf8Entity(type, template);
  if (charset === 'utf-8') return unicode;
  const withReferences = (html: string): string =>
    html
      .replace('<meta charset="utf-8">', '')
      .replace(/\P{ASCII}/gu, (character) => (encode(character) ? character : `&#${character.codePointAt(0)};`));
  return (values) => {
    const text = withCrlf(fill(template, values));
    const bytes = encode(type === 'html' ? withReferences(text) : text);
    return bytes ? { headers: textHeaders(type, charset), body: [quotedPrintable(bytes)] } : unicode(values);
  };
}

const headerBlock = (headers: string[]): string => `${headers.join('\r\n')}\r\n\r\n`;

export function entityPieces({ headers, body }: Entity): Pieces {
  return piecesOf([headerBlock(headers), ...body]);
}

/** A boundary that starts with "=_" cannot occur in quoted-printable or base64. */
export function multipart(type: string, boundary: string, parts: Entity[]): Entity {
  const [first] = parts;
  if (first && parts.length === 1) return first;
  const delimited: Parts = [];
  for (const { headers, body } of parts) {
    delimited.push(`${delimited.length ? '\r\n' : ''}--=_${boundary}\r\n${headerBlock(headers)}`);
    for (const piece of body) delimited.push(piece);
  }
  delimited.push(`\r\n--=_${boundary}--\r\n`);
  return { headers: [`Content-Type: multipart/${type};\r\n boundary="=_${boundary}"`], body: delimited };
}

function fileEntity({ filename, type, cid }: FileInfo, body: Buffer | Streamed): Entity {
  // RFC 2046 allows no base64 around these types, and their own bytes may not be fit for SMTP.
  const safeType = /^(message|multipart)\//i.test(type) ? 'application/octet-stream' : type;
  const headers = [
    fileHeader('Content-Type', safeType, 'name', filename),
    fileHeader('Content-Disposition', cid ? 'inline' : 'attachment', 'filename', filename),
    ...(cid ? [`Content-ID: <${cid}>`] : []),
    'Content-Transfer-Encoding: base64',
  ];
  return { headers, body: [body] };
}

/** Returns the test of whether someone gets an inline file. One that only some branches show is for those alone. */
function recipientsOf(cid: string, html: Template): (values: Values) => boolean {
  const mentions = reduceTo(html, (part) => typeof part === 'string' && part.includes(`cid:${cid}`));
  return (values) => !mentions.length || partsOf(mentions, values).length > 0;
}

/** Encodes once all that is the same for everybody, and returns a function that adds one recipient's values. */
export async function prepareBody(
  content: Content,
  charset: WordCharset,
  openFile: (index: number) => AsyncIterable<Buffer>,
): Promise<EntityFor> {
  const inline: { entity: Entity; isFor(values: Values): boolean }[] = [];
  const attached: EntityFor[] = [];
  let kept = 0;
  for (const [index, file] of content.files.entries()) {
    const encoded = base64Stream({ length: file.size, open: () => openFile(index) });
    const fits = kept + file.size <= KEPT_BYTES;
    if (fits) kept += file.size;
    const body = fits ? await buffer(encoded.open()) : encoded;
    const entity = fileEntity(file, body);
    const name = Object.hasOwn(content.filenames ?? {}, file.filename) && content.filenames?.[file.filename];
    if (file.cid && content.html) inline.push({ entity, isFor: recipientsOf(file.cid, content.html) });
    else attached.push(name ? (values) => fileEntity({ ...file, filename: fill(name, values) }, body) : () => entity);
  }
  const text = textEntity('plain', content.text, charset);
  const html = content.html && textEntity('html', content.html, charset);

  function ownFiles(values: Values): Entity[] {
    const file = ownFileIn(values);
    if (!file) return [];
    return [
      fileEntity(file, base64Stream({ length: file.size, open: () => openFile(content.files.length + file.index) })),
    ];
  }

  return (values) => {
    const shown = inline.filter(({ isFor }) => isFor(values)).map(({ entity }) => entity);
    const rich = html ? [multipart('related; type="text/html"', 'related', [html(values), ...shown])] : [];
    return multipart('mixed', 'mixed', [
      multipart('alternative', 'alternative', [text(values), ...rich]),
      ...ownFiles(values),
      ...attached.map((entityFor) => entityFor(values)),
    ]);
  };
}
