import { newId } from '../../base/id.js';
import { UnexpectedRows } from '../../database/engine.js';
import type { UsualReads } from '../../database/transaction.js';
import type { Transaction, WorkerContext } from '../context.js';
import { inTransaction } from '../context.js';
import { transition } from '../states.js';
import { CountChanges } from '../store/counts.js';
import { recordUsage } from '../store/rate-limits.js';
import { requeueDoubtful } from '../store/refusals.js';
import { Allocator } from './allocator.js';
import type { Capacity, PoolState } from './capacity.js';
import { readCapacity } from './capacity.js';
import { type Claim, type Claimed, type Cycle, claim } from './claim.js';
import { type Due, findDue } from './due.js';
import type { Pool } from './pool.js';
import { isUntroubled, type Known, knownFrom, leftOf, READ_AHEAD_ROWS, type ReadAhead } from './read-ahead.js';
import type { Review } from './review.js';
import { reviewRefusals } from './review.js';
import { countFailure, type Finished, renew, type Settled, settle } from './settle.js';

export interface CycleRequest {
  /** By this process's clock. */
  startedAt: number;
  /** The outcomes that are not yet stored. More may join them while the cycle runs. */
  finished: readonly Finished[];
  /** Waits briefly for further outcomes, where that pays. */
  awaitBatch(): Promise<void>;
  renewing: Claim[];
  pools: PoolState[];
  lastPool: Pool | undefined;
  only: string | undefined;
  held: Claim[];
  usualReads: UsualReads;
  /** Messages go so fast that reading ahead pays. */
  isFast: boolean;
  readAhead: ReadAhead | undefined;
  /** The worker may be told to stop while the cycle waits for the database. */
  stopping: AbortSignal;
  /** Called with the claims just before the commit, which may succeed and yet seem to fail. */
  beforeCommit(claims: Claim[]): void;
}

export interface CycleResult extends Claimed {
  now: number;
  /** When the next retry falls due, by the database's clock. */
  nextAt: number;
  /** How many of the first outcomes it has dealt with. */
  settledCount: number;
  settled: Settled[];
  renewed: Claim[];
  capacities: Capacity[];
  reviews: Map<Pool, Review>;
  allocator: Allocator;
  /** For the next cycle. */
  readAhead: ReadAhead | undefined;
}

/** Stores the outcomes. Those that turn out to be about us go back to the queue, with the earlier ones of their run. */
async function reviewAndSettle(
  cycle: Cycle,
  capacities: Capacity[],
  finished: Finished[],
  context: WorkerContext,
): Promise<Pick<CycleResult, 'settled' | 'reviews'> & Pick<Review, 'verdicts'>> {
  const reviews = new Map<Pool, Review>();
  for (const capacity of capacities) {
    const review = await reviewRefusals(cycle, capacity, finished, context);
    if (review) reviews.set(capacity.pool, review);
  }
  const released = [...reviews.values()].flatMap((review) => review.released);
  const reviewed = finished.map(
    (one): Finished =>
      released.includes(one) ? { claim: one.claim, outcome: { kind: 'released', reply: one.outcome.reply } } : one,
  );
  const settled = await settle(cycle, reviewed, context);
  for (const [pool, { verdicts }] of reviews) {
    const transport = pool.transport.name;
    for (const { mailingId, since } of verdicts) {
      const requeued = await requeueDoubtful(cycle, cycle.counts, { mailingId, transport, since });
      settled.push(
        ...requeued.map(({ email, reply }) => ({ mailingId, email, state: 'queued', reply, transport }) as const),
      );
    }
  }
  return { settled, reviews, verdicts: [...reviews.values()].flatMap(({ verdicts }) => verdicts) };
}

function withoutMailing(due: Due, { mailingId }: { mailingId: string }): Due {
  return { ...due, candidates: due.candidates.filter(({ mailing }) => mailing.id !== mailingId) };
}

async function readCapacities(tx: Transaction, pools: PoolState[]): Promise<Capacity[]> {
  const capacities: Capacity[] = [];
  for (const state of pools) capacities.push(await readCapacity(tx, state));
  return capacities;
}

async function settleAndClaim(
  tx: Transaction,
  request: CycleRequest,
  context: WorkerContext,
  known?: Known,
): Promise<CycleResult> {
  const { db, now } = tx;
  const readAt = performance.now();
  const token = known?.from.token ?? newId();
  const capacities = known?.capacities ?? (await readCapacities(tx, request.pools));
  const allocator = new Allocator(
    request.stopping.aborted ? [] : capacities,
    context.settings.routing,
    request.lastPool,
  );
  const cycle: Cycle = {
    token,
    counts: new CountChanges(),
    allocator,
    only: request.only,
    held: request.held,
    isReadAhead: Boolean(known),
    ...tx,
  };

  // The reading comes first, since it can be done while the connections are still busy.
  const readsAhead = request.isFast && capacities.every((one) => isUntroubled(one) && !one.unavailableMs);
  const due = known?.due ?? (await findDue(cycle, readsAhead ? READ_AHEAD_ROWS : 0, context));
  await request.awaitBatch();
  // At one instant, so that no connection counts as free unless its outcome is among these.
  const finished = [...request.finished];
  if (!request.stopping.aborted) allocator.countConnections();

  const { settled, reviews, verdicts } = await reviewAndSettle(cycle, capacities, finished, context);
  const renewed: Claim[] = [];
  for (const own of request.renewing) if (await renew(cycle, own, context)) renewed.push(own);

  const claimed = claim(
    cycle,
    verdicts.reduce(withoutMailing, due),
    finished.map(({ claim }) => claim),
    context,
  );
  for (const allocation of allocator.allocations)
    await recordUsage(db, now, allocation.capacity.pool.transport, allocation.claimed, allocation.bytes);
  await cycle.counts.write(tx, cycle.isReadAhead);
  for (const { mailingId, pause: why } of verdicts)
    if (why) await transition(tx, mailingId, { name: 'suspend', by: 'worker', why });
  for (const failure of settled) await countFailure(tx, failure, context);
  request.beforeCommit(claimed.claims);
  // Any other outcome may have changed the order of the queue.
  const isInOrder =
    due.later.length > 0 && !claimed.skipped.length && finished.every(({ outcome }) => outcome.kind === 'sent');
  const from = known?.from ?? { token, now, readAt, lagMs: readAt - request.startedAt + 1, capacities, due };
  return {
    readAhead: isInOrder ? { from, left: leftOf(due, claimed.claims) } : undefined,
    now,
    nextAt: due.nextAt,
    settledCount: finished.length,
    settled,
    renewed,
    capacities,
    reviews,
    allocator,
    ...claimed,
  };
}

/**
 * A worker's one kind of transaction: it settles finished deliveries and claims new ones. A connection's last outcome
 * is therefore stored by the time that its next message leaves, and all connections share one commit.
 */
export async function runCycle(request: CycleRequest, context: WorkerContext): Promise<CycleResult> {
  const known = knownFrom(request.readAhead, request.pools);
  try {
    if (known)
      return await inTransaction(context, (tx) => settleAndClaim(tx, request, context, known), { now: known.now });
  } catch (error) {
    if (!(error instanceof UnexpectedRows)) throw error;
    request.beforeCommit([]);
  }
  return inTransaction(context, (tx) => settleAndClaim(tx, request, context), { usual: request.usualReads });
}
