import { setImmediate as nextTurn } from 'node:timers/promises';
import { messageOf } from '../../base/error.js';
import { within } from '../../base/event-loop.js';
import { reason, wordingOf } from '../../base/reasons.js';
import { UsualReads } from '../../database/transaction.js';
import { type Addressee, type Message, Unsendable } from '../../message/build.js';
import { lengthOf } from '../../message/bytes.js';
import type { Outcome } from '../../transport/transport.js';
import type { WorkerContext } from '../context.js';
import { BuilderCache } from './builder-cache.js';
import type { PoolState } from './capacity.js';
import type { Claim } from './claim.js';
import { type CycleResult, runCycle } from './cycle.js';
import type { Judged } from './diagnosis.js';
import type { Lookahead } from './lookahead.js';
import { Pool, type PooledConnection } from './pool.js';
import type { ReadAhead } from './read-ahead.js';
import type { Finished } from './settle.js';
import { Sleeper } from './sleeper.js';

const NOT_STARTED: Outcome = { kind: 'released', reply: '' };
const RECHECK_MS = 100;
const BATCH_WAIT_CYCLES = 3;
const LONGEST_BATCH_WAIT_MS = 10;
const LONGEST_FAST_SEND_MS = 10;
/** How long a message's final dot waits for the next message to be built. */
const LONGEST_BUILD_WAIT_MS = 50;

/** A claim that is being sent, with the time, by this process's clock, until which its lease surely holds. */
interface InFlight {
  claim: Claim;
  until: number;
  /** When the cycle that claimed it began. */
  startedAt: number;
  message: Promise<Message | Outcome>;
  next: Lookahead | undefined;
}

export interface NextStep {
  /** How long the worker can sleep if nothing wakes it. */
  waitMs: number;
  /** Whether anything is under way, or due and held up only briefly. */
  busy: boolean;
}

/** Moves deliveries between the database and the connections, one cycle at a time. */
export class Dispatcher {
  readonly #context: WorkerContext;
  readonly #only: string | undefined;
  readonly #changed: () => void;
  readonly #pools: Pool[];
  readonly #builders: BuilderCache;
  readonly #leaseMs: number;
  readonly #usualReads = new UsualReads();
  /** Not a Map: V8 chains a Map's outgrown tables together, which would keep every claim until a full collection. */
  #inFlight: InFlight[] = [];
  /** Outcomes stay here until they are stored, however long the database is away. */
  readonly #finished: Finished[] = [];
  readonly #completion = new Sleeper();
  #lastPool: Pool | undefined;
  #readAhead: ReadAhead | undefined;
  /** Running averages. */
  #cycleMs = 0;
  #sendMs = 0;

  constructor(context: WorkerContext, only: string | undefined, changed: () => void) {
    this.#context = context;
    this.#only = only;
    this.#changed = changed;
    this.#pools = context.transports.map((transport) => new Pool(transport, context, changed));
    this.#builders = new BuilderCache(context);
    this.#leaseMs = context.settings.outbox.leaseSeconds * 1000;
  }

  get inFlight(): number {
    return this.#inFlight.length;
  }

  get unstored(): number {
    return this.#finished.length;
  }

  async cycle(stopping: AbortSignal): Promise<NextStep> {
    const startedAt = performance.now();
    const renewing = this.#inFlight
      .filter(({ until }) => until - startedAt < this.#leaseMs * 0.7)
      .map(({ claim }) => claim);
    const pools = this.#pools.map((pool) => ({ pool, healthChange: pool.healthChange, excessBytes: pool.excessBytes }));
    const until = startedAt + this.#leaseMs - (this.#readAhead?.from.lagMs ?? 0);
    let pending: InFlight[] = [];
    const beforeCommit = (claims: Claim[]): void => {
      // Messages are built and signed while the commit waits for the disk. None is finished before it is through.
      const committing = nextTurn();
      const build = (addressee: Addressee): Promise<Message | Outcome> => committing.then(() => this.#build(addressee));
      const lookaheadFor = (next: Addressee): Lookahead => {
        return {
          mailingId: next.mailingId,
          position: next.position,
          message: build(next),
          chosenAt: performance.now(),
        };
      };
      pending = claims.map((claim) => {
        const message = claim.begun?.message ?? build(claim);
        return { claim, until, startedAt, message, next: claim.next && lookaheadFor(claim.next) };
      });
    };
    let waitedMs = 0;
    const awaitBatch = async (): Promise<void> => {
      waitedMs += await this.#awaitBatch();
    };
    const held = [...this.#inFlight, ...this.#finished].map(({ claim }) => claim);
    const request = {
      startedAt,
      finished: this.#finished,
      awaitBatch,
      renewing,
      pools,
      lastPool: this.#lastPool,
      only: this.#only,
      held,
      usualReads: this.#usualReads,
      isFast: held.length > 0 && this.#sendMs < LONGEST_FAST_SEND_MS,
      readAhead: this.#readAhead,
      stopping,
      beforeCommit,
    };
    this.#readAhead = undefined;
    const result = await runCycle(request, this.#context).catch((error: unknown) => {
      // The commit may have gone through. These were never sent, so the next cycle queues them again.
      this.#finished.push(...pending.map(({ claim }) => ({ claim, outcome: NOT_STARTED })));
      throw error;
    });

    this.#finished.splice(0, result.settledCount);
    this.#lastPool = result.allocator.last;
    this.#readAhead = result.readAhead;
    this.#cycleMs += (performance.now() - startedAt - waitedMs - this.#cycleMs) / 8;
    for (const sending of this.#inFlight) if (result.renewed.includes(sending.claim)) sending.until = until;
    for (const sending of pending) void this.#deliver(sending, stopping);
    for (const { capacity, begun, wanted } of result.allocator.allocations) {
      for (const unclaimed of begun) capacity.pool.abandon(unclaimed);
      capacity.pool.grow(wanted);
    }
    this.#acknowledge(pools, result);
    return this.#nextStep(result);
  }

  close(): void {
    for (const pool of this.#pools) pool.close();
  }

  /**
   * Waits for the connections that are still busy, and says for how long. A cycle costs much the same for one outcome as
   * for all, so where a message takes no longer than a few cycles, the wait pays for itself.
   */
  async #awaitBatch(): Promise<number> {
    const startedAt = performance.now();
    const worthMs = BATCH_WAIT_CYCLES * this.#cycleMs;
    const until = startedAt + (worthMs > this.#sendMs ? Math.min(worthMs, LONGEST_BATCH_WAIT_MS) : 0);
    // A connection that has stalled must not slow down the others.
    const isExpected = (sending: InFlight): boolean => startedAt - sending.startedAt < this.#sendMs + 2 * worthMs;
    while (this.#inFlight.some(isExpected) && performance.now() < until)
      await this.#completion.sleep(until - performance.now(), true);
    return performance.now() - startedAt;
  }

  #acknowledge(pools: PoolState[], { now, capacities, reviews, settled, skipped }: CycleResult): void {
    const { events, settings } = this.#context;
    for (const { pool, isBackoffCleared } of capacities)
      if (isBackoffCleared && !pool.healthChange) pool.clearBackoff();
    for (const { pool, healthChange, excessBytes } of pools) {
      pool.excessBytes -= excessBytes;
      if (pool.healthChange === healthChange) pool.healthChange = undefined;
      if (!healthChange) continue;
      const fault = {
        transport: pool.transport.name,
        reason: healthChange.reason,
        until: new Date(Date.now() + healthChange.backoffMs),
      };
      settings.logger.warn(
        fault,
        `The transport "${fault.transport}" backs off for ${Math.round(healthChange.backoffMs / 1000)} s: ${healthChange.reason}`,
      );
      events.emit('fault', fault);
    }
    for (const [pool, review] of reviews) pool.adopt(review, now);
    for (const { streakKind: _streakKind, ...event } of settled) events.emit('delivery', event);
    for (const { mailingId, email, why } of skipped) {
      events.emit('delivery', { mailingId, email, state: 'skipped', reply: wordingOf(why), transport: '' });
    }
  }

  #nextStep({ now, nextAt, moreDue, skipped, settled, capacities }: CycleResult): NextStep {
    const underWay = this.#inFlight.length > 0 || this.#pools.some((pool) => pool.opening);
    const waits = [nextAt - now, ...capacities.flatMap(({ unavailableMs }) => unavailableMs ?? [])];
    for (const { backedOff } of capacities) waits.push(...Array.from(backedOff.values(), (until) => until - now));
    // What came back to the queue in this cycle was not yet counted there when the cycle looked for work.
    const requeued = settled.some(({ state }) => state === 'queued');
    if (skipped.length || requeued) waits.push(0);
    if (this.#inFlight.length) waits.push(this.#leaseMs / 3);
    if (moreDue) {
      const holdUps = capacities.flatMap(({ pool, allowance: { refill } }) =>
        [pool.pauseMs ?? [], refill ? refill.at - now : []].flat(),
      );
      waits.push(...(holdUps.length || underWay ? holdUps : [RECHECK_MS]));
    }
    const busy =
      underWay || moreDue || requeued || this.#finished.length > 0 || this.#pools.some((pool) => pool.healthChange);
    if (!busy) this.#builders.clear();
    return { waitMs: Math.min(...waits), busy };
  }

  async #deliver(sending: InFlight, stopping: AbortSignal): Promise<void> {
    const { claim } = sending;
    const startedAt = performance.now();
    // A cycle that reads nothing makes its claims before it waits for the database, and so may not have seen a stop.
    const pooled = stopping.aborted ? undefined : claim.pool.take(claim.begun);
    this.#inFlight.push(sending);
    const outcome = pooled ? await this.#send(sending, pooled, stopping) : NOT_STARTED;
    if (pooled) claim.pool.release(pooled, outcome, startedAt);
    this.#inFlight = this.#inFlight.filter((other) => other !== sending);
    this.#sendMs += (performance.now() - startedAt - this.#sendMs) / 8;
    this.#finished.push({ claim, outcome });
    this.#completion.wake();
    this.#changed();
  }

  async #build(addressee: Addressee): Promise<Message | Outcome> {
    try {
      const build = await this.#builders.get(addressee.mailingId);
      return await build(addressee);
    } catch (error) {
      if (error instanceof Unsendable) return { kind: 'skipped', reply: error.reason };
      return { kind: 'temporary', reply: reason('build-failed', { error: messageOf(error) }) };
    }
  }

  async #send(sending: InFlight, pooled: PooledConnection, stopping: AbortSignal): Promise<Judged> {
    const { claim } = sending;
    const { connection, messageCount } = pooled;
    pooled.next = claim.pool.hasRoomForNext(pooled) ? sending.next : undefined;
    let isNextBegun = false;
    async function beginNext(): Promise<Message | undefined> {
      const message = pooled.next && (await within(LONGEST_BUILD_WAIT_MS, pooled.next.message));
      if (!message || 'kind' in message || stopping.aborted) return undefined;
      isNextBegun = true;
      return message;
    }
    const message = await sending.message;
    if ('kind' in message) {
      pooled.next = undefined;
      return message;
    }
    claim.pool.excessBytes += Math.max(0, lengthOf(message.pieces) - claim.estimatedBytes);
    // A worker that was frozen past its lease must not finish what the sender may since have sent again.
    const mayFinish = (): boolean => performance.now() < sending.until;
    const result = await connection.send(message, mayFinish, beginNext);
    if (!isNextBegun) pooled.next = undefined;
    const attempt = { delivery: claim, message, connection, mayFinish, isReused: messageCount > 0 };
    const outcome = await claim.pool.diagnosis.judge(result, attempt);
    return message.rerouted && outcome.kind === 'sent'
      ? { ...outcome, reply: reason('rerouted', { to: message.to.join(', '), reply: wordingOf(outcome.reply) }) }
      : outcome;
  }
}
