import type { Queries } from '../../database/database.js';
import type { Tables } from '../../database/tables.js';
import type { OutboxContext } from '../context.js';
import { type Allowance, hasRates, readAllowance, recordUsage } from '../store/rate-limits.js';
import { lockTransport, selectTransport } from '../store/statements.js';
import type { HealthChange, Pool } from './pool.js';

/** A pool as it stood when the transaction began. */
export interface PoolState {
  pool: Pool;
  healthChange: HealthChange | undefined;
  excessBytes: number;
}

/** What a transport can take in this cycle. */
export interface Capacity extends PoolState {
  allowance: Allowance;
  /** Set when it rests or its quota is used up: the milliseconds until it is worth trying again. */
  unavailableMs: number | undefined;
  /** Someone has asked to try it again now. */
  isBackoffCleared: boolean;
}

const WORKING = { fault: '', reason: '', rest_until: 0 };

async function storeHealth(db: Queries, now: number, name: string, healthChange: HealthChange): Promise<void> {
  const update = db.updateTable('transports').where('name', '=', name);
  if (healthChange)
    await update
      .set({ fault: healthChange.fault, reason: healthChange.reason, rest_until: now + healthChange.backoffMs })
      .execute();
  else
    await update
      .set(WORKING)
      .where((eb) => eb.or([eb('fault', '!=', 'limit'), eb('rest_until', '<=', now)]))
      .execute();
}

/**
 * Stores the pools' healthChange and reads what each may do. A provider's limit rests every worker. A failed connection or
 * login rests only the worker that met it: another may have a better line, or the corrected password.
 */
export async function readCapacities(
  db: Queries,
  now: number,
  states: PoolState[],
  { database }: OutboxContext,
): Promise<Capacity[]> {
  const capacities: Capacity[] = [];
  for (const state of states) {
    const { transport, backoffMs } = state.pool;
    const { name } = transport;
    // The row is also the lock under which workers allocation the rates.
    const read = async (): Promise<Tables['transports'] | undefined> =>
      (await (hasRates(transport) ? lockTransport : selectTransport)({ database, db }, { name })).rows[0];
    let row = await read();
    if (!row) await database.insertIfNew(db.insertInto('transports').values({ name, ...WORKING }));
    if (state.healthChange !== undefined) await storeHealth(db, now, name, state.healthChange);
    if (!row || state.healthChange !== undefined) row = (await read()) ?? { name, ...WORKING };

    await recordUsage(db, now, transport, 0, state.excessBytes);
    const allowance = await readAllowance(db, now, transport);
    const isBackoffCleared = backoffMs > 0 && !row.fault && state.pool.healthChange === state.healthChange;
    const waits = [
      isBackoffCleared ? 0 : backoffMs,
      row.fault === 'limit' ? row.rest_until - now : 0,
      allowance.refill?.isQuota ? allowance.refill.at - now : 0,
    ];
    capacities.push({ allowance, isBackoffCleared, unavailableMs: Math.max(...waits) || undefined, ...state });
  }
  return capacities;
}

/** Ends every rest, so that the transports are tried again at once. */
export async function clearBackoffs(db: Queries): Promise<void> {
  await db.updateTable('transports').set(WORKING).execute();
}
