import type { Queries } from '../database/database.js';
import type { DeliveryRow, DeliveryState } from '../database/tables.js';
import type { Settings } from '../options.js';
import { counted, oneLine, shorten } from '../text/wording.js';
import type { Outcome } from '../transport/carrier.js';
import { statusOf } from '../transport/replies.js';
import type { Claim, Turn } from './claim.js';
import type { OutboxContext } from './context.js';
import type { PagepostEvents } from './events.js';
import { updateClaimed } from './store.js';

export interface Finished {
  claim: Claim;
  outcome: Outcome;
}

export type Settled = PagepostEvents['delivery'];

const LONGEST_DELAY_MS = 6 * 3_600_000;

/** Doubles each time. The jitter spreads out the retries of deliveries that were refused together. */
export function retryDelayMs(
  attempts: number,
  { firstDelaySeconds }: Settings['retry'],
  random = Math.random(),
): number {
  const first = firstDelaySeconds * 1000;
  return Math.round(
    Math.min(first * 2 ** Math.min(attempts - 1, 30), Math.max(LONGEST_DELAY_MS, first)) * (1 + random / 4),
  );
}

function changeFor(
  { claim, outcome }: Finished,
  now: number,
  retry: Settings['retry'],
): Partial<DeliveryRow> & { state: DeliveryState } {
  const attempts = claim.attempts + 1;
  switch (outcome.kind) {
    case 'sent':
      return { state: 'sent', attempts, queue_id: outcome.queueId ?? null };
    case 'temporary':
      return attempts < retry.attempts
        ? { state: 'queued', attempts, due_at: now + retryDelayMs(attempts, retry) }
        : { state: 'failed', attempts };
    case 'permanent':
      return { state: 'failed', attempts };
    case 'unknown':
      return { state: 'unknown', attempts };
    case 'skipped':
      return { state: 'skipped' };
    // No try is used up. It goes to the back, in case it is the one message that upsets the server.
    case 'fault':
    case 'released':
      return { state: 'queued', due_at: now };
  }
}

/** Records an outcome, if the delivery is still this claim's. */
export async function settle(
  turn: Turn,
  finished: Finished,
  { settings }: OutboxContext,
): Promise<Settled | undefined> {
  const { now, ledger } = turn;
  const { mailingId, position, token, email, pool } = finished.claim;
  const change = changeFor(finished, now, settings.retry);
  const reply = shorten(oneLine(finished.outcome.reply), 1000);
  const transport = pool.carrier.name;
  // After a lapsed lease it is `unknown`, and we know better. If it did go out, that also calls off a resend.
  const states: DeliveryState[] =
    change.state === 'sent' ? ['sending', 'unknown', 'queued', 'skipped'] : ['sending', 'unknown'];
  for (const state of states) {
    const { numAffectedRows } = await updateClaimed(turn, {
      held: { mailing_id: mailingId, position, claim: token, state },
      change: { due_at: 0, ...change, claim: null, reply, transport, updated_at: now },
    });
    if (!numAffectedRows) continue;
    ledger.move(mailingId, state, change.state);
    return { mailingId, email, state: change.state, reply, transport };
  }
  return undefined;
}

/** Extends a lease, and says whether it was still held. */
export async function renew(
  turn: Turn,
  { mailingId, position, token }: Claim,
  { settings }: OutboxContext,
): Promise<boolean> {
  const { numAffectedRows } = await updateClaimed(turn, {
    held: { mailing_id: mailingId, position, claim: token, state: 'sending' },
    change: { due_at: turn.now + Math.ceil(settings.outbox.leaseSeconds * 1000) },
  });
  return Boolean(numAffectedRows);
}

/** Pauses a mailing in which one failure keeps coming, since the cause is then unlikely to be the recipients. */
export async function countFailure(
  db: Queries,
  { mailingId, state, reply }: Settled,
  { settings, database }: OutboxContext,
): Promise<void> {
  const kind = state === 'unknown' ? state : `${reply.slice(0, 3)} ${statusOf(reply) ?? ''}`;
  const query = db
    .selectFrom('mailings')
    .select(['status', 'queued', 'streak', 'streak_kind'])
    .where('id', '=', mailingId);
  const mailing = await database.locking(query).executeTakeFirstOrThrow();
  const streak = (mailing.streak_kind === kind ? mailing.streak : 0) + 1;
  const pause = streak >= settings.outbox.pauseAfterFailures && mailing.status === 'active' && mailing.queued > 0;
  const reason = `${counted(streak, 'delivery', 'deliveries')} in a row ended alike: ${reply}`;
  await db
    .updateTable('mailings')
    .set({ streak, streak_kind: kind, ...(pause && { status: 'paused', reason }) })
    .where('id', '=', mailingId)
    .execute();
}
