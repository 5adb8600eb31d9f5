import type { MailingRow } from '../../database/tables.js';
import type { DeliveryRef } from '../../message/reference.js';
import type { OutboxSettings } from '../options.js';
import type { Needs } from '../routing.js';
import { mayUse } from '../routing.js';
import { allows } from '../store/rate-limits.js';
import type { Capacity } from './capacity.js';
import { isSameDelivery, type Lookahead } from './lookahead.js';
import type { Connections, Pool } from './pool.js';

export type Routed = Needs & Pick<MailingRow, 'id' | 'message_bytes' | 'sending'>;

/** Where a delivery goes, and what its connection has already begun of it. */
export interface Placement {
  pool: Pool;
  begun?: Lookahead;
}

/** A connection that has been busy for this long no longer keeps its next delivery from one that has nothing to do. */
const LONGEST_HOLD_MS = 2000;

/** Placing a delivery takes its connection out of the counts. */
interface Allocation extends Connections {
  capacity: Capacity;
  claimed: number;
  bytes: number;
  /** Deliveries that wait for a connection to open. */
  wanted: number;
}

/** Assigns one cycle's deliveries to the transports. */
export class Allocator {
  readonly allocations: Allocation[];
  /** For rotation: the pool that was last given a delivery. */
  last: Pool | undefined;
  readonly #routing: OutboxSettings['routing'];
  #cursor: Pool | undefined;

  constructor(capacities: Capacity[], routing: OutboxSettings['routing'], last: Pool | undefined) {
    this.allocations = capacities.map((capacity) => ({
      capacity: { ...capacity, allowance: { ...capacity.allowance } },
      free: 0,
      spare: 0,
      begun: [],
      upcoming: [],
      claimed: 0,
      bytes: 0,
      wanted: 0,
    }));
    this.#routing = routing;
    this.last = this.#cursor = last;
  }

  /** The transports that are working and that this mailing may use. */
  candidatesFor(mailing: Needs & { id?: string }): Allocation[] {
    const usable = this.allocations.filter(
      ({ capacity: { pool, unavailableMs, backedOff } }) =>
        !unavailableMs && !backedOff.has(mailing.id ?? '') && mayUse(mailing, pool.transport),
    );
    return this.#routing === 'failover' ? usable.slice(0, 1) : usable;
  }

  /** How many of this mailing's deliveries could be placed, or be next, if every connection were free. */
  mostFor(mailing: Routed): number {
    const transports = this.candidatesFor(mailing).map(({ capacity }) => capacity.pool.transport);
    return transports.reduce((sum, { connections, looksAhead }) => sum + connections * (looksAhead ? 2 : 1), 0);
  }

  /** Counts the connections that deliveries can be placed on. A pool that has met a fault since its capacity was read has none. */
  countConnections(): void {
    for (const allocation of this.allocations) {
      const { pool, healthChange } = allocation.capacity;
      if (!pool.healthChange || pool.healthChange === healthChange) Object.assign(allocation, pool.capacity());
    }
  }

  /** For a delivery that is the next of a busy connection: whether that one has been busy for too long. */
  holdOn(delivery: DeliveryRef): 'held' | 'overdue' | undefined {
    for (const { upcoming } of this.allocations) {
      const next = upcoming.find((one) => isSameDelivery(one, delivery));
      if (next) return performance.now() - next.chosenAt < LONGEST_HOLD_MS ? 'held' : 'overdue';
    }
    return undefined;
  }

  /** Gives the connection that has begun this delivery, if it may go on. */
  resume(delivery: DeliveryRef, mailing: Routed): Placement | undefined {
    for (const allocation of this.candidatesFor(mailing)) {
      const begun = allocation.begun.find((one) => isSameDelivery(one, delivery));
      if (!begun || !allows(allocation.capacity.allowance, mailing.message_bytes)) continue;
      allocation.begun = allocation.begun.filter((other) => other !== begun);
      spend(allocation, mailing);
      return { begun, pool: this.#claimOn(allocation, mailing) };
    }
    return undefined;
  }

  /** Gives the pool that is ready for one more delivery. If it first needs a connection, that is noted instead. */
  place(mailing: Routed): Placement | undefined {
    const usable = this.candidatesFor(mailing);
    const start = usable.findIndex(({ capacity }) => capacity.pool === this.#cursor) + 1;
    const allocation = [...usable.slice(start), ...usable.slice(0, start)].find(
      ({ free, spare, wanted, capacity }) => free + spare > wanted && allows(capacity.allowance, mailing.message_bytes),
    );
    if (!allocation) return undefined;
    this.#cursor = allocation.capacity.pool;
    spend(allocation, mailing);
    if (!allocation.free) {
      allocation.wanted++;
      return undefined;
    }
    allocation.free--;
    return { pool: this.#claimOn(allocation, mailing) };
  }

  /** A message that is begun and then may not go costs its connection, so none is begun where a rate is nearly used up. */
  mayLookAhead(pool: Pool, mailing: Routed): boolean {
    const allowance = this.candidatesFor(mailing).find(({ capacity }) => capacity.pool === pool)?.capacity.allowance;
    if (!pool.transport.looksAhead || !allowance) return false;
    // Other workers' connections have their next messages too.
    const margin = 2 * (pool.transport.connections + mailing.sending);
    return allowance.messages >= margin && allowance.bytes >= margin * mailing.message_bytes;
  }

  #claimOn(allocation: Allocation, mailing: Routed): Pool {
    allocation.claimed++;
    allocation.bytes += mailing.message_bytes;
    this.last = allocation.capacity.pool;
    return this.last;
  }
}

function spend({ capacity: { allowance } }: Allocation, mailing: Routed): void {
  allowance.messages--;
  allowance.bytes -= mailing.message_bytes;
  allowance.fresh = false;
}
