// Each transport's fault and back-off, as all workers and the screens see them.
import type { Database } from '../../database/database.js';
import type { Queries } from '../../database/queries.js';
import type { Tables } from '../../database/tables.js';
import type { Fault } from '../../transport/transport.js';
import type { Transaction } from '../context.js';
import { lockTransport, selectTransport } from './statements.js';

export type Health = Tables['transports'];

/** A fault, or `null` when the transport works again. */
export type HealthChange = { fault: Fault; reason: string; backoffMs: number } | null;

const HEALTHY = { fault: '', reason: '', rest_until: 0 };

/** Stores a change, if there is one, and gives the result. With `lock`, the row stays locked until the commit. */
export async function syncHealth(
  tx: Transaction,
  name: string,
  change: HealthChange | undefined,
  lock: boolean,
): Promise<Health> {
  const { database, db, now } = tx;
  const read = async (): Promise<Health | undefined> =>
    (await (lock ? lockTransport : selectTransport)(tx, { name })).rows[0];
  const stored = await read();
  if (stored && change === undefined) return stored;
  if (!stored) await database.insertIfNew(db.insertInto('transports').values({ name, ...HEALTHY }));

  const update = db.updateTable('transports').where('name', '=', name);
  if (change) {
    await update.set({ fault: change.fault, reason: change.reason, rest_until: now + change.backoffMs }).execute();
  } else if (change === null) {
    // One worker's success does not lift a provider's limit that another has met.
    await update
      .set(HEALTHY)
      .where((eb) => eb.or([eb('fault', '!=', 'limit'), eb('rest_until', '<=', now)]))
      .execute();
  }
  return (await read()) ?? { name, ...HEALTHY };
}

export function readFaults({ queries }: Database): Promise<Health[]> {
  return queries.selectFrom('transports').selectAll().where('fault', '!=', '').execute();
}

/** Ends every back-off, so that the transports are tried again at once. */
export async function clearBackoffs(db: Queries): Promise<void> {
  await db.updateTable('transports').set(HEALTHY).execute();
}
