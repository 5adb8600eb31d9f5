import type { Reason } from '../../base/reasons.js';
import type { DeliveryRow } from '../../database/tables.js';
import type { Addressee } from '../../message/build.js';
import type { Transaction, WorkerContext } from '../context.js';
import { replyColumns } from '../mailing.js';
import type { CountChanges } from '../store/counts.js';
import { updateDeliveries } from '../store/statements.js';
import type { Allocator } from './allocator.js';
import type { Due } from './due.js';
import type { Pool } from './pool.js';

/** A delivery that this worker, and no other, may send. */
export interface Claim extends Addressee {
  token: string;
  /** By the database's clock. */
  claimedAt: number;
  attempts: number;
  pool: Pool;
  estimatedBytes: number;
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
  counts: CountChanges;
  allocator: Allocator;
  /** Limits the worker to one mailing. */
  only: string | undefined;
}

/** Marks as `sending` as many of the candidates as there are free connections for. */
export async function claim(cycle: Cycle, due: Due, ended: Claim[], context: WorkerContext): Promise<Claimed> {
  const { now, token, counts, allocator } = cycle;
  // One that was queued again behind our back may have just got its outcome. The next cycle sees how it stands.
  const candidates = due.candidates.filter(
    ({ mailingId, position }) => !ended.some((old) => old.position === position && old.mailingId === mailingId),
  );
  const result: Claimed = {
    claims: [],
    skipped: [],
    moreDue: due.contested || candidates.length < due.candidates.length,
  };
  const change = (id: string, positions: number[], values: Partial<DeliveryRow>): Promise<unknown> =>
    updateDeliveries(cycle, { id, positions, change: { updated_at: now, ...values } });

  for (const candidate of candidates) {
    const { mailing, key: _key, ...addressee } = candidate;
    const why = due.suppressed.get(candidate);
    const pool = why ? undefined : allocator.place(mailing);
    if (pool) result.claims.push({ token, claimedAt: now, pool, estimatedBytes: mailing.message_bytes, ...addressee });
    else result.moreDue = true;
    if (!why) continue;
    await change(mailing.id, [candidate.position], { state: 'skipped', due_at: 0, ...replyColumns(why) });
    counts.move(mailing.id, 'queued', 'skipped');
    result.skipped.push({ ...addressee, why });
  }

  const leaseEnd = now + Math.ceil(context.settings.outbox.leaseSeconds * 1000);
  for (const id of new Set(result.claims.map(({ mailingId }) => mailingId))) {
    const positions = result.claims.filter(({ mailingId }) => mailingId === id).map(({ position }) => position);
    await change(id, positions, { state: 'sending', claim: token, due_at: leaseEnd });
    counts.move(id, 'queued', 'sending', positions.length);
  }
  return result;
}
