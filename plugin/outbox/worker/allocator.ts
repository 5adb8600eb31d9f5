import type { MailingRow } from '../../database/tables.js';
import type { OutboxSettings } from '../options.js';
import type { Needs } from '../routing.js';
import { mayUse } from '../routing.js';
import { allows } from '../store/rate-limits.js';
import type { Capacity } from './capacity.js';
import type { Pool } from './pool.js';

export type Routed = Needs & Pick<MailingRow, 'id' | 'message_bytes'>;

interface Allocation {
  capacity: Capacity;
  /** Connections that are ready, and further ones that could be opened. */
  free: number;
  spare: number;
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

  /** How many of this mailing's deliveries could be placed if every connection were free. */
  mostFor(mailing: Routed): number {
    return this.candidatesFor(mailing).reduce((sum, { capacity }) => sum + capacity.pool.transport.connections, 0);
  }

  /** Counts the connections that deliveries can be placed on. A pool that has met a fault since its capacity was read has none. */
  countConnections(): void {
    for (const allocation of this.allocations) {
      const { pool, healthChange } = allocation.capacity;
      if (!pool.healthChange || pool.healthChange === healthChange) Object.assign(allocation, pool.capacity());
    }
  }

  /** Gives the pool that is ready for one more delivery. If it first needs a connection, that is noted instead. */
  place(mailing: Routed): Pool | undefined {
    const usable = this.candidatesFor(mailing);
    const start = usable.findIndex(({ capacity }) => capacity.pool === this.#cursor) + 1;
    const allocation = [...usable.slice(start), ...usable.slice(0, start)].find(
      (allocation) => slotsLeft(allocation) > 0 && allows(allocation.capacity.allowance, mailing.message_bytes),
    );
    if (!allocation) return undefined;
    const { pool, allowance } = allocation.capacity;
    this.#cursor = pool;
    Object.assign(allowance, {
      messages: allowance.messages - 1,
      bytes: allowance.bytes - mailing.message_bytes,
      fresh: false,
    });
    if (allocation.claimed === allocation.free) {
      allocation.wanted++;
      return undefined;
    }
    allocation.claimed++;
    allocation.bytes += mailing.message_bytes;
    this.last = pool;
    return pool;
  }
}

function slotsLeft({ free, spare, claimed, wanted }: Allocation): number {
  return free + spare - claimed - wanted;
}
