import { reason } from '../../base/reasons.js';
import type { Transaction, WorkerContext } from '../context.js';
import { inTransaction } from '../context.js';
import { CANCEL } from '../control.js';
import { replyColumns } from '../mailing.js';
import { transition } from '../states.js';
import { moveDeliveries } from '../store/move.js';
import { noteProgress } from '../store/progress.js';
import { discardUnfinished } from '../store/removal.js';

/** Starts the mailings whose time has come, and returns the time of the next. */
async function startScheduled(tx: Transaction, { settings }: WorkerContext): Promise<number> {
  const { db, now } = tx;
  const scheduled = await db
    .selectFrom('mailings')
    .select(['id', 'send_at'])
    .where('status', '=', 'scheduled')
    .where('queued', '>', 0)
    .execute();
  let next = Number.POSITIVE_INFINITY;
  for (const { id, send_at: at } of scheduled) {
    const late = now - (at ?? 0);
    if (late < 0) next = Math.min(next, now - late);
    else if (late > settings.outbox.holdAfterHours * 3_600_000)
      await transition(tx, id, { name: 'hold', by: 'worker', why: reason('overdue') });
    else await transition(tx, id, { name: 'start', by: 'worker', change: { due_at: now } });
  }
  return next;
}

export interface Maintenance {
  /** By the database's clock. */
  now: number;
  /** Until the next scheduled mailing. */
  nextInMs: number;
  /** The mailings that have deliveries that some worker is sending. */
  sending: string[];
}

/** Does what no single delivery sets off. Any worker may do it at any time. */
export async function runMaintenance(context: WorkerContext): Promise<Maintenance> {
  const { database } = context;
  const { now, next, inFlight, waiting, cancelled } = await inTransaction(context, async (tx) => ({
    now: tx.now,
    next: await startScheduled(tx, context),
    inFlight: await tx.db.selectFrom('mailings').selectAll().where('sending', '>', 0).execute(),
    waiting: await tx.db
      .selectFrom('mailings')
      .selectAll()
      .where((where) => where.and({ status: 'active', sending: 0 }))
      .where('queued', '>', 0)
      .execute(),
    // A cancel that was interrupted, or a delivery that came back to the queue after it.
    cancelled: await tx.db
      .selectFrom('mailings')
      .select('id')
      .where('status', '=', 'cancelled')
      .where('queued', '>', 0)
      .execute(),
  }));
  for (const { id } of cancelled) await moveDeliveries(context, id, CANCEL);

  const sending: string[] = [];
  for (const { id, ...counts } of inFlight) {
    const lapsed = await moveDeliveries(context, id, {
      from: 'sending',
      to: { state: 'unknown', ...replyColumns(reason('lease-expired')) },
      lapsed: true,
    });
    if (lapsed < counts.sending) sending.push(id);
  }
  await noteProgress(database, now, [...inFlight, ...waiting]);
  return { now, nextInMs: next - now, sending };
}

/** Removes what a process left behind when it died while queueing. */
export async function sweepAbandoned({ database }: WorkerContext): Promise<void> {
  const unfinished = await database.queries
    .selectFrom('mailings')
    .select('id')
    .where('status', '=', 'preparing')
    .execute();
  for (const { id } of unfinished) await discardUnfinished(database, id, 'if lapsed');
}
