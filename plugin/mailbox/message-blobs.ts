// A message's bytes, written and read so that the host's event loop is never held for long.
import { yieldToEventLoop } from '../base/event-loop.js';
import { newId } from '../base/id.js';
import { type Bytes, inPieces, streamBlob, writeBlob, writeLargeBlob } from '../database/blobs.js';
import type { Database, Queries } from '../database/database.js';
import type { MessageRow } from '../database/tables.js';

/** SQLite copies all of a transaction from its log at once, on the host's thread. */
const LARGEST_IN_ONE_COMMIT = 4_000_000;
/** The upload that stands for a message's bytes until the message is stored. No user has its `user_id`. */
const UNFINISHED = { user_id: '\nmailbox', name: '', type: 'message/rfc822', size: 0 };

export function ownerOf({ id, blob_owner }: Pick<MessageRow, 'id' | 'blob_owner'>): string {
  return blob_owner ?? `message-${id}`;
}

/** In pieces, with turns for the event loop between them. */
export async function* paced(bytes: Uint8Array): AsyncGenerator<Buffer> {
  for await (const piece of inPieces([bytes])) {
    yield piece;
    await yieldToEventLoop();
  }
}

export function writeMessageBlob(db: Queries, owner: string, name: string, bytes: Buffer): Promise<void> {
  return writeBlob(db, owner, name, paced(bytes));
}

export async function bytesOf(content: Bytes): Promise<Buffer> {
  const pieces: Buffer[] = [];
  for await (const piece of inPieces(content)) {
    pieces.push(piece);
    await yieldToEventLoop();
  }
  return Buffer.concat(pieces);
}

export function readMessageBlob(database: Database, owner: string, name: string): Promise<Buffer> {
  return bytesOf(streamBlob(database, owner, name));
}

/**
 * Writes a large message's bytes in short transactions, before the one that stores the message, and gives their owner.
 * Until `settleBytes` they count as an upload, so that the sweep of old uploads removes what a crash leaves.
 */
export async function writeAhead(database: Database, raw: Buffer): Promise<string | null> {
  if (raw.length <= LARGEST_IN_ONE_COMMIT) return null;
  const id = newId();
  await database.transaction((db, now) =>
    db
      .insertInto('uploads')
      .values({ ...UNFINISHED, id, created_at: now })
      .execute(),
  );
  await writeLargeBlob(database, id, 'raw', paced(raw));
  return id;
}

/** Gives the bytes to the new message `id`, or drops them if there is none, inside the transaction that decides it. */
export async function settleBytes(
  db: Queries,
  id: number | undefined,
  raw: Buffer,
  writtenAs: string | null,
): Promise<void> {
  if (writtenAs) {
    await db.deleteFrom('uploads').where('id', '=', writtenAs).execute();
    if (!id) await db.deleteFrom('blobs').where('owner', '=', writtenAs).execute();
  } else if (id) await writeMessageBlob(db, ownerOf({ id, blob_owner: null }), 'raw', raw);
}
