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

export async function* streamBlob({ queries }: Database, owner: string, name: string): AsyncGenerator<Buffer> {
  for (let piece = 0; ; piece++) {
    const row = await queries
      .selectFrom('blobs')
      .select('data')
      .where((where) => where.and({ owner, name, piece }))
      .executeTakeFirst();
    if (row) yield row.data;
    if (!row || row.data.length < PIECE_BYTES) return;
  }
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
