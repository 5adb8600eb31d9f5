import { PagepostError } from '../../base/error.js';
import { yieldToEventLoop } from '../../base/event-loop.js';
import { t } from '../../base/i18n.js';
import type { Database } from '../../database/database.js';
import { contains } from '../../database/database.js';
import type { DeliveryState } from '../../database/tables.js';
import type { Addressee } from '../../message/build.js';
import type { Delivery, Mailing } from '../mailing.js';
import { toAddressee, toDelivery } from '../mailing.js';

export interface DeliveryFilter {
  state?: DeliveryState;
  /** Part of the address or the name. */
  search?: string;
  /** The position after which to start. */
  after?: number;
}

/** A search looks through this many at a time, so that a million rows never hold up the host. */
const SCAN_ROWS = 5000;

/** In order of position, read a little at a time. */
export async function* readDeliveries(
  database: Database,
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
  const span = search || (state && !isIndexed) ? SCAN_ROWS : total;

  for (let from = after, limit = 100; from < total; limit = 500) {
    const rows = await query
      .where('position', '>', from)
      .where('position', '<=', from + span)
      .orderBy('position')
      .limit(limit)
      .execute();
    yield* rows.map(toDelivery);
    from = (rows.length === limit && rows.at(-1)?.position) || from + span;
    await yieldToEventLoop();
  }
}

export async function readAddressee(database: Database, id: string, position: number): Promise<Addressee & Delivery> {
  const row = await database.queries
    .selectFrom('deliveries')
    .selectAll()
    .where((where) => where.and({ mailing_id: id, position }))
    .executeTakeFirst();
  if (!row)
    throw new PagepostError('not-found', t('This mailing has no such delivery, or its recipients have been removed.'));
  return { ...toAddressee(row), ...toDelivery(row) };
}
