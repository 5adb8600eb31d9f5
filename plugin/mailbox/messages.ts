import { PagepostError } from '../base/error.js';
import { yieldToEventLoop } from '../base/event-loop.js';
import type { Address } from '../base/text/address.js';
import { readBlob } from '../database/blobs.js';
import type { Database, Queries } from '../database/database.js';
import type { MessageRow } from '../database/tables.js';
import { recount } from './folders.js';
import { forgetWords } from './word-index.js';

/** A message as a list shows it. */
export interface MessageSummary extends Pick<MessageRow, 'id' | 'folder' | 'kind' | 'subject' | 'size' | 'problem'> {
  from: Address;
  date: Date;
  unread: boolean;
  hasAttachments: boolean;
}

export const CHANGES = {
  read: { unread: 0 },
  unread: { unread: 1 },
  delete: { folder: 'trash' },
  restore: { folder: 'inbox' },
} as const;

export type MessageChange = keyof typeof CHANGES;

export function blobOwner(id: number): string {
  return `message-${id}`;
}

export function toSummary({ id, folder, kind, subject, size, problem, ...row }: MessageRow): MessageSummary {
  const from = { name: row.from_name, email: row.from_email };
  return {
    id,
    folder,
    kind,
    subject,
    from,
    date: new Date(row.at),
    size,
    problem,
    unread: Boolean(row.unread),
    hasAttachments: row.attachments > 0,
  };
}

export async function readMessage(
  database: Database,
  id: string | number,
): Promise<{ summary: MessageSummary; raw: Buffer }> {
  const number = /^\d{1,15}$/.test(String(id)) ? Number(id) : 0;
  const row = await database.queries.selectFrom('messages').selectAll().where('id', '=', number).executeTakeFirst();
  if (!row) throw new PagepostError('not-found', `There is no message "${id}" in the mailbox.`);
  return { summary: toSummary(row), raw: await readBlob(database, blobOwner(row.id), 'raw') };
}

/** Returns how many of them exist. */
export function updateMessages(database: Database, ids: number[], change: MessageChange): Promise<number> {
  return database.transaction(async (db) => {
    const before = await database
      .locking(
        db
          .selectFrom('messages')
          .select(['id', 'folder', 'unread'])
          .where('id', 'in', [0, ...ids]),
      )
      .execute();
    await db
      .updateTable('messages')
      .set(CHANGES[change])
      .where('id', 'in', [0, ...before.map(({ id }) => id)])
      .execute();
    await recount(
      db,
      before,
      before.map((row) => ({ ...row, ...CHANGES[change] })),
    );
    return before.length;
  });
}

/** Inside the caller's transaction, which has locked the rows. */
export async function removeMessages(db: Queries, rows: Pick<MessageRow, 'id' | 'folder' | 'unread'>[]): Promise<void> {
  const ids = rows.map(({ id }) => id);
  await db.deleteFrom('blobs').where('owner', 'in', ids.map(blobOwner)).execute();
  await forgetWords(db, ids);
  await db.deleteFrom('messages').where('id', 'in', ids).execute();
  await recount(db, rows, []);
}

/** Removes what is in the Trash for good, attachments and all. Returns how many. */
export async function removeTrashed(database: Database): Promise<number> {
  for (let removed = 0; ; await yieldToEventLoop()) {
    const count = await database.transaction(async (db) => {
      const rows = await database
        .locking(db.selectFrom('messages').select(['id', 'folder', 'unread']).where('folder', '=', 'trash').limit(50))
        .execute();
      if (rows.length) await removeMessages(db, rows);
      return rows.length;
    });
    if (!count) return removed;
    removed += count;
  }
}
