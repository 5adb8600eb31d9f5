import type { MailingRow } from '../database/tables.js';
import type { Settings } from '../options.js';
import type { Offer } from './offers.js';
import type { Pool } from './pool.js';
import { allows } from './spending.js';

export type Routed = Pick<MailingRow, 'id' | 'transport' | 'needs_server' | 'message_bytes'>;

interface Share {
  offer: Offer;
  /** Connections that are ready, and further ones that could be opened. */
  free: number;
  spare: number;
  claimed: number;
  bytes: number;
  /** Deliveries that wait for a connection to open. */
  wanted: number;
}

/** Deals one turn's deliveries out to the transports. */
export class Router {
  readonly shares: Share[];
  /** For rotation: the pool that was last given a delivery. */
  last: Pool | undefined;
  readonly #routing: Settings['routing'];
  #cursor: Pool | undefined;

  constructor(offers: Offer[], routing: Settings['routing'], last: Pool | undefined) {
    this.shares = offers.map((offer) => ({
      offer: { ...offer, allowance: { ...offer.allowance } },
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
  routesFor({ transport, needs_server }: Omit<Routed, 'id' | 'message_bytes'>): Share[] {
    const routes = this.shares.filter(({ offer: { pool, outForMs } }) => {
      const { name, onRequest, folder } = pool.carrier;
      return !outForMs && (transport === null ? !onRequest : name === transport) && !(needs_server && folder);
    });
    return this.#routing === 'failover' ? routes.slice(0, 1) : routes;
  }

  /** How many of this mailing's deliveries could be placed if every connection were free. */
  mostFor(mailing: Routed): number {
    return this.routesFor(mailing).reduce((sum, { offer }) => sum + offer.pool.carrier.connections, 0);
  }

  /** Counts the connections that deliveries can be placed on. A pool that has met a fault since its offer has none. */
  takeStock(): void {
    for (const share of this.shares) {
      const { pool, news } = share.offer;
      if (!pool.news || pool.news === news) Object.assign(share, pool.capacity());
    }
  }

  /** Gives the pool that is ready for one more delivery. If it first needs a connection, that is noted instead. */
  place(mailing: Routed): Pool | undefined {
    const routes = this.routesFor(mailing);
    const start = routes.findIndex(({ offer }) => offer.pool === this.#cursor) + 1;
    const share = [...routes.slice(start), ...routes.slice(0, start)].find(
      (route) => roomIn(route) > 0 && allows(route.offer.allowance, mailing.message_bytes),
    );
    if (!share) return undefined;
    const { pool, allowance } = share.offer;
    this.#cursor = pool;
    Object.assign(allowance, {
      messages: allowance.messages - 1,
      bytes: allowance.bytes - mailing.message_bytes,
      fresh: false,
    });
    if (share.claimed === share.free) {
      share.wanted++;
      return undefined;
    }
    share.claimed++;
    share.bytes += mailing.message_bytes;
    this.last = pool;
    return pool;
  }
}

function roomIn({ free, spare, claimed, wanted }: Share): number {
  return free + spare - claimed - wanted;
}
