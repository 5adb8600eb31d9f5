import type { Queries } from '../../database/database.js';
import type { OutboxContext } from '../context.js';
import { CANCEL } from '../control.js';
import { moveDeliveries } from '../store/move.js';
import { noteProgress } from '../store/progress.js';
import { discardUnfinished } from '../store/removal.js';

const LAPSED = 'The worker stopped while this was being sent, so it may or may not have arrived.';

/** Starts the mailings whose time has come, and returns the time of the next. */
async function startScheduled(db: Queries, now: number, { settings }: OutboxContext): Promise<number> {
  const scheduled = await db
    .selectFrom('mailings')
    .select(['id', 'send_at'])
    .where('status', '=', 'scheduled')
    .execute();
  let next = Number.POSITIVE_INFINITY;
  for (const { id, send_at: at } of scheduled) {
    const late = now - (at ?? 0);
    if (late < 0) {
      next = Math.min(next, now - late);
      continue;
    }
    const held = {
      status: 'held',
      reason: 'Its time passed while no worker was running. Send it now, or cancel it.',
    } as const;
    await db
      .updateTable('mailings')
      .set({
        ...(late > settings.outbox.holdAfterHours * 3_600_000 ? held : { status: 'active' }),
        due_at: now,
        updated_at: now,
      })
      .where((where) => where.and({ id, status: 'scheduled' }))
      .execute();
  }
  return next;
}

export interface Maintenance {
  /** Until the next scheduled mailing. */
  nextInMs: number;
  /** The mailings that have deliveries in some worker's hands. */
  sending: string[];
}

/** Does what no single delivery sets off. Any worker may do it at any time. */
export async function runMaintenance(context: OutboxContext): Promise<Maintenance> {
  const { database } = context;
  const { now, next, inFlight, waiting, cancelled } = await database.transaction(async (db, now) => ({
    now,
    next: await startScheduled(db, now, context),
    inFlight: await db.selectFrom('mailings').selectAll().where('sending', '>', 0).execute(),
    waiting: await db
      .selectFrom('mailings')
      .selectAll()
      .where((where) => where.and({ status: 'active', sending: 0 }))
      .where('queued', '>', 0)
      .execute(),
    // A cancel that was interrupted, or a delivery that came back to the queue after it.
    cancelled: await db
      .selectFrom('mailings')
      .select('id')
      .where('status', '=', 'cancelled')
      .where('queued', '>', 0)
      .execute(),
  }));
  for (const { id } of cancelled) await moveDeliveries(database, id, CANCEL);

  const sending: string[] = [];
  for (const { id, ...counts } of inFlight) {
    const lapsed = await moveDeliveries(database, id, {
      from: 'sending',
      to: { state: 'unknown', reply: LAPSED },
      lapsed: true,
    });
    if (lapsed < counts.sending) sending.push(id);
  }
  await noteProgress(database, now, [...inFlight, ...waiting]);
  return { nextInMs: next - now, sending };
}

/** Removes what a process left behind when it died while queueing. */
export async function sweepAbandoned({ database }: OutboxContext): Promise<void> {
  const unfinished = await database.queries
    .selectFrom('mailings')
    .select('id')
    .where('status', '=', 'preparing')
    .execute();
  for (const { id } of unfinished) await discardUnfinished(database, id, 'if lapsed');
}
