import { breathe } from '../breathe.js';
import { readBlob } from '../database/blobs.js';
import type { Database } from '../database/database.js';
import type { MessageRow } from '../database/tables.js';
import { PagepostError } from '../error.js';
import type { Mailbox } from '../text/address.js';
import { wordsOf } from './words.js';

export type FolderName = MessageRow['folder'];

/** A message as a list shows it. */
export interface MessageSummary extends Pick<MessageRow, 'id' | 'folder' | 'kind' | 'subject' | 'size' | 'problem'> {
  from: Mailbox;
  date: Date;
  unread: boolean;
  hasAttachments: boolean;
}

export interface Listing {
  total: number;
  messages: MessageSummary[];
}

export const CHANGES = {
  read: { unread: 0 },
  unread: { unread: 1 },
  delete: { folder: 'trash' },
  restore: { folder: 'inbox' },
} as const;

export function blobOwner(id: number): string {
  return `message-${id}`;
}

function toSummary({ id, folder, kind, subject, size, problem, ...row }: MessageRow): MessageSummary {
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

/** Newest first. A search finds the messages that have a word beginning with each of its words. */
export async function listMessages(
  database: Database,
  { folder, search = '', offset = 0, limit }: { folder: FolderName; search?: string; offset?: number; limit: number },
): Promise<Listing> {
  const { queries } = database;
  const starts = wordsOf(search).slice(0, 20);
  if (search.trim() && !starts.length) return { total: 0, messages: [] };
  let found = queries.selectFrom('messages').where('folder', '=', folder);
  if (starts.length) {
    found = found.where(
      'id',
      'in',
      queries.selectFrom('message_words').select('rowid').where(database.hasWords('message_words', starts)),
    );
  }
  const { total } = await found.select(({ fn }) => fn.countAll().as('total')).executeTakeFirstOrThrow();
  // The ids come from the index alone, counted from the nearer end, so that a late page costs little more than the first.
  const after = Number(total) - offset - limit;
  const [order, skip, take] =
    after < offset
      ? (['asc', Math.max(after, 0), Math.max(limit + Math.min(after, 0), 0)] as const)
      : (['desc', offset, limit] as const);
  const page = await found.select('id').orderBy('at', order).orderBy('id', order).limit(take).offset(skip).execute();
  const rows = await queries
    .selectFrom('messages')
    .selectAll()
    .where('id', 'in', [0, ...page.map(({ id }) => id)])
    .execute();
  return { total: Number(total), messages: rows.sort((a, b) => b.at - a.at || b.id - a.id).map(toSummary) };
}

export async function countUnread({ queries }: Database): Promise<number> {
  const query = queries.selectFrom('messages').where((where) => where.and({ folder: 'inbox', unread: 1 }));
  return Number((await query.select(({ fn }) => fn.countAll().as('count')).executeTakeFirstOrThrow()).count);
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
export async function changeMessages(database: Database, ids: number[], change: keyof typeof CHANGES): Promise<number> {
  const { numUpdatedRows } = await database.transaction((db) =>
    db
      .updateTable('messages')
      .set(CHANGES[change])
      .where('id', 'in', [0, ...ids])
      .executeTakeFirstOrThrow(),
  );
  return Number(numUpdatedRows);
}

/** Removes what is in the Trash for good, attachments and all. Returns how many. */
export async function emptyTrash(database: Database): Promise<number> {
  for (let removed = 0; ; await breathe()) {
    const count = await database.transaction(async (db) => {
      const rows = await database
        .locking(db.selectFrom('messages').select('id').where('folder', '=', 'trash').limit(50))
        .execute();
      const ids = rows.map(({ id }) => id);
      if (!ids.length) return 0;
      await db.deleteFrom('blobs').where('owner', 'in', ids.map(blobOwner)).execute();
      await db.deleteFrom('message_words').where('rowid', 'in', ids).execute();
      await db.deleteFrom('messages').where('id', 'in', ids).execute();
      return ids.length;
    });
    if (!count) return removed;
    removed += count;
  }
}
