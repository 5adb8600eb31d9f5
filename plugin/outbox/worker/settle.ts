import { reason } from '../../base/reasons.js';
import type { DeliveryRow, DeliveryState } from '../../database/tables.js';
import { statusOf } from '../../transport/replies.js';
import type { OutboxEvents, Transaction, WorkerContext } from '../context.js';
import { replyColumns } from '../mailing.js';
import type { OutboxSettings } from '../options.js';
import { lockMailing, transition } from '../states.js';
import { DOUBTFUL } from '../store/refusals.js';
import { updateClaimed, withSharedValues } from '../store/statements.js';
import type { Claim, Cycle } from './claim.js';
import type { Judged } from './diagnosis.js';

export interface Finished {
  claim: Claim;
  outcome: Judged;
}

export type Settled = OutboxEvents['delivery'] & {
  /** Set for an end that pauses the mailing if it keeps coming, and equal for those that are alike. */
  streakKind?: string;
};

const LONGEST_DELAY_MS = 6 * 3_600_000;

/** Doubles each time. The jitter spreads out the retries of deliveries that were refused together. */
export function retryDelayMs(
  attempts: number,
  { firstDelaySeconds }: OutboxSettings['retry'],
  random = Math.random(),
): number {
  const first = firstDelaySeconds * 1000;
  return Math.round(
    Math.min(first * 2 ** Math.min(attempts - 1, 30), Math.max(LONGEST_DELAY_MS, first)) * (1 + random / 4),
  );
}

type Change = Pick<DeliveryRow, 'state' | 'due_at' | 'attempts'>;

export function changeFor({ claim, outcome }: Finished, now: number, retry: OutboxSettings['retry']): Change {
  const attempts = claim.attempts + 1;
  switch (outcome.kind) {
    case 'sent':
    case 'unknown':
      return { state: outcome.kind, due_at: 0, attempts };
    case 'temporary':
      return attempts < retry.attempts
        ? { state: 'queued', due_at: now + retryDelayMs(attempts, retry), attempts }
        : { state: 'failed', due_at: 0, attempts };
    case 'permanent':
      return { state: 'failed', due_at: 0, attempts };
    case 'skipped':
      return { state: 'skipped', due_at: 0, attempts: claim.attempts };
    // No try is used up. It goes to the back, in case it is the one message that upsets the server.
    case 'fault':
    case 'released':
      return { state: 'queued', due_at: now, attempts: claim.attempts };
  }
}

/** Outcomes that one statement can store. */
type Batch = [Finished, ...Finished[]];

/** A mailing's deliveries that were sent make one batch, since each statement costs a trip to the database. */
function batchesOf(finished: Finished[]): Batch[] {
  const batches: Batch[] = [];
  for (const next of finished) {
    const fits = ([{ claim, outcome }]: Batch): boolean =>
      outcome.kind === 'sent' && claim.mailingId === next.claim.mailingId;
    const batch = next.outcome.kind === 'sent' && batches.find(fits);
    if (batch) batch.push(next);
    else batches.push([next]);
  }
  return batches;
}

/** A refusal that is known to be its recipient's does not count, and runs.ts deals with those that are in real doubt. */
function streakKindOf({ kind, reply, doubt }: Judged, state: DeliveryState): string | undefined {
  if (state === 'unknown') return state;
  if (state !== 'failed' || (doubt ? doubt.weight !== 'slight' : kind === 'permanent')) return undefined;
  return typeof reply === 'string' ? `${reply.slice(0, 3)} ${statusOf(reply) ?? ''}` : reply.code;
}

async function settleBatch(cycle: Cycle, batch: Batch, { settings }: WorkerContext): Promise<Settled[]> {
  const { now, counts } = cycle;
  const { mailingId } = batch[0].claim;
  const { state, due_at } = changeFor(batch[0], now, settings.retry);
  const rows = batch.map((finished) => ({
    position: finished.claim.position,
    attempts: changeFor(finished, now, settings.retry).attempts,
    transport: finished.claim.pool.transport.name,
    queue_id: (finished.outcome.kind === 'sent' && finished.outcome.queueId) || null,
    ...replyColumns(finished.outcome.reply),
  }));
  // After a lapsed lease it is `unknown`, and we know better. If it did go out, that also calls off a resend.
  const earlier: DeliveryState[] =
    state === 'sent' ? ['sending', 'unknown', 'queued', 'skipped'] : ['sending', 'unknown'];
  const change = { state, due_at, claim: batch[0].outcome.doubt ? DOUBTFUL : null, updated_at: now };
  const changes = withSharedValues({ id: mailingId, change, rows });
  let stored = 0;
  for (const from of earlier) {
    if (stored === batch.length) break;
    const values = {
      state: from,
      held: batch.map(({ claim }) => ({ position: claim.position, claim: claim.token })),
      ...changes,
    };
    if (cycle.isReadAhead) updateClaimed.defer(cycle, values, batch.length);
    const count = cycle.isReadAhead ? batch.length : Number((await updateClaimed(cycle, values)).numAffectedRows);
    counts.move(mailingId, from, state, count);
    stored += count;
  }
  // A message that went out is reported even if its delivery has since passed to another claim.
  return (stored || state === 'sent' ? batch : []).map((finished) => {
    const { email, pool } = finished.claim;
    const { reply } = replyColumns(finished.outcome.reply);
    return {
      mailingId,
      email,
      state,
      reply,
      transport: pool.transport.name,
      streakKind: streakKindOf(finished.outcome, state),
    };
  });
}

/** Records the outcomes of the deliveries that are still their claims'. */
export async function settle(cycle: Cycle, finished: Finished[], context: WorkerContext): Promise<Settled[]> {
  const settled: Settled[] = [];
  for (const batch of batchesOf(finished)) settled.push(...(await settleBatch(cycle, batch, context)));
  return settled;
}

/** Extends a lease, and says whether it was still held. */
export async function renew(
  cycle: Cycle,
  { mailingId, position, token }: Claim,
  { settings }: WorkerContext,
): Promise<boolean> {
  const { numAffectedRows } = await updateClaimed(cycle, {
    id: mailingId,
    state: 'sending',
    held: [{ position, claim: token }],
    rows: [{ position }],
    change: { due_at: cycle.now + Math.ceil(settings.outbox.leaseSeconds * 1000) },
  });
  return Boolean(numAffectedRows);
}

/** Pauses a mailing in which one failure keeps coming, since the cause is then unlikely to be the recipients. */
export async function countFailure(
  tx: Transaction,
  { mailingId, reply, streakKind: kind }: Settled,
  { settings }: WorkerContext,
): Promise<void> {
  if (!kind) return;
  const mailing = await lockMailing(tx, mailingId);
  const streak = (mailing?.streak_kind === kind ? mailing.streak : 0) + 1;
  await tx.db.updateTable('mailings').set({ streak, streak_kind: kind }).where('id', '=', mailingId).execute();
  if (streak < settings.outbox.pauseAfterFailures || !mailing?.queued) return;
  const why = reason('repeated-failures', { count: streak, reply });
  await transition(tx, mailingId, { name: 'suspend', by: 'worker', why });
}
