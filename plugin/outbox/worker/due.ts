import type { Addressed } from '../../audience/suppressions.js';
import type { Reason } from '../../base/reasons.js';
import { shortLived } from '../../base/short-lived.js';
import { addressKey } from '../../base/text/address.js';
import type { Addressee } from '../../message/build.js';
import type { WorkerContext } from '../context.js';
import { toAddressee } from '../mailing.js';
import { lockDeliveries, lockNextDeliveries, type NextDelivery, selectOpenMailings } from '../store/statements.js';
import type { Routed } from './allocator.js';
import type { Cycle } from './claim.js';

export interface Candidate extends Addressed {
  addressee: Addressee;
  attempts: number;
  mailing: Routed;
  /** Its place among its mailing's candidates. */
  rank: number;
}

/** What a worker could take next. */
export interface Due {
  /** The next few deliveries of each mailing that is due, with the mailings taking turns. They are locked. */
  candidates: Candidate[];
  /** Where it has read ahead, the deliveries after those, and how many of them one cycle needs to see. */
  later: Candidate[];
  headLength: number;
  /** Those that must be skipped, with the reason. */
  suppressed: Map<Candidate, Reason>;
  /** Whether these are from all open mailings, so that the next cycle will see the same mailings again. */
  seesAll: boolean;
  /** Whether another worker holds some just now, and may yet leave them. */
  contested: boolean;
  /** When the next retry falls due, by the database's clock. */
  nextAt: number;
}

const MAILINGS_PER_CYCLE = 16;
/** The longest that a mailing which waits for retries is left alone. It bounds the harm of a race with a requeue. */
const LONGEST_SKIP_MS = 30_000;

/** Whether other workers are sending this mailing too. */
export function isShared({ held }: Cycle, { id, sending }: Routed): boolean {
  return sending > held.filter(({ mailingId }) => mailingId === id).length;
}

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

/** The head of a mailing's queue. Those that this worker's connections have begun come first, wherever they stand. */
async function lockNext(cycle: Cycle, id: string, most: number, begun: number[]): Promise<NextDelivery[]> {
  const { rows } = await lockNextDeliveries(cycle, { id }, most);
  const positions = begun.filter((position) => !rows.some((row) => row.position === position));
  return positions.length ? [...(await lockDeliveries(cycle, { id, positions })).rows, ...rows] : rows;
}

/** `ahead` is how many more to read if only one mailing is due, and this worker alone is sending it. */
export async function findDue(cycle: Cycle, ahead: number, { suppressions }: WorkerContext): Promise<Due> {
  const { db, now, allocator } = cycle;
  const candidates: Candidate[] = [];
  let nextAt = Number.POSITIVE_INFINITY;
  let contested = false;
  const mailings = await openMailings(cycle);
  const [only, other] = mailings.filter(({ due_at }) => due_at <= now);
  const readsAhead = ahead > 0 && only && !other && !isShared(cycle, only);
  for (const mailing of mailings) {
    // Another worker's commit may be later than this cycle's time, which must not cost a message that has been begun.
    const begun = allocator.allocations.flatMap(({ capacity }) => capacity.pool.lookaheadsIn(mailing.id));
    const waits = mailing.due_at > now && !begun.length;
    if (waits) nextAt = Math.min(nextAt, mailing.due_at);
    if (waits || !allocator.candidatesFor(mailing).length) continue;
    const rows = await lockNext(
      cycle,
      mailing.id,
      allocator.mostFor(mailing) + (readsAhead && mailing === only ? ahead : 0),
      begun,
    );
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
      const addressee = toAddressee(row);
      const { topics } = addressee;
      candidates.push(
        shortLived({ key: addressKey(row.email), topics, addressee, attempts: row.attempts, mailing, rank }),
      );
    }
  }
  candidates.sort((a, b) => a.rank - b.rank);
  const seesAll = mailings.length < MAILINGS_PER_CYCLE;
  const suppressed = await suppressions.check(candidates, db);
  const isAlone = readsAhead && candidates.every(({ mailing }) => mailing === only);
  const headLength = isAlone ? allocator.mostFor(only) : Number.POSITIVE_INFINITY;
  const later = candidates.splice(headLength);
  return { candidates, later, headLength, seesAll, suppressed, contested, nextAt };
}
