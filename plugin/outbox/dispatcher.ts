import { setImmediate as nextTurn } from 'node:timers/promises';
import { Alarm } from '../alarm.js';
import { messageOf } from '../error.js';
import { lengthOf } from '../message/bytes.js';
import { type Message, Unsendable } from '../message/compose.js';
import type { Outcome } from '../transport/carrier.js';
import type { Claim } from './claim.js';
import { Composers } from './composers.js';
import type { OutboxContext } from './context.js';
import { type Exchange, exchange } from './exchange.js';
import type { PoolState } from './offers.js';
import { type Line, Pool } from './pool.js';
import type { Finished } from './settle.js';

const NOT_STARTED: Outcome = { kind: 'released', reply: '' };
const RECHECK_MS = 100;
const LONGEST_GATHERING_MS = 10;

/** A claim that is being sent, with the time, by this process's clock, until which its lease surely holds. */
interface Flight {
  claim: Claim;
  until: number;
  message: Promise<Message | Outcome>;
}

export interface Outlook {
  /** How long the worker can sleep if nothing wakes it. */
  waitMs: number;
  /** Whether anything is under way, or due and held up only briefly. */
  busy: boolean;
}

/** Moves deliveries between the database and the connections, one exchange at a time. */
export class Dispatcher {
  readonly #context: OutboxContext;
  readonly #only: string | undefined;
  readonly #changed: () => void;
  readonly #pools: Pool[];
  readonly #composers: Composers;
  readonly #leaseMs: number;
  /** Not a Map: V8 chains a Map's outgrown tables together, which would keep every claim until a full collection. */
  #flights: Flight[] = [];
  /** Outcomes stay here until they are stored, however long the database is away. */
  readonly #finished: Finished[] = [];
  readonly #landing = new Alarm();
  #lastPool: Pool | undefined;
  /** Running averages. */
  #turnMs = 0;
  #flightMs = 0;

  constructor(context: OutboxContext, only: string | undefined, changed: () => void) {
    this.#context = context;
    this.#only = only;
    this.#changed = changed;
    this.#pools = context.carriers.map(
      (carrier) => new Pool(carrier, context.settings.retry.firstDelaySeconds, changed),
    );
    this.#composers = new Composers(context);
    this.#leaseMs = context.settings.outbox.leaseSeconds * 1000;
  }

  get inFlight(): number {
    return this.#flights.length;
  }

  get unstored(): number {
    return this.#finished.length;
  }

  async turn(stopping: AbortSignal): Promise<Outlook> {
    const startedAt = performance.now();
    const renewing = this.#flights
      .filter(({ until }) => until - startedAt < this.#leaseMs * 0.7)
      .map(({ claim }) => claim);
    const pools = this.#pools.map((pool) => ({ pool, news: pool.news, overspent: pool.overspent }));
    const until = startedAt + this.#leaseMs;
    let boarding: Flight[] = [];
    const beforeCommit = (claims: Claim[]): void => {
      // Messages are built and signed while the commit waits for the disk. None leaves before it is through.
      const committing = nextTurn();
      boarding = claims.map((claim) => ({ claim, until, message: committing.then(() => this.#build(claim)) }));
    };
    let gatheredMs = 0;
    const gather = async (): Promise<void> => {
      gatheredMs += await this.#gather();
    };
    const request = {
      finished: this.#finished,
      gather,
      renewing,
      pools,
      lastPool: this.#lastPool,
      only: this.#only,
      stopping,
      beforeCommit,
    };
    const result = await exchange(request, this.#context).catch((error: unknown) => {
      // The commit may have gone through. These were never sent, so the next exchange hands them back.
      this.#finished.push(...boarding.map(({ claim }) => ({ claim, outcome: NOT_STARTED })));
      throw error;
    });

    this.#finished.splice(0, result.handedIn);
    this.#lastPool = result.router.last;
    this.#turnMs += (performance.now() - startedAt - gatheredMs - this.#turnMs) / 8;
    for (const flight of this.#flights) if (result.renewed.includes(flight.claim)) flight.until = until;
    for (const flight of boarding) void this.#fly(flight);
    for (const { offer, wanted } of result.router.shares) offer.pool.grow(wanted);
    this.#acknowledge(pools, result);
    return this.#outlook(result);
  }

  close(): void {
    for (const pool of this.#pools) pool.close();
  }

  /**
   * Waits for the connections that are still busy, and says for how long. A turn costs much the same for one outcome as
   * for all, so where turns are slower than messages, the wait pays for itself.
   */
  async #gather(): Promise<number> {
    const startedAt = performance.now();
    const until = startedAt + (this.#turnMs > this.#flightMs ? Math.min(this.#turnMs, LONGEST_GATHERING_MS) : 0);
    while (this.#flights.length && performance.now() < until)
      await this.#landing.sleep(until - performance.now(), true);
    return performance.now() - startedAt;
  }

  #acknowledge(pools: PoolState[], { offers, settled, skipped }: Exchange): void {
    const { events, settings } = this.#context;
    for (const { pool, forgiven } of offers) if (forgiven && !pool.news) pool.endRest();
    for (const { pool, news, overspent } of pools) {
      pool.overspent -= overspent;
      if (pool.news === news) pool.news = undefined;
      if (!news) continue;
      const fault = { transport: pool.carrier.name, reason: news.reason, until: new Date(Date.now() + news.restMs) };
      settings.logger.warn(
        fault,
        `The transport "${fault.transport}" rests for ${Math.round(news.restMs / 1000)} s: ${news.reason}`,
      );
      events.emit('fault', fault);
    }
    for (const event of settled) events.emit('delivery', event);
    for (const { mailingId, email, reason } of skipped) {
      events.emit('delivery', { mailingId, email, state: 'skipped', reply: reason, transport: '' });
    }
  }

  #outlook({ now, nextAt, moreDue, skipped, settled, offers }: Exchange): Outlook {
    const underWay = this.#flights.length > 0 || this.#pools.some((pool) => pool.opening);
    const waits = [nextAt - now, ...offers.flatMap(({ outForMs }) => outForMs ?? [])];
    // What came back to the queue in this turn was not yet counted there when the turn looked for work.
    const requeued = settled.some(({ state }) => state === 'queued');
    if (skipped.length || requeued) waits.push(0);
    if (this.#flights.length) waits.push(this.#leaseMs / 3);
    if (moreDue) {
      const holdUps = offers.flatMap(({ pool, allowance: { refill } }) =>
        [pool.pauseMs ?? [], refill ? refill.at - now : []].flat(),
      );
      waits.push(...(holdUps.length || underWay ? holdUps : [RECHECK_MS]));
    }
    const busy = underWay || moreDue || requeued || this.#finished.length > 0 || this.#pools.some((pool) => pool.news);
    if (!busy) this.#composers.clear();
    return { waitMs: Math.min(...waits), busy };
  }

  async #fly(flight: Flight): Promise<void> {
    const { claim } = flight;
    const startedAt = performance.now();
    const line = claim.pool.take();
    this.#flights.push(flight);
    const outcome = line ? await this.#send(flight, line) : NOT_STARTED;
    if (line) claim.pool.giveBack(line, outcome, startedAt);
    this.#flights = this.#flights.filter((other) => other !== flight);
    this.#flightMs += (performance.now() - startedAt - this.#flightMs) / 8;
    this.#finished.push({ claim, outcome });
    this.#landing.wake();
    this.#changed();
  }

  async #build(claim: Claim): Promise<Message | Outcome> {
    try {
      const compose = await this.#composers.get(claim.mailingId);
      return await compose(claim);
    } catch (error) {
      if (error instanceof Unsendable) return { kind: 'skipped', reply: error.message };
      return { kind: 'temporary', reply: `The message could not be built: ${messageOf(error)}` };
    }
  }

  async #send(flight: Flight, { connection }: Line): Promise<Outcome> {
    const { claim } = flight;
    const message = await flight.message;
    if ('kind' in message) return message;
    claim.pool.overspent += Math.max(0, lengthOf(message.pieces) - claim.estimatedBytes);
    // A worker that was frozen past its lease must not finish what the sender may since have sent again.
    const outcome = await connection.send(message, () => performance.now() < flight.until);
    return message.rerouted && outcome.kind === 'sent'
      ? { ...outcome, reply: `Rerouted to ${message.to.join(', ')}: ${outcome.reply}` }
      : outcome;
  }
}
