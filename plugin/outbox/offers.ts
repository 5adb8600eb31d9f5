import type { Queries } from '../database/database.js';
import type { Tables } from '../database/tables.js';
import type { OutboxContext } from './context.js';
import type { News, Pool } from './pool.js';
import { type Allowance, hasRates, readAllowance, spend } from './spending.js';
import { lockTransport, selectTransport } from './store.js';

/** A pool as it stood when the transaction began. */
export interface PoolState {
  pool: Pool;
  news: News | undefined;
  overspent: number;
}

/** What a transport can take in this turn. */
export interface Offer extends PoolState {
  allowance: Allowance;
  /** Set when it rests or its quota is used up: the milliseconds until it is worth trying again. */
  outForMs: number | undefined;
  /** Someone has asked to try it again now. */
  forgiven: boolean;
}

const WORKING = { fault: '', reason: '', rest_until: 0 };

async function storeNews(db: Queries, now: number, name: string, news: News): Promise<void> {
  const update = db.updateTable('transports').where('name', '=', name);
  if (news) await update.set({ fault: news.fault, reason: news.reason, rest_until: now + news.restMs }).execute();
  else
    await update
      .set(WORKING)
      .where((eb) => eb.or([eb('fault', '!=', 'limit'), eb('rest_until', '<=', now)]))
      .execute();
}

/**
 * Stores the pools' news and reads what each may do. A provider's limit rests every worker. A failed connection or
 * login rests only the worker that met it: another may have a better line, or the corrected password.
 */
export async function makeOffers(
  db: Queries,
  now: number,
  states: PoolState[],
  { database }: OutboxContext,
): Promise<Offer[]> {
  const offers: Offer[] = [];
  for (const state of states) {
    const { carrier, restMs } = state.pool;
    const { name } = carrier;
    // The row is also the lock under which workers share the rates.
    const read = async (): Promise<Tables['transports'] | undefined> =>
      (await (hasRates(carrier) ? lockTransport : selectTransport)({ database, db }, { name })).rows[0];
    let row = await read();
    if (!row) await database.insertIfNew(db.insertInto('transports').values({ name, ...WORKING }));
    if (state.news !== undefined) await storeNews(db, now, name, state.news);
    if (!row || state.news !== undefined) row = (await read()) ?? { name, ...WORKING };

    await spend(db, now, carrier, 0, state.overspent);
    const allowance = await readAllowance(db, now, carrier);
    const forgiven = restMs > 0 && !row.fault && state.pool.news === state.news;
    const waits = [
      forgiven ? 0 : restMs,
      row.fault === 'limit' ? row.rest_until - now : 0,
      allowance.refill?.isQuota ? allowance.refill.at - now : 0,
    ];
    offers.push({ allowance, forgiven, outForMs: Math.max(...waits) || undefined, ...state });
  }
  return offers;
}

/** Ends every rest, so that the transports are tried again at once. */
export async function endRests(db: Queries): Promise<void> {
  await db.updateTable('transports').set(WORKING).execute();
}
