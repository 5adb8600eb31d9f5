import { messageOf } from '../error.js';
import { lengthOf } from '../message/bytes.js';
import { Unsendable } from '../message/compose.js';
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

  /**
   * How long the next turn should wait for the connections that are still busy. A turn costs much the same for one
   * outcome as for all, so where turns are slower than messages, the wait pays for itself.
   */
  get gatheringMs(): number {
    const isWorthIt = this.#flights.length > 0 && this.#finished.length > 0 && this.#turnMs > this.#flightMs;
    return isWorthIt ? Math.min(this.#turnMs, LONGEST_GATHERING_MS) : 0;
  }

  async turn(claiming: boolean): Promise<Outlook> {
    const startedAt = performance.now();
    const finished = [...this.#finished];
    const renewing = this.#flights
      .filter(({ until }) => until - startedAt < this.#leaseMs * 0.7)
      .map(({ claim }) => claim);
    const pools = this.#pools.map((pool) => ({ pool, ...pool.capacity(), news: pool.news, overspent: pool.overspent }));
    let doubtful: Claim[] = [];
    const beforeCommit = (claims: Claim[]): void => {
      doubtful = claims;
    };
    const request = { finished, renewing, pools, lastPool: this.#lastPool, only: this.#only, claiming, beforeCommit };
    const result = await exchange(request, this.#context).catch((error: unknown) => {
      // The commit may have gone through. These were never sent, so the next exchange hands them back.
      this.#finished.push(...doubtful.map((claim) => ({ claim, outcome: NOT_STARTED })));
      throw error;
    });

    this.#finished.splice(0, finished.length);
    this.#lastPool = result.router.last;
    this.#turnMs += (performance.now() - startedAt - this.#turnMs) / 8;
    const until = startedAt + this.#leaseMs;
    for (const flight of this.#flights) if (result.renewed.includes(flight.claim)) flight.until = until;
    for (const claim of result.claims) void this.#fly({ claim, until });
    for (const { offer, wanted } of result.router.shares) offer.pool.grow(wanted);
    this.#acknowledge(pools, result);
    return this.#outlook(result);
  }

  close(): void {
    for (const pool of this.#pools) pool.close();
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
    this.#changed();
  }

  async #send(flight: Flight, { connection }: Line): Promise<Outcome> {
    const { claim } = flight;
    const message = await this.#composers
      .get(claim.mailingId)
      .then((compose) => compose(claim))
      .catch((error): Outcome => {
        if (error instanceof Unsendable) return { kind: 'skipped', reply: error.message };
        return { kind: 'temporary', reply: `The message could not be built: ${messageOf(error)}` };
      });
    if ('kind' in message) return message;
    claim.pool.overspent += Math.max(0, lengthOf(message.pieces) - claim.estimatedBytes);
    // A worker that was frozen past its lease must not finish what the sender may since have sent again.
    const outcome = await connection.send(message, () => performance.now() < flight.until);
    return message.rerouted && outcome.kind === 'sent'
      ? { ...outcome, reply: `Rerouted to ${message.to.join(', ')}: ${outcome.reply}` }
      : outcome;
  }
}
