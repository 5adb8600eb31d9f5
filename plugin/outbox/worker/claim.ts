import type { Reason } from '../../base/reasons.js';
import type { Addressee } from '../../message/build.js';
import type { Transaction, WorkerContext } from '../context.js';
import { replyColumns } from '../mailing.js';
import type { CountChanges } from '../store/counts.js';
import { updateDeliveries } from '../store/statements.js';
import type { Allocator, Placement } from './allocator.js';
import type { Candidate, Due } from './due.js';
import { isSameDelivery } from './lookahead.js';

/** A delivery that this worker, and no other, may send. */
export interface Claim extends Addressee, Placement {
  token: string;
  /** By the database's clock. */
  claimedAt: number;
  attempts: number;
  estimatedBytes: number;
  /** The delivery that its connection may begin next. */
  next?: Addressee;
}

export interface Claimed {
  claims: Claim[];
  /** Deliveries that were found to be suppressed. */
  skipped: (Addressee & { why: Reason })[];
  /** Whether something is due that could not be taken in this cycle. */
  moreDue: boolean;
}

/** One transaction in which a worker takes deliveries. */
export interface Cycle extends Transaction {
  token: string;
  /** What this worker writes in `claim` of a delivery that it has begun. See `RESERVED`. */
  reservation: string;
  counts: CountChanges;
  allocator: Allocator;
  /** Limits the worker to one mailing. */
  only: string | undefined;
}

/** Gives each candidate a connection while there are any. `unplaced` are the others that no connection has in view. */
function assign(cycle: Cycle, candidates: Candidate[]): { claims: Claim[]; unplaced: Candidate[] } {
  const { now, token, allocator } = cycle;
  const claims: Claim[] = [];
  const unplaced: Candidate[] = [];
  const overdue: Candidate[] = [];
  function add({ mailing, addressee, attempts }: Candidate, { pool, begun }: Placement): void {
    claims.push({ token, claimedAt: now, attempts, pool, begun, estimatedBytes: mailing.message_bytes, ...addressee });
  }
  for (const candidate of candidates) {
    const { mailing, addressee } = candidate;
    const hold = allocator.holdOn(addressee);
    if (hold === 'overdue') overdue.push(candidate);
    if (hold) continue;
    const placement = allocator.resume(addressee, mailing) ?? allocator.place(mailing);
    if (placement) add(candidate, placement);
    else unplaced.push(candidate);
  }
  for (const candidate of overdue) {
    const placement = allocator.place(candidate.mailing);
    if (placement) add(candidate, placement);
  }
  return { claims, unplaced };
}

/** Gives the claims' connections their next deliveries, and returns those. Enough are left for connections that open. */
function lookAhead({ allocator }: Cycle, claims: Claim[], unplaced: Candidate[]): Candidate[] {
  const chosen: Candidate[] = [];
  const most = allocator.allocations.reduce((left, { wanted }) => left - wanted, unplaced.length);
  for (const claim of claims) {
    if (chosen.length >= most) break;
    const next = unplaced.find(
      (one) => one.mayBeNext && !chosen.includes(one) && allocator.mayLookAhead(claim.pool, one.mailing),
    );
    if (next) chosen.push(next);
    claim.next = next?.addressee;
  }
  return chosen;
}

function skip(cycle: Cycle, { mailingId: id, position }: Addressee, why: Reason): void {
  const change = { state: 'skipped', due_at: 0, updated_at: cycle.now, ...replyColumns(why) } as const;
  updateDeliveries.defer(cycle, { id, change, rows: [{ position }] });
  cycle.counts.move(id, 'queued', 'skipped');
}

/** Marks as `sending` as many of the candidates as there are connections for. */
export function claim(cycle: Cycle, due: Due, ended: Claim[], context: WorkerContext): Claimed {
  const { now, token, counts, reservation } = cycle;
  const skipped: Claimed['skipped'] = [];
  const candidates: Candidate[] = [];
  for (const candidate of due.candidates) {
    const { addressee } = candidate;
    // One that was queued again behind our back may have just got its outcome. The next cycle sees how it stands.
    if (ended.some((old) => isSameDelivery(old, addressee))) continue;
    const why = due.suppressed.get(candidate);
    if (why) {
      skip(cycle, addressee, why);
      skipped.push({ why, ...addressee });
    } else candidates.push(candidate);
  }

  const { claims, unplaced } = assign(cycle, candidates);
  const reserved = lookAhead(cycle, claims, unplaced);
  const leaseEnd = now + Math.ceil(context.settings.outbox.leaseSeconds * 1000);
  const changes = [
    ...claims.map((of) => ({ of, state: 'sending', claim: token, due_at: leaseEnd }) as const),
    ...reserved.map(
      ({ addressee: of, dueAt }) => ({ of, state: 'queued', claim: reservation, due_at: dueAt }) as const,
    ),
  ];
  for (const id of new Set(changes.map(({ of }) => of.mailingId))) {
    const rows = changes
      .filter(({ of }) => of.mailingId === id)
      .map(({ of, state, claim, due_at }) => ({ position: of.position, state, claim, due_at }));
    updateDeliveries.defer(cycle, { id, change: { updated_at: now }, rows });
  }
  for (const { mailingId } of claims) counts.move(mailingId, 'queued', 'sending');
  return { claims, skipped, moreDue: due.contested || claims.length < due.candidates.length };
}
