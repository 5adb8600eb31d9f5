import { newId } from '../database/id.js';
import { type Claim, type Claimed, claim, type Turn } from './claim.js';
import type { OutboxContext } from './context.js';
import { Ledger } from './ledger.js';
import { makeOffers, type Offer, type PoolState } from './offers.js';
import type { Pool } from './pool.js';
import { Router } from './router.js';
import { countFailure, type Finished, renew, type Settled, settle } from './settle.js';
import { spend } from './spending.js';

export interface ExchangeRequest {
  finished: Finished[];
  renewing: Claim[];
  pools: PoolState[];
  lastPool: Pool | undefined;
  only: string | undefined;
  /** False when the worker is stopping. */
  claiming: boolean;
  /** Called with the claims just before the commit, which may succeed and yet seem to fail. */
  beforeCommit(claims: Claim[]): void;
}

export interface Exchange extends Claimed {
  now: number;
  settled: Settled[];
  renewed: Claim[];
  offers: Offer[];
  router: Router;
}

/**
 * A worker's one kind of transaction: it hands in outcomes and takes new deliveries. A connection's last outcome is
 * therefore stored by the time that its next message leaves, and all connections share one commit.
 */
export function exchange(request: ExchangeRequest, context: OutboxContext): Promise<Exchange> {
  return context.database.transaction(async (db, now) => {
    const offers = await makeOffers(db, now, request.pools, context);
    const router = new Router(request.claiming ? offers : [], context.settings.routing, request.lastPool);
    const turn: Turn = {
      database: context.database,
      db,
      now,
      token: newId(),
      ledger: new Ledger(),
      router,
      only: request.only,
    };

    const settled: Settled[] = [];
    for (const finished of request.finished) {
      const stored = await settle(turn, finished, context);
      if (stored) settled.push(stored);
    }
    const renewed: Claim[] = [];
    for (const held of request.renewing) if (await renew(turn, held, context)) renewed.push(held);

    const claimed = await claim(turn, context);
    for (const share of router.shares) await spend(db, now, share.offer.pool.carrier, share.claimed, share.bytes);
    await turn.ledger.write(turn, now);
    for (const failure of settled) {
      if (failure.state === 'failed' || failure.state === 'unknown') await countFailure(db, failure, context);
    }
    request.beforeCommit(claimed.claims);
    return { now, settled, renewed, offers, router, ...claimed };
  });
}
