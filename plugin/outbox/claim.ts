import type { Database, Queries } from '../database/database.js';
import type { DeliveryRow } from '../database/tables.js';
import type { Addressee } from '../message/compose.js';
import type { OutboxContext } from './context.js';
import type { Due } from './due.js';
import type { Ledger } from './ledger.js';
import type { Pool } from './pool.js';
import type { Router } from './router.js';
import { updateDeliveries } from './store.js';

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

/** Marks as `sending` as many of the candidates as there are free connections for. */
export async function claim(turn: Turn, due: Due, ended: Claim[], context: OutboxContext): Promise<Claimed> {
  const { now, token, ledger, router } = turn;
  // One that was queued again behind our back may have just got its outcome. The next turn sees how it stands.
  const candidates = due.candidates.filter(
    ({ mailingId, position }) => !ended.some((old) => old.position === position && old.mailingId === mailingId),
  );
  const result: Claimed = {
    claims: [],
    skipped: [],
    moreDue: due.contested || candidates.length < due.candidates.length,
  };
  const change = (id: string, positions: number[], values: Partial<DeliveryRow>): Promise<unknown> =>
    updateDeliveries(turn, { id, positions, change: { updated_at: now, ...values } });

  for (const candidate of candidates) {
    const { mailing, key: _key, ...addressee } = candidate;
    const reason = due.suppressed.get(candidate);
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
