import type { Database, Queries } from '../database/database.js';
import type { DeliveryRow } from '../database/tables.js';
import type { Addressee } from '../message/compose.js';
import { addressKey } from '../text/address.js';
import type { OutboxContext } from './context.js';
import type { Ledger } from './ledger.js';
import type { Pool } from './pool.js';
import type { Routed, Router } from './router.js';
import { lockNextDeliveries, selectOpenMailings, updateDeliveries } from './store.js';

/** A delivery that this worker, and no other, may send. */
export interface Claim extends Addressee {
  token: string;
  attempts: number;
  pool: Pool;
  estimatedBytes: number;
}

export interface Claimed {
  claims: Claim[];
  /** Deliveries that were found to be suppressed. */
  skipped: (Addressee & { reason: string })[];
  /** Whether something is due that could not be taken in this turn. */
  moreDue: boolean;
  /** When the next retry falls due, by the database's clock. */
  nextAt: number;
}

/** One transaction in which a worker takes deliveries. */
export interface Turn {
  database: Database;
  db: Queries;
  now: number;
  token: string;
  ledger: Ledger;
  router: Router;
  /** Limits the worker to one mailing. */
  only: string | undefined;
}

type Candidate = Addressee & { key: string; attempts: number; mailing: Routed };

const MAILINGS_A_TURN = 16;
/** The longest that a mailing which waits for retries is left alone. It bounds the harm of a race with a requeue. */
const LONGEST_NAP_MS = 30_000;

export function toAddressee(row: Pick<DeliveryRow, 'mailing_id' | 'position' | 'email' | 'name' | 'data'>): Addressee {
  const [values, topics] = JSON.parse(row.data);
  return { mailingId: row.mailing_id, position: row.position, email: row.email, name: row.name, values, topics };
}

/** The mailings that some working transport could carry, longest waiting first. */
async function openMailings(turn: Turn): Promise<(Routed & { due_at: number })[]> {
  const { router, only } = turn;
  const named = router.shares.filter(({ offer }) => !offer.outForMs).map(({ offer }) => offer.pool.carrier.name);
  const unnamed = [0, 1].filter((needs_server) => router.routesFor({ transport: null, needs_server }).length);
  return named.length
    ? (await selectOpenMailings(turn, { named, unnamed, only: only ? [only] : [] }, MAILINGS_A_TURN)).rows
    : [];
}

/** The next few deliveries of each mailing that is due, with the mailings taking turns. */
async function findCandidates(turn: Turn, result: Claimed): Promise<Candidate[]> {
  const { db, now, router } = turn;
  const ranked: [rank: number, Candidate][] = [];
  for (const mailing of await openMailings(turn)) {
    if (mailing.due_at > now) result.nextAt = Math.min(result.nextAt, mailing.due_at);
    if (mailing.due_at > now || !router.routesFor(mailing).length) continue;
    const { rows } = await lockNextDeliveries(turn, { id: mailing.id }, Math.max(router.roomFor(mailing), 1));
    const due = rows.filter((row) => row.due_at <= now);
    const [first] = rows;
    if (first && !due.length) {
      const until = Math.min(first.due_at, now + LONGEST_NAP_MS);
      await db
        .updateTable('mailings')
        .set({ due_at: until })
        .where('id', '=', mailing.id)
        .where('due_at', '=', mailing.due_at)
        .execute();
      result.nextAt = Math.min(result.nextAt, until);
    }
    // With no rows at all, another worker holds them just now, and may yet leave them.
    result.moreDue ||= !first;
    for (const [rank, row] of due.entries()) {
      ranked.push([rank, { key: addressKey(row.email), attempts: row.attempts, mailing, ...toAddressee(row) }]);
    }
  }
  return ranked.sort(([a], [b]) => a - b).map(([, candidate]) => candidate);
}

/** Marks as `sending` as many deliveries as there are free connections for. */
export async function claim(turn: Turn, context: OutboxContext): Promise<Claimed> {
  const { db, now, token, ledger, router } = turn;
  const result: Claimed = { claims: [], skipped: [], moreDue: false, nextAt: Number.POSITIVE_INFINITY };
  const candidates = await findCandidates(turn, result);
  const suppressed = await context.suppressions.check(candidates, db);
  const change = (id: string, positions: number[], values: Partial<DeliveryRow>): Promise<unknown> =>
    updateDeliveries(turn, { id, positions, change: { updated_at: now, ...values } });

  for (const candidate of candidates) {
    const { mailing, key: _key, ...addressee } = candidate;
    const reason = suppressed.get(candidate);
    const pool = reason ? undefined : router.place(mailing);
    if (pool) result.claims.push({ token, pool, estimatedBytes: mailing.message_bytes, ...addressee });
    else result.moreDue = true;
    if (!reason) continue;
    await change(mailing.id, [candidate.position], { state: 'skipped', reply: reason, due_at: 0 });
    ledger.move(mailing.id, 'queued', 'skipped');
    result.skipped.push({ ...addressee, reason });
  }

  const leaseEnd = now + Math.ceil(context.settings.outbox.leaseSeconds * 1000);
  for (const id of new Set(result.claims.map(({ mailingId }) => mailingId))) {
    const positions = result.claims.filter(({ mailingId }) => mailingId === id).map(({ position }) => position);
    await change(id, positions, { state: 'sending', claim: token, due_at: leaseEnd });
    ledger.move(id, 'queued', 'sending', positions.length);
  }
  return result;
}
