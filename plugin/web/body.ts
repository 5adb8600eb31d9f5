import { Readable } from 'node:stream';
import busboy from 'busboy';
import type { Request } from 'express';
import { clauseOf, PagepostError } from '../base/error.js';
import { currentLanguage, inLanguage, t } from '../base/i18n.js';
import { slicesOf } from '../base/text/file-bytes.js';
import { isWholeForm } from './form-length.js';
import { contentOf, hostFilesOf, middlewareOrderError } from './host-files.js';
import type { Fields } from './route.js';
import { MOST_VALUES, tooManyValues } from './shape.js';

export interface BodyReader {
  /** The most that the fields may come to, files apart. */
  mostBytes: number;
  /** Takes a file, knowing the fields that came before it, and gives the value that it stands as. */
  onFile?(
    field: string,
    about: { name: string; type: string },
    content: AsyncIterable<Buffer>,
    before: Fields,
  ): Promise<string>;
}

const MOST_FILES = 50;

const tooManyFiles = (): PagepostError =>
  new PagepostError('limit', t('At most {most, number} files can be uploaded at once.', { most: MOST_FILES }));

const tooLarge = (): PagepostError =>
  new PagepostError('limit', t('The request is too large. Upload a long list as a file.'));

function append(fields: Fields, name: string, value: string): void {
  const earlier = fields[name];
  if (Array.isArray(earlier)) earlier.push(value);
  else fields[name] = earlier === undefined ? value : [earlier, value];
}

/** A name that comes more than once gives a list. */
export function parseQuery(query: string): Fields {
  const fields: Fields = Object.create(null);
  for (const [name, value] of new URLSearchParams(query)) append(fields, name, value);
  return fields;
}

function parseText(text: string, type: string): Fields {
  if (!/json/i.test(type)) {
    if (text.split('&', MOST_VALUES + 1).length > MOST_VALUES) throw tooManyValues();
    return parseQuery(text);
  }
  try {
    return Object(JSON.parse(text || '{}'));
  } catch (error) {
    throw new PagepostError(
      'bad-request',
      t('The request is not valid JSON: {problem}.', { problem: clauseOf(error) }),
      { cause: error },
    );
  }
}

function readMultipart(request: Request, source: Readable, { mostBytes, onFile }: BodyReader): Promise<Fields> {
  const fields: Fields = Object.create(null);
  let bytes = 0;
  // The parser's events come from the socket, outside the request's language.
  const language = currentLanguage();
  // Each part waits for the one before, so that the fields keep their order.
  let done = Promise.resolve();
  return new Promise<Fields>((resolve, reject) => {
    const parser = busboy({
      headers: request.headers,
      defParamCharset: 'utf8',
      limits: { fieldSize: mostBytes + 1, files: MOST_FILES },
    });
    const inTurn = (step: () => Promise<void> | void): void => {
      done = done.then(() => inLanguage(language, step));
      done.catch(reject);
    };
    parser.on('field', (name, value) => {
      bytes += name.length + Buffer.byteLength(value) + 50;
      if (bytes > mostBytes) reject(inLanguage(language, tooLarge));
      else inTurn(() => append(fields, name, value));
    });
    parser.on('file', (field, content, { filename: name, mimeType: type }) => {
      content.on('error', reject);
      // A file input that is left empty sends a part with no name.
      if (!name || !onFile) content.resume();
      else inTurn(async () => append(fields, field, await onFile(field, { name, type }, content, fields)));
    });
    parser.on('filesLimit', () => reject(inLanguage(language, tooManyFiles)));
    parser.on('error', reject).on('close', () => inTurn(() => resolve(fields)));
    source.on('error', (error) => parser.destroy(error)).pipe(parser);
  }).catch((error: unknown) => {
    source.unpipe().resume();
    throw error instanceof PagepostError
      ? error
      : new PagepostError('bad-request', t('The form could not be read: {problem}.', { problem: clauseOf(error) }), {
          cause: error,
        });
  });
}

/** A long list of one name may come out of the host's parser as an object with numbers for keys. */
function asParsedByHost(body: unknown, type: string): Fields {
  if (typeof body === 'string' || Buffer.isBuffer(body)) return parseText(String(body), type);
  const isList = (value: unknown): value is object =>
    !/json/i.test(type) && typeof value === 'object' && value !== null;
  return Object.fromEntries(
    Object.entries(Object(body)).map(([name, value]) => [name, isList(value) ? Object.values(value) : value]),
  );
}

/** Takes the files from where the host's parser has put them, and refuses a form of which a part is missing. */
async function readMultipartFromHost(request: Request, type: string, reader: BodyReader): Promise<Fields> {
  const { body } = request;
  if (Buffer.isBuffer(body)) return readMultipart(request, Readable.from(slicesOf(body)), reader);
  const fields: Fields = Object.assign(Object.create(null), asParsedByHost(body, type));
  if (!reader.onFile) return fields;
  const files = hostFilesOf(request);
  if (files && files.length > MOST_FILES) throw tooManyFiles();
  const isWhole = isWholeForm(request, fields, files ?? []) ?? files !== undefined;
  if (!isWhole) throw middlewareOrderError();
  for (const file of files ?? [])
    append(fields, file.field, await reader.onFile(file.field, file, contentOf(file), fields));
  return fields;
}

export async function readBytes(request: Request, most: number): Promise<Buffer> {
  const chunks: Buffer[] = [];
  let bytes = 0;
  for await (const chunk of request.iterator({ destroyOnReturn: false })) {
    bytes += chunk.length;
    if (bytes > most) break;
    chunks.push(chunk);
  }
  if (bytes <= most) return Buffer.concat(chunks);
  request.resume();
  throw tooLarge();
}

/** The fields of a POST, whether or not the host has read them first. */
export async function readBody(request: Request, reader: BodyReader): Promise<Fields> {
  const type = request.headers['content-type'] ?? '';
  if (/^multipart\//i.test(type))
    return request.readableEnded
      ? readMultipartFromHost(request, type, reader)
      : readMultipart(request, request, reader);
  if (request.readableEnded) return asParsedByHost(request.body, type);
  return parseText(String(await readBytes(request, reader.mostBytes)), type);
}
