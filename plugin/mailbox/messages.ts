import { PagepostError } from '../base/error.js';
import { yieldToEventLoop } from '../base/event-loop.js';
import { t } from '../base/i18n.js';
import { shownReason, storedCode } from '../base/reasons.js';
import type { Address } from '../base/text/address.js';
import type { Database, Queries } from '../database/database.js';
import type { MessageRow } from '../database/tables.js';
import { countsAsReply, readAnswers } from './answers/store.js';
import { recount } from './folders.js';
import { ownerOf } from './message-blobs.js';
import { readOutcomes, type SentOutcome } from './sent/outcome.js';
import { forgetWords } from './word-index.js';

/** A message as a list shows it. */
export interface MessageSummary extends Pick<MessageRow, 'id' | 'folder' | 'kind' | 'subject' | 'size' | 'problem'> {
  from: Address;
  date: Date;
  unread: boolean;
  hasAttachments: boolean;
  /** An admin has replied, and the reply is not known to have failed. */
  answered: boolean;
  /** For a message that an admin wrote: who did, and what became of it. */
  sent: SentOutcome | null;
}

/** Where a message's bytes are. */
export interface Stored {
  id: number;
  owner: string;
  /** Only its headers could be read when it arrived. */
  isBroken: boolean;
}

export const CHANGES = {
  read: { unread: 0 },
  unread: { unread: 1 },
  delete: { folder: 'trash' },
  restore: { folder: 'inbox' },
} as const;

export type MessageChange = keyof typeof CHANGES;

/** One transaction removes no more bytes than this, or else one message. */
const REMOVED_BYTES = 5_000_000;

function toSummary({
  id,
  folder,
  kind,
  subject,
  size,
  problem,
  ...row
}: MessageRow): Omit<MessageSummary, 'answered' | 'sent'> {
  const from = { name: row.from_name, email: row.from_email };
  return {
    id,
    folder,
    kind,
    subject,
    from,
    date: new Date(row.at),
    size,
    problem: shownReason(problem, row.reason_data),
    unread: Boolean(row.unread),
    hasAttachments: row.attachments > 0,
  };
}

/** Those of these messages that exist, newest first. */
export async function readSummaries(database: Database, ids: number[]): Promise<MessageSummary[]> {
  const rows = await database.queries
    .selectFrom('messages')
    .selectAll()
    .where('id', 'in', [0, ...ids])
    .execute();
  const answers = await readAnswers(database, ids);
  const outcomes = await readOutcomes(
    database,
    rows.flatMap(({ mailing_id }) => mailing_id ?? []),
  );
  return rows
    .sort((a, b) => b.at - a.at || b.id - a.id)
    .map((row) => ({
      ...toSummary(row),
      answered: answers.get(row.id)?.some(countsAsReply) ?? false,
      sent: outcomes.get(row.mailing_id ?? '') ?? null,
    }));
}

export async function findMessage(
  database: Database,
  id: string | number,
): Promise<Stored & { summary: MessageSummary }> {
  const number = /^\d{1,15}$/.test(String(id)) ? Number(id) : 0;
  const row = await database.queries
    .selectFrom('messages')
    .select(['id', 'blob_owner', 'reason_data'])
    .where('id', '=', number)
    .executeTakeFirst();
  const [summary] = await readSummaries(database, [number]);
  if (!row || !summary) throw new PagepostError('not-found', t('There is no message "{id}" in the mailbox.', { id }));
  return { id: row.id, owner: ownerOf(row), isBroken: storedCode(row.reason_data) === 'message-broken', summary };
}

/** Returns how many of them exist. */
export function updateMessages(database: Database, ids: number[], change: MessageChange): Promise<number> {
  return database.transaction(async (db) => {
    const before = await database
      .locking(
        db
          .selectFrom('messages')
          .select(['id', 'folder', 'unread', 'mailing_id'])
          .where('id', 'in', [0, ...ids]),
      )
      .execute();
    for (const wasWritten of [false, true]) {
      const rows = before.filter(({ mailing_id }) => (mailing_id !== null) === wasWritten);
      const values = wasWritten && change === 'restore' ? ({ folder: 'sent' } as const) : CHANGES[change];
      if (!rows.length) continue;
      await db
        .updateTable('messages')
        .set(values)
        .where(
          'id',
          'in',
          rows.map(({ id }) => id),
        )
        .execute();
      await recount(
        db,
        rows,
        rows.map((row) => ({ ...row, ...values })),
      );
    }
    return before.length;
  });
}

/** Inside the caller's transaction, which has locked the rows. */
export async function removeMessages(
  db: Queries,
  rows: Pick<MessageRow, 'id' | 'folder' | 'unread' | 'blob_owner'>[],
): Promise<void> {
  const ids = rows.map(({ id }) => id);
  await db.deleteFrom('blobs').where('owner', 'in', rows.map(ownerOf)).execute();
  await forgetWords(db, ids);
  await db.deleteFrom('answers').where('message_id', 'in', ids).execute();
  await db.deleteFrom('messages').where('id', 'in', ids).execute();
  await recount(db, rows, []);
}

/** Removes what is in the Trash for good, attachments and all. Returns how many. */
export async function removeTrashed(database: Database): Promise<number> {
  for (let removed = 0; ; await yieldToEventLoop()) {
    const count = await database.transaction(async (db) => {
      const found = await database
        .locking(
          db
            .selectFrom('messages')
            .select(['id', 'folder', 'unread', 'blob_owner', 'size'])
            .where('folder', '=', 'trash')
            .limit(50),
        )
        .execute();
      let bytes = 0;
      const rows = found.filter(({ size }, index) => {
        bytes += size;
        return index === 0 || bytes <= REMOVED_BYTES;
      });
      if (rows.length) await removeMessages(db, rows);
      return rows.length;
    });
    if (!count) return removed;
    removed += count;
  }
}
