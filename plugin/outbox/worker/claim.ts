import { keysOf } from '../../audience/suppressions.js';
import type { Reason } from '../../base/reasons.js';
import { EVERYTHING } from '../../base/topics.js';
import type { DeliveryRow } from '../../database/tables.js';
import type { Addressee } from '../../message/build.js';
import type { DeliveryRef } from '../../message/reference.js';
import type { Transaction, WorkerContext } from '../context.js';
import { replyColumns } from '../mailing.js';
import type { CountChanges } from '../store/counts.js';
import { updateDeliveries, updateStillDue } from '../store/statements.js';
import type { Allocator, Placement } from './allocator.js';
import { type Candidate, type Due, isShared } from './due.js';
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
  /** This worker's claims that were stored as `sending` when the cycle began. */
  held: Claim[];
  counts: CountChanges;
  allocator: Allocator;
  /** Limits the worker to one mailing. */
  only: string | undefined;
  /** It has read nothing itself, so each change must check the rows that it was meant for. */
  isReadAhead: boolean;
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
  const wanted = allocator.allocations.reduce((sum, allocation) => sum + allocation.wanted, 0);
  let waiting = unplaced;
  for (const claim of claims) {
    const next = waiting.find(({ mailing }) =>
      allocator.candidatesFor(mailing).some(({ capacity }) => capacity.pool === claim.pool),
    );
    if (!next || waiting.length <= wanted) continue;
    waiting = waiting.filter((other) => other !== next);
    // It keeps its turn even if it cannot be begun: this connection is then free for it in the next cycle.
    if (!allocator.mayLookAhead(claim.pool, next.mailing) || claim.pool.hasBrokenAhead(next.addressee)) continue;
    claim.next = next.addressee;
    chosen.push(next);
  }
  return chosen;
}

/** Changes these deliveries, with one statement for each mailing. */
function change(cycle: Cycle, deliveries: DeliveryRef[], values: Partial<DeliveryRow>): void {
  for (const id of new Set(deliveries.map(({ mailingId }) => mailingId))) {
    const rows = deliveries.filter(({ mailingId }) => mailingId === id).map(({ position }) => ({ position }));
    updateDeliveries.defer(cycle, { id, rows, change: { updated_at: cycle.now, ...values } });
  }
}

/** The same for deliveries of one mailing that were read ahead. The cycle fails if any could no longer be claimed. */
function changeStillDue(cycle: Cycle, claims: Claim[], values: Partial<DeliveryRow>): void {
  const [first] = claims;
  if (!first) return;
  const { now } = cycle;
  updateStillDue.defer(
    cycle,
    {
      id: first.mailingId,
      now,
      rows: claims.map(({ position }) => ({ position })),
      change: { updated_at: now, ...values },
      read: claims.map(({ position, email }) => ({ position, email })),
      keys: claims.flatMap(({ email }) => keysOf(email)),
      topics: [...new Set([EVERYTHING, ...claims.flatMap(({ topics }) => topics)])],
    },
    claims.length,
  );
}

/** Where other workers are sending the same mailing, what is begun goes to the back, so that they do not begin it too. */
function reserve(cycle: Cycle, begun: Candidate[]): void {
  if (cycle.isReadAhead) return;
  const shared = begun.filter(({ mailing }) => isShared(cycle, mailing)).map(({ addressee }) => addressee);
  change(cycle, shared, { due_at: cycle.now });
}

/** Marks as `sending` as many of the candidates as there are connections for. */
export function claim(cycle: Cycle, due: Due, ended: Claim[], context: WorkerContext): Claimed {
  const { now, token, counts } = cycle;
  const skipped: Claimed['skipped'] = [];
  const candidates: Candidate[] = [];
  for (const candidate of due.candidates) {
    const { addressee } = candidate;
    // One that was queued again behind our back may have just got its outcome. The next cycle sees how it stands.
    if (ended.some((old) => isSameDelivery(old, addressee))) continue;
    const why = due.suppressed.get(candidate);
    if (why) {
      change(cycle, [addressee], { state: 'skipped', due_at: 0, ...replyColumns(why) });
      counts.move(addressee.mailingId, 'queued', 'skipped');
      skipped.push({ why, ...addressee });
    } else candidates.push(candidate);
  }

  const { claims, unplaced } = assign(cycle, candidates);
  if (due.seesAll) reserve(cycle, lookAhead(cycle, claims, unplaced));
  const leaseEnd = now + Math.ceil(context.settings.outbox.leaseSeconds * 1000);
  (cycle.isReadAhead ? changeStillDue : change)(cycle, claims, { state: 'sending', claim: token, due_at: leaseEnd });
  for (const { mailingId } of claims) counts.move(mailingId, 'queued', 'sending');
  return { claims, skipped, moreDue: due.contested || claims.length < due.candidates.length };
}
