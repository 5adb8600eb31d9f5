import { EVERYTHING } from '../audience/recipient.js';
import type { Suppression } from '../audience/suppressions.js';
import { counted } from '../base/text/wording.js';
import type { Database, Queries } from '../database/database.js';
import type { ResponseRow } from '../database/tables.js';
import type { OutboxContext } from '../outbox/context.js';

const SOFT_BOUNCE_MS = 90 * 86_400_000;

async function suppressionFor(
  db: Queries,
  row: ResponseRow,
  softBounces: number,
): Promise<Pick<Suppression, 'reason' | 'note'> | undefined> {
  const { kind, hard, reason, address, at } = row;
  if (kind === 'complaint' && reason === 'opt-out') return { reason: 'unsubscribed', note: '' };
  if (kind === 'complaint' && /^(abuse|fraud)$/.test(reason)) return { reason: 'complaint', note: '' };
  if (kind !== 'bounce') return undefined;
  if (hard) return { reason: 'bounce', note: reason };
  const mailings = await db
    .selectFrom('responses')
    .select('mailing_id')
    .distinct()
    .where((where) => where.and({ address, kind }))
    .where('at', '>', at - SOFT_BOUNCE_MS)
    .execute();
  return mailings.length >= softBounces
    ? { reason: 'bounce', note: `${counted(mailings.length, 'mailing')} bounced. The last: ${reason}` }
    : undefined;
}

/** Stores a response, and suppresses its address if that follows, inside the caller's transaction. */
export async function recordResponse(
  db: Queries,
  row: ResponseRow,
  { settings, suppressions }: OutboxContext,
): Promise<void> {
  await db.insertInto('responses').values(row).execute();
  const suppression = await suppressionFor(db, row, settings.mailbox.softBounces);
  if (suppression) await suppressions.store(db, row.at, { ...suppression, email: row.address, topics: [EVERYTHING] });
}

/** What came back from a mailing's recipient. */
export interface MailingResponse {
  position: number;
  email: string;
  kind: ResponseRow['kind'];
  hard: boolean;
  reason: string;
  at: Date;
  /** The message in the mailbox, unless it has been deleted. */
  messageId: number | null;
}

/** Newest first. */
export async function readResponses(
  { queries }: Database,
  mailingId: string,
  { offset = 0, limit = 50 } = {},
): Promise<MailingResponse[]> {
  const rows = await queries
    .selectFrom('responses')
    .leftJoin('messages', 'messages.id', 'responses.message_id')
    .select(['position', 'address', 'responses.kind', 'hard', 'reason', 'responses.at', 'messages.id'])
    .where('mailing_id', '=', mailingId)
    .orderBy('message_id', 'desc')
    .limit(limit)
    .offset(offset)
    .execute();
  return rows.map(({ position, address, kind, hard, reason, at, id }) => ({
    position,
    email: address,
    kind,
    hard: Boolean(hard),
    reason,
    at: new Date(at),
    messageId: id,
  }));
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
