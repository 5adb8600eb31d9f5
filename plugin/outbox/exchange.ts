import { newId } from '../database/id.js';
import { type Claim, type Claimed, claim, type Turn } from './claim.js';
import type { OutboxContext } from './context.js';
import { findDue } from './due.js';
import { Ledger } from './ledger.js';
import { makeOffers, type Offer, type PoolState } from './offers.js';
import type { Pool } from './pool.js';
import { Router } from './router.js';
import { countFailure, type Finished, renew, type Settled, settle } from './settle.js';
import { spend } from './spending.js';

export interface ExchangeRequest {
  /** The outcomes that are not yet stored. More may join them while the exchange runs. */
  finished: readonly Finished[];
  /** Waits briefly for further outcomes, where that pays. */
  gather(): Promise<void>;
  renewing: Claim[];
  pools: PoolState[];
  lastPool: Pool | undefined;
  only: string | undefined;
  /** The worker may be told to stop while the exchange waits for the database. */
  stopping: AbortSignal;
  /** Called with the claims just before the commit, which may succeed and yet seem to fail. */
  beforeCommit(claims: Claim[]): void;
}

export interface Exchange extends Claimed {
  now: number;
  /** When the next retry falls due, by the database's clock. */
  nextAt: number;
  /** How many of the first outcomes it has dealt with. */
  handedIn: number;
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
    const router = new Router(request.stopping.aborted ? [] : offers, context.settings.routing, request.lastPool);
    const turn: Turn = {
      database: context.database,
      db,
      now,
      token: newId(),
      ledger: new Ledger(),
      router,
      only: request.only,
    };

    // The reading comes first, since it can be done while the connections are still busy.
    const due = await findDue(turn, context);
    await request.gather();
    // At one instant, so that no connection counts as free unless its outcome is among these.
    const finished = [...request.finished];
    if (!request.stopping.aborted) router.takeStock();

    const settled = await settle(turn, finished, context);
    const renewed: Claim[] = [];
    for (const held of request.renewing) if (await renew(turn, held, context)) renewed.push(held);

    const claimed = await claim(
      turn,
      due,
      finished.map(({ claim }) => claim),
      context,
    );
    for (const share of router.shares) await spend(db, now, share.offer.pool.carrier, share.claimed, share.bytes);
    await turn.ledger.write(turn, now);
    for (const failure of settled) {
      if (failure.state === 'failed' || failure.state === 'unknown') await countFailure(db, failure, context);
    }
    request.beforeCommit(claimed.claims);
    return { now, nextAt: due.nextAt, handedIn: finished.length, settled, renewed, offers, router, ...claimed };
  });
}
