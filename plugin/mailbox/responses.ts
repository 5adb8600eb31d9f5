import type { SelectQueryBuilder } from 'kysely';
import type { SuppressionReason } from '../audience/suppressions.js';
import type { ReasonOrText } from '../base/reasons.js';
import { reason } from '../base/reasons.js';
import { EVERYTHING } from '../base/topics.js';
import type { Database, Queries } from '../database/database.js';
import type { ResponseRow, Tables } from '../database/tables.js';
import type { MailboxContext, MailingResponse } from './context.js';

const BATCH = 500;
const SOFT_BOUNCE_MS = 90 * 86_400_000;

/** Stands for `message_id` in a response that came with no message. Each kind has its own, as it is part of the key. */
export const BY_WEBHOOK = { bounce: -1, complaint: -2, delay: -3 };

async function suppressionFor(
  db: Queries,
  row: ResponseRow,
  softBounces: number,
): Promise<{ reason: SuppressionReason; note: ReasonOrText } | undefined> {
  const { kind, hard, reason: reply, address, at } = row;
  if (kind === 'complaint' && reply === 'opt-out') return { reason: 'unsubscribed', note: '' };
  if (kind === 'complaint' && /^(abuse|fraud)$/.test(reply)) return { reason: 'complaint', note: '' };
  if (kind !== 'bounce') return undefined;
  if (hard) return { reason: 'bounce', note: reply };
  const mailings = await db
    .selectFrom('responses')
    .select('mailing_id')
    .distinct()
    .where((where) => where.and({ address, kind }))
    .where('at', '>', at - SOFT_BOUNCE_MS)
    .execute();
  return mailings.length >= softBounces
    ? { reason: 'bounce', note: reason('soft-bounces', { count: mailings.length, reply }) }
    : undefined;
}

/** A provider may report one bounce both by webhook and by mail. Says whether `row` has joined such an earlier one. */
async function joinEarlier(db: Queries, row: ResponseRow): Promise<boolean> {
  const { mailing_id, position, kind } = row;
  const same = await db
    .selectFrom('responses')
    .selectAll()
    .where((where) => where.and({ mailing_id, position, kind }))
    .execute();
  const earlier = same.find(({ message_id }) => message_id < 0 || row.message_id < 0);
  if (!earlier) return false;
  const { hard, reason } = row.hard > earlier.hard ? row : earlier;
  await db
    .updateTable('responses')
    .set({ hard, reason, message_id: Math.max(row.message_id, earlier.message_id) })
    .where((where) => where.and({ mailing_id, position, message_id: earlier.message_id }))
    .execute();
  return true;
}

/** Stores a response, and suppresses its address if that follows, inside the caller's transaction. */
export async function recordResponse(
  db: Queries,
  row: ResponseRow,
  { settings, suppressions, database, events }: MailboxContext,
): Promise<void> {
  if (!(await joinEarlier(db, row))) {
    await db.insertInto('responses').values(row).execute();
    const event = { mailingId: row.mailing_id, ...toResponse(row, row.message_id < 0 ? null : row.message_id) };
    database.afterCommit(db, () => events.emit('response', event));
  }
  const suppression = await suppressionFor(db, row, settings.mailbox.softBounces);
  if (suppression) await suppressions.store(db, row.at, { ...suppression, email: row.address, topics: [EVERYTHING] });
}

function toResponse(row: ResponseRow, messageId: number | null): MailingResponse {
  const { position, address: email, kind } = row;
  return { position, email, kind, hard: Boolean(row.hard), reason: row.reason, at: new Date(row.at), messageId };
}

function newestFirst({
  queries,
}: Database): SelectQueryBuilder<Tables, 'responses', ResponseRow & { id: number | null }> {
  return queries
    .selectFrom('responses')
    .selectAll()
    .select((eb) => eb.selectFrom('messages').select('id').whereRef('id', '=', 'responses.message_id').as('id'))
    .orderBy('at', 'desc')
    .orderBy('message_id', 'desc')
    .orderBy('position', 'desc');
}

/** All that came from or for one address. */
export async function responsesFrom(
  database: Database,
  key: string,
): Promise<(MailingResponse & { mailingId: string })[]> {
  const rows = await newestFirst(database).where('address', '=', key).execute();
  return rows.map((row) => ({ mailingId: row.mailing_id, ...toResponse(row, row.id) }));
}

/** Newest first, read a little at a time. */
export async function* readResponses(
  database: Database,
  mailingId: string,
  offset = 0,
): AsyncGenerator<MailingResponse> {
  const all = newestFirst(database).where('mailing_id', '=', mailingId).limit(BATCH);
  for (let query = all.offset(offset); ; ) {
    const rows = await query.execute();
    yield* rows.map((row) => toResponse(row, row.id));
    const last = rows[BATCH - 1];
    if (!last) return;
    query = all.where((eb) =>
      eb(eb.refTuple('at', 'message_id', 'position'), '<', eb.tuple(last.at, last.message_id, last.position)),
    );
  }
}

/** How many of a mailing's recipients have responded in each way. */
export async function countResponses(
  { queries }: Database,
  mailingId: string,
): Promise<Record<ResponseRow['kind'], number>> {
  const rows = await queries
    .selectFrom('responses')
    .select(({ fn }) => ['kind', fn.count('position').distinct().as('count')])
    .where('mailing_id', '=', mailingId)
    .groupBy('kind')
    .execute();
  const none = { reply: 0, autoreply: 0, bounce: 0, delay: 0, complaint: 0 };
  return { ...none, ...Object.fromEntries(rows.map(({ kind, count }) => [kind, Number(count)])) };
}

/** The mailing that a message answers. */
export function answeredMailing(
  { queries }: Database,
  messageId: number,
): Promise<{ id: string; subject: string } | undefined> {
  return queries
    .selectFrom('responses')
    .innerJoin('mailings', 'mailings.id', 'responses.mailing_id')
    .select(['id', 'subject'])
    .where('message_id', '=', messageId)
    .executeTakeFirst();
}
