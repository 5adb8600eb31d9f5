import type { Addressed } from '../../audience/suppressions.js';
import type { Reason } from '../../base/reasons.js';
import { addressKey } from '../../base/text/address.js';
import type { Addressee } from '../../message/build.js';
import type { WorkerContext } from '../context.js';
import { toAddressee } from '../mailing.js';
import { lockNextDeliveries, type NextDelivery, RESERVED, selectOpenMailings } from '../store/statements.js';
import type { Routed } from './allocator.js';
import type { Cycle } from './claim.js';

export interface Candidate extends Addressed {
  addressee: Addressee;
  attempts: number;
  dueAt: number;
  mailing: Routed;
  /** Whether a connection may begin it before it is claimed. */
  mayBeNext: boolean;
}

/** What a worker could take next. */
export interface Due {
  /** The next few deliveries of each mailing that is due, with the mailings taking turns. They are locked. */
  candidates: Candidate[];
  /** Those of them that must be skipped, with the reason. */
  suppressed: Map<Candidate, Reason>;
  /** Whether another worker holds some just now, and may yet leave them. */
  contested: boolean;
  /** When the next retry falls due, by the database's clock. */
  nextAt: number;
}

const MAILINGS_PER_CYCLE = 16;
/** The longest that a mailing which waits for retries is left alone. It bounds the harm of a race with a requeue. */
const LONGEST_SKIP_MS = 30_000;

/** The mailings that some working transport could carry, longest waiting first. */
async function openMailings(cycle: Cycle): Promise<(Routed & { due_at: number })[]> {
  const { allocator, only } = cycle;
  const named = allocator.allocations
    .filter(({ capacity }) => !capacity.unavailableMs)
    .map(({ capacity }) => capacity.pool.transport.name);
  const unnamed = [0, 1].filter((needs_server) => allocator.candidatesFor({ transport: null, needs_server }).length);
  // Those that are backed off have waited longest, and must not crowd out the others.
  const limit = allocator.allocations.reduce((sum, { capacity }) => sum + capacity.backedOff.size, MAILINGS_PER_CYCLE);
  return named.length
    ? (await selectOpenMailings(cycle, { named, unnamed, only: only ? [only] : [] }, limit)).rows
    : [];
}

/** Leaves what other workers have begun until nothing else is due. They may have died. */
async function lockNext(cycle: Cycle, mailing: Routed): Promise<NextDelivery[]> {
  const [{ id }, limit] = [mailing, cycle.allocator.mostFor(mailing)];
  const { rows } = await lockNextDeliveries(cycle, { id, reservation: cycle.reservation }, limit);
  return rows.some((row) => row.due_at <= cycle.now) ? rows : (await lockNextDeliveries(cycle, { id }, limit)).rows;
}

export async function findDue(cycle: Cycle, { suppressions }: WorkerContext): Promise<Due> {
  const { db, now, allocator } = cycle;
  const ranked: [rank: number, Candidate][] = [];
  let nextAt = Number.POSITIVE_INFINITY;
  let contested = false;
  const mailings = await openMailings(cycle);
  // Where there are more, a mailing is not among those of the cycle that would claim what has been begun of it.
  const seesAll = mailings.length < MAILINGS_PER_CYCLE;
  for (const mailing of mailings) {
    // Another worker's commit may be later than this cycle's time, which must not cost a message that has been begun.
    const waits =
      mailing.due_at > now && !allocator.allocations.some(({ capacity }) => capacity.pool.looksAheadIn(mailing.id));
    if (waits) nextAt = Math.min(nextAt, mailing.due_at);
    if (waits || !allocator.candidatesFor(mailing).length) continue;
    const rows = await lockNext(cycle, mailing);
    const due = rows.filter((row) => row.due_at <= now);
    const [first] = rows;
    if (first && !due.length) {
      const until = Math.min(first.due_at, now + LONGEST_SKIP_MS);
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
      const { email, attempts, due_at: dueAt, claim } = row;
      const addressee = toAddressee(row);
      // Any other mark must outlast the wait, so such a delivery cannot be reserved.
      const mayBeNext = seesAll && (claim === null || claim.startsWith(RESERVED));
      const { topics } = addressee;
      ranked.push([rank, { key: addressKey(email), topics, addressee, attempts, dueAt, mailing, mayBeNext }]);
    }
  }
  const candidates = ranked.sort(([a], [b]) => a - b).map(([, candidate]) => candidate);
  return { candidates, suppressed: await suppressions.check(candidates, db), contested, nextAt };
}
