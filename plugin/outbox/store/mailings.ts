import { type ExpressionBuilder, type ExpressionWrapper, type SqlBool, sql } from 'kysely';
import { PagepostError } from '../../base/error.js';
import { t } from '../../base/i18n.js';
import { shownName } from '../../base/reasons.js';
import { readBlob } from '../../database/blobs.js';
import type { Database } from '../../database/database.js';
import { contains } from '../../database/database.js';
import type { Tables } from '../../database/tables.js';
import type { Content } from '../../message/content.js';
import { type Mailing, type MailingState, toMailing } from '../mailing.js';

export interface MailingFilter {
  senderId?: string;
  /** Part of the page's title or the subject. */
  page?: string;
  state?: MailingState;
  offset?: number;
}

const BATCH = 100;

export function noSuchMailing(id: string): PagepostError {
  return new PagepostError('not-found', t('There is no mailing "{id}".', { id }));
}

export async function readMailing(database: Database, id: string): Promise<Mailing> {
  const row = await database.queries.selectFrom('mailings').selectAll().where('id', '=', id).executeTakeFirst();
  if (!row || row.status === 'preparing') throw noSuchMailing(id);
  return toMailing(row);
}

/** The twin, in SQL, of `stateOf`. */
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

/** Newest first, read a little at a time. */
export async function* readMailings(
  database: Database,
  { senderId, page, state, offset = 0 }: MailingFilter,
): AsyncGenerator<Mailing> {
  let all = database.queries.selectFrom('mailings').selectAll().where('status', '!=', 'preparing');
  if (senderId !== undefined) all = all.where('sender_id', '=', senderId);
  if (page) all = all.where((eb) => eb.or([contains('page', page), contains('subject', page)]));
  if (state) all = all.where((eb) => hasState(eb, state));
  all = all.orderBy('created_at', 'desc').orderBy('id', 'desc').limit(BATCH);
  for (let query = all.offset(offset); ; ) {
    const rows = await query.execute();
    yield* rows.map(toMailing);
    const last = rows[BATCH - 1];
    if (!last) return;
    query = all.where((eb) => eb(eb.refTuple('created_at', 'id'), '<', eb.tuple(last.created_at, last.id)));
  }
}

export async function readContent(database: Database, id: string): Promise<Content> {
  return JSON.parse(String(await readBlob(database, id, 'content')));
}

/** Who did what, oldest first. */
export async function readActions(database: Database, id: string): Promise<{ at: Date; who: string; what: string }[]> {
  const query = database.queries.selectFrom('actions').select(['at', 'who', 'what']).where('mailing_id', '=', id);
  return (await query.orderBy('at').execute()).map((action) => ({
    ...action,
    at: new Date(action.at),
    who: shownName(action.who),
  }));
}

export async function isPausedByAdmin(db: Database['queries'], id: string): Promise<boolean> {
  const query = db.selectFrom('mailings').select(['status', 'reason_data', 'sender_name']).where('id', '=', id);
  const row = await query.executeTakeFirst();
  if (row?.status !== 'paused') return false;
  if (row.reason_data) return JSON.parse(row.reason_data).values?.byAdmin === true;
  // Format 1 kept only the name of whoever paused it.
  const last = await db
    .selectFrom('actions')
    .select(['who', 'what'])
    .where('mailing_id', '=', id)
    .where('what', 'in', ['pause', 'resume'])
    .orderBy('at', 'desc')
    .executeTakeFirst();
  return last?.what === 'pause' && last.who !== row.sender_name;
}

/** How many people these senders have mailed or tried again in the last hour, mailings still being queued included. */
export function recentRecipients(database: Database, senders: { id: string } | { prefix: string }): Promise<number> {
  return database.transaction(async (db, now) => {
    const own = db
      .selectFrom('mailings')
      .where((eb) =>
        'id' in senders ? eb('sender_id', '=', senders.id) : eb('sender_id', 'like', `${senders.prefix}%`),
      );
    const queued = await own
      .select(sql<number | null>`sum(queued + sending + sent + failed + ${sql.ref('unknown')})`.as('total'))
      .where('created_at', '>', now - 3_600_000)
      .executeTakeFirstOrThrow();
    const again = await own
      .innerJoin('actions', 'actions.mailing_id', 'mailings.id')
      .select(({ fn }) => fn.sum('actions.tries').as('total'))
      .where('actions.at', '>', now - 3_600_000)
      .executeTakeFirstOrThrow();
    return Number(queued.total) + Number(again.total);
  });
}

/** How many deliveries are queued in mailings that have started, or should have. */
export async function countOutstanding(database: Database): Promise<number> {
  const query = database.queries.selectFrom('mailings').where('status', 'in', ['active', 'paused', 'held']);
  return Number((await query.select(({ fn }) => fn.sum('queued').as('total')).executeTakeFirstOrThrow()).total);
}
