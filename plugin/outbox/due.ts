import type { DeliveryRow } from '../database/tables.js';
import type { Addressee } from '../message/compose.js';
import { addressKey } from '../text/address.js';
import type { Turn } from './claim.js';
import type { OutboxContext } from './context.js';
import type { Routed } from './router.js';
import { lockNextDeliveries, selectOpenMailings } from './store.js';

export type Candidate = Addressee & { key: string; attempts: number; mailing: Routed };

/** What a worker could take next. */
export interface Due {
  /** The next few deliveries of each mailing that is due, with the mailings taking turns. They are locked. */
  candidates: Candidate[];
  /** Those of them that must be skipped, with the reason. */
  suppressed: Map<Candidate, string>;
  /** Whether another worker holds some just now, and may yet leave them. */
  contested: boolean;
  /** When the next retry falls due, by the database's clock. */
  nextAt: number;
}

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

export async function findDue(turn: Turn, { suppressions }: OutboxContext): Promise<Due> {
  const { db, now, router } = turn;
  const ranked: [rank: number, Candidate][] = [];
  let nextAt = Number.POSITIVE_INFINITY;
  let contested = false;
  for (const mailing of await openMailings(turn)) {
    if (mailing.due_at > now) nextAt = Math.min(nextAt, mailing.due_at);
    if (mailing.due_at > now || !router.routesFor(mailing).length) continue;
    const { rows } = await lockNextDeliveries(turn, { id: mailing.id }, router.mostFor(mailing));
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
      nextAt = Math.min(nextAt, until);
    }
    contested ||= !first;
    for (const [rank, row] of due.entries()) {
      ranked.push([rank, { key: addressKey(row.email), attempts: row.attempts, mailing, ...toAddressee(row) }]);
    }
  }
  const candidates = ranked.sort(([a], [b]) => a - b).map(([, candidate]) => candidate);
  return { candidates, suppressed: await suppressions.check(candidates, db), contested, nextAt };
}
