// The queries behind worker/diagnosis.ts and worker/runs.ts.

import type { Database } from '../../database/database.js';
import type { DeliveryRow } from '../../database/tables.js';
import type { Transaction } from '../context.js';
import type { CountChanges } from './counts.js';

/** Stands in `claim` for a delivery whose last refusal has not been shown to be about its recipient. */
export const DOUBTFUL = 'doubtful';

/** Another worker may have met the same trouble a moment sooner. */
const SOONER_MS = 1000;

/** Some addresses that this transport has really taken lately. */
export async function lastAccepted({ queries }: Database, transport: string, most: number): Promise<string[]> {
  const recent = queries
    .selectFrom('mailings')
    .select('id')
    .where('sent', '>', 0)
    .orderBy('created_at', 'desc')
    .limit(5);
  const found = new Set<string>();
  for (const { id } of await recent.execute()) {
    const rows = await queries
      .selectFrom('deliveries')
      .select(['email', 'transport', 'reason_data'])
      .where((where) => where.and({ mailing_id: id, state: 'sent', due_at: 0 }))
      .orderBy('position', 'desc')
      .limit(20)
      .execute();
    for (const row of rows) if (row.transport === transport && !row.reason_data) found.add(row.email);
  }
  return [...found].slice(0, most);
}

/** Has the last untried delivery go next, and one from the middle. Dead addresses often stand together in a list. */
export async function bringSamplesForward({ database, db }: Transaction, id: string): Promise<number[]> {
  const untried = db
    .selectFrom('deliveries')
    .select('position')
    .where((where) => where.and({ mailing_id: id, state: 'queued', due_at: 0 }));
  const pick = async (query: typeof untried): Promise<number | undefined> =>
    (await database.locking(query.limit(1), 'skip').executeTakeFirst())?.position;
  const [first, last] = [await pick(untried.orderBy('position')), await pick(untried.orderBy('position', 'desc'))];
  if (!first || !last) return [];
  const middle = await pick(untried.where('position', '>=', Math.floor((first + last) / 2)).orderBy('position'));
  const positions = [...new Set([middle ?? last, last])];
  await db
    .updateTable('deliveries')
    .set({ due_at: -1 })
    .where('mailing_id', '=', id)
    .where('position', 'in', positions)
    .execute();
  return positions;
}

/** Undoes a transport's doubtful refusals since a time: each delivery gets its try back, and is due again. */
export async function requeueDoubtful(
  { database, db, now }: Transaction,
  counts: CountChanges,
  { mailingId, transport, since }: { mailingId: string; transport: string; since: number },
): Promise<Pick<DeliveryRow, 'email' | 'reply'>[]> {
  const doubtful = db
    .selectFrom('deliveries')
    .select(['position', 'email', 'reply'])
    .where((where) => where.and({ mailing_id: mailingId, transport, claim: DOUBTFUL }))
    .where('updated_at', '>=', since - SOONER_MS);
  const failed = await database.locking(doubtful.where('state', '=', 'failed')).execute();
  const putOff = await database
    .locking(doubtful.where('state', '=', 'queued').where('due_at', '>', 0), 'skip')
    .execute();
  const positions = [...failed, ...putOff].map(({ position }) => position);
  if (!positions.length) return [];
  await db
    .updateTable('deliveries')
    .set((eb) => ({ state: 'queued', attempts: eb('attempts', '-', 1), claim: null, due_at: now, updated_at: now }))
    .where('mailing_id', '=', mailingId)
    .where('position', 'in', positions)
    .execute();
  counts.move(mailingId, 'failed', 'queued', failed.length);
  return failed;
}
