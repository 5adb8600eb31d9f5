import { buffer } from 'node:stream/consumers';
import type { Database, Queries } from './database.js';

/** A whole number of base64 lines, and well within MySQL's packet size. */
const PIECE_BYTES = 57 * 4096;

export type Bytes = Iterable<Uint8Array | string> | AsyncIterable<Uint8Array | string>;

export async function* inPieces(content: Bytes): AsyncGenerator<Buffer> {
  let held: Buffer = Buffer.alloc(0);
  for await (const chunk of content) {
    const bytes =
      typeof chunk === 'string' ? Buffer.from(chunk) : Buffer.from(chunk.buffer, chunk.byteOffset, chunk.length);
    held = held.length ? Buffer.concat([held, bytes]) : bytes;
    for (; held.length >= PIECE_BYTES; held = held.subarray(PIECE_BYTES)) yield held.subarray(0, PIECE_BYTES);
  }
  if (held.length) yield held;
}

/** Stores `content` inside a transaction that the caller holds. */
export async function writeBlob(db: Queries, owner: string, name: string, content: Bytes): Promise<void> {
  let piece = 0;
  for await (const data of inPieces(content)) {
    await db.insertInto('blobs').values({ owner, name, piece: piece++, data }).execute();
  }
}

async function readPiece(
  { queries }: Database,
  owner: string,
  name: string,
  piece: number,
): Promise<Buffer | undefined> {
  const query = queries
    .selectFrom('blobs')
    .select('data')
    .where((where) => where.and({ owner, name, piece }));
  return (await query.executeTakeFirst())?.data;
}

export async function* streamBlob(database: Database, owner: string, name: string): AsyncGenerator<Buffer> {
  for (let piece = 0; ; piece++) {
    const data = await readPiece(database, owner, name, piece);
    if (data) yield data;
    if (!data || data.length < PIECE_BYTES) return;
  }
}

/** Reads a blob's bytes from `start` up to `end`. */
export type BlobRange = (start: number, end: number) => AsyncIterable<Buffer>;

/** It keeps the last piece, since small reads mostly follow one another. */
export function blobRange(database: Database, owner: string, name: string): BlobRange {
  let last: { piece: number; data: Buffer | undefined } | undefined;
  return async function* (start, end) {
    for (let piece = Math.floor(start / PIECE_BYTES); piece * PIECE_BYTES < end; piece++) {
      if (last?.piece !== piece) last = { piece, data: await readPiece(database, owner, name, piece) };
      if (!last.data) return;
      yield last.data.subarray(Math.max(0, start - piece * PIECE_BYTES), end - piece * PIECE_BYTES);
    }
  };
}

export function readBlob(database: Database, owner: string, name: string): Promise<Buffer> {
  return buffer(streamBlob(database, owner, name));
}

/** Stores `content` in one short transaction for each piece, and returns its size. `check` is told the size so far. */
export async function writeLargeBlob(
  database: Database,
  owner: string,
  name: string,
  content: Bytes,
  check?: (size: number) => void,
): Promise<number> {
  let [size, piece] = [0, 0];
  for await (const data of inPieces(content)) {
    size += data.length;
    check?.(size);
    await database.transaction((db) => db.insertInto('blobs').values({ owner, name, piece, data }).execute());
    piece++;
  }
  return size;
}
