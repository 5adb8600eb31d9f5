import { type ExpressionBuilder, type ExpressionWrapper, type SqlBool, sql } from 'kysely';
import { PagepostError } from '../../base/error.js';
import { yieldToEventLoop } from '../../base/event-loop.js';
import { contains } from '../../database/database.js';
import type { DeliveryRow, DeliveryState, Tables } from '../../database/tables.js';
import type { Addressee } from '../../message/build.js';
import type { OutboxContext } from '../context.js';
import { type Delivery, type Mailing, type MailingState, toMailing } from '../mailing.js';
import { toAddressee } from '../worker/due.js';

export interface MailingFilter {
  senderId?: string;
  /** Part of the page's title or the subject. */
  page?: string;
  state?: MailingState;
  offset?: number;
  limit: number;
}

export interface DeliveryFilter {
  state?: DeliveryState;
  /** Part of the address or the name. */
  search?: string;
  /** The position after which to start. */
  after?: number;
}

export function noSuchMailing(id: string): PagepostError {
  return new PagepostError('not-found', `There is no mailing "${id}".`);
}

export async function readMailing({ database }: OutboxContext, id: string): Promise<Mailing> {
  const row = await database.queries.selectFrom('mailings').selectAll().where('id', '=', id).executeTakeFirst();
  if (!row || row.status === 'preparing') throw noSuchMailing(id);
  return toMailing(row);
}

/** The twin, in SQL, of how `toMailing` works out the state. */
function hasState(
  eb: ExpressionBuilder<Tables, 'mailings'>,
  state: MailingState,
): ExpressionWrapper<Tables, 'mailings', SqlBool> {
  const isOpen = eb.or([eb('queued', '>', 0), eb('sending', '>', 0)]);
  if (state === 'cancelled') return eb('status', '=', state);
  if (state === 'done') return eb.and([eb('status', '!=', 'cancelled'), eb.not(isOpen)]);
  if (state !== 'queued' && state !== 'sending') return eb.and([isOpen, eb('status', '=', state)]);
  return eb.and([isOpen, eb('status', '=', 'active'), eb('started_at', state === 'queued' ? 'is' : 'is not', null)]);
}

/** Newest first. */
export async function listMailings(
  { database }: OutboxContext,
  { senderId, page, state, offset = 0, limit }: MailingFilter,
): Promise<Mailing[]> {
  let query = database.queries.selectFrom('mailings').selectAll().where('status', '!=', 'preparing');
  if (senderId !== undefined) query = query.where('sender_id', '=', senderId);
  if (page) query = query.where((eb) => eb.or([contains('page', page), contains('subject', page)]));
  if (state) query = query.where((eb) => hasState(eb, state));
  return (await query.orderBy('created_at', 'desc').orderBy('id').limit(limit).offset(offset).execute()).map(toMailing);
}

function toDelivery({
  position,
  email,
  name,
  state,
  reply,
  attempts,
  transport,
  queue_id,
  updated_at,
}: DeliveryRow): Delivery {
  return {
    position,
    email,
    name,
    state,
    reply,
    attempts,
    transport,
    queueId: queue_id,
    updatedAt: new Date(updated_at),
  };
}

/** A search looks through this many at a time, so that a million rows never hold up the host. */
const STRIDE = 5000;

/** In order of position, read a little at a time. */
export async function* readDeliveries(
  { database }: OutboxContext,
  { id, counts }: Mailing,
  { state, search, after = 0 }: DeliveryFilter = {},
): AsyncGenerator<Delivery> {
  let query = database.queries.selectFrom('deliveries').selectAll().where('mailing_id', '=', id);
  if (state) query = query.where('state', '=', state);
  if (search) query = query.where((eb) => eb.or([contains('email', search), contains('name', search)]));
  // An ended delivery has no due time, and saying so lets the index give them in order.
  const isIndexed = state !== undefined && state !== 'queued' && state !== 'sending';
  if (isIndexed) query = query.where('due_at', '=', 0);
  const total = Object.values(counts).reduce((sum, count) => sum + count);
  const stride = search || (state && !isIndexed) ? STRIDE : total;

  for (let from = after, limit = 100; from < total; limit = 500) {
    const rows = await query
      .where('position', '>', from)
      .where('position', '<=', from + stride)
      .orderBy('position')
      .limit(limit)
      .execute();
    yield* rows.map(toDelivery);
    from = (rows.length === limit && rows.at(-1)?.position) || from + stride;
    await yieldToEventLoop();
  }
}

/** Who did what, oldest first. */
export function readActions(
  { database }: OutboxContext,
  id: string,
): Promise<{ at: number; who: string; what: string }[]> {
  return database.queries
    .selectFrom('actions')
    .select(['at', 'who', 'what'])
    .where('mailing_id', '=', id)
    .orderBy('at')
    .execute();
}

/** How many people these senders' mailings of the last hour are for, those still being queued included. */
export function recentRecipients(
  { database }: OutboxContext,
  senders: { id: string } | { prefix: string },
): Promise<number> {
  return database.transaction(async (db, now) => {
    const { total } = await db
      .selectFrom('mailings')
      .select(sql<number | null>`sum(queued + sending + sent + failed + ${sql.ref('unknown')})`.as('total'))
      .where((eb) =>
        'id' in senders ? eb('sender_id', '=', senders.id) : eb('sender_id', 'like', `${senders.prefix}%`),
      )
      .where('created_at', '>', now - 3_600_000)
      .executeTakeFirstOrThrow();
    return Number(total);
  });
}

export async function readAddressee(
  { database }: OutboxContext,
  id: string,
  position: number,
): Promise<Addressee & Delivery> {
  const row = await database.queries
    .selectFrom('deliveries')
    .selectAll()
    .where((where) => where.and({ mailing_id: id, position }))
    .executeTakeFirst();
  if (!row)
    throw new PagepostError('not-found', 'This mailing has no such delivery, or its recipients have been removed.');
  return { ...toAddressee(row), ...toDelivery(row) };
}

/** How many deliveries are queued in mailings that have started, or should have. */
export async function countOutstanding({ database }: OutboxContext): Promise<number> {
  const query = database.queries.selectFrom('mailings').where('status', 'in', ['active', 'paused', 'held']);
  return Number((await query.select(({ fn }) => fn.sum('queued').as('total')).executeTakeFirstOrThrow()).total);
}
