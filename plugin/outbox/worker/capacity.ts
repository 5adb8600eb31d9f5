import type { Transaction } from '../context.js';
import type { HealthChange } from '../store/health.js';
import { syncHealth } from '../store/health.js';
import type { Allowance } from '../store/rate-limits.js';
import { hasRates, readAllowance, recordUsage } from '../store/rate-limits.js';
import type { Pool } from './pool.js';

/** A pool as it stood when the transaction began. */
export interface PoolState {
  pool: Pool;
  healthChange: HealthChange | undefined;
  excessBytes: number;
}

/** What a transport can take in this cycle. */
export interface Capacity extends PoolState {
  allowance: Allowance;
  /** Set during a back-off, or when its quota is used up: the milliseconds until it is worth trying again. */
  unavailableMs: number | undefined;
  /** The mailings that it is not given just now, each with the end of that back-off by the database's clock. */
  backedOff: Map<string, number>;
  /** Someone has asked to try it again now, or it has taken other mail. */
  isBackoffCleared: boolean;
}

/**
 * Stores a pool's health, and reads what it may do. After a provider's limit, every worker backs off. After a failed
 * connection or login, only the worker that met it does: another may have a better network, or the corrected password.
 */
export async function readCapacity(tx: Transaction, state: PoolState): Promise<Capacity> {
  const { db, now } = tx;
  const { transport, backoffMs } = state.pool;
  // The row is also the lock under which workers share the rates.
  const health = await syncHealth(tx, transport.name, state.healthChange, hasRates(transport));
  await recordUsage(db, now, transport, 0, state.excessBytes);
  const allowance = await readAllowance(db, now, transport);
  const backedOff = new Map(
    [...state.pool.runs].flatMap(([id, { backoffUntil }]) => (backoffUntil > now ? [[id, backoffUntil]] : [])),
  );
  const isBackoffCleared =
    (backoffMs > 0 || backedOff.size > 0) && !health.fault && state.pool.healthChange === state.healthChange;
  if (isBackoffCleared) backedOff.clear();
  const waits = [
    isBackoffCleared ? 0 : backoffMs,
    health.fault === 'limit' ? health.rest_until - now : 0,
    allowance.refill?.isQuota ? allowance.refill.at - now : 0,
  ];
  return { allowance, backedOff, isBackoffCleared, unavailableMs: Math.max(...waits) || undefined, ...state };
}
