import { yieldToEventLoop } from '../../base/event-loop.js';
import type { DeliveryRow, DeliveryState } from '../../database/tables.js';
import type { StoreContext } from '../context.js';
import { inTransaction } from '../context.js';
import { CountChanges } from './counts.js';

const BATCH = 1000;

export interface Move {
  from: DeliveryState;
  to: Partial<DeliveryRow> & { state: DeliveryState };
  /** Only those whose lease has run out. */
  lapsed?: boolean;
  positions?: number[];
}

/** Moves a mailing's deliveries from one state to another, in batches. Returns how many. */
export async function moveDeliveries(
  context: StoreContext,
  id: string,
  { from, to, lapsed, positions }: Move,
): Promise<number> {
  let moved = 0;
  // Without this, a delivery that fails again while we are still at it would be retried twice.
  let startedAt: number | undefined;
  for (let count = BATCH; count === BATCH; moved += count) {
    await yieldToEventLoop();
    count = await inTransaction(context, async (tx) => {
      const { database, db, now } = tx;
      startedAt ??= now;
      let query = db
        .selectFrom('deliveries')
        .select('position')
        .where((where) => where.and({ mailing_id: id, state: from }));
      if (to.state === 'queued') query = query.where('updated_at', '<=', startedAt);
      if (lapsed) query = query.where('due_at', '<', now);
      if (positions) query = query.where('position', 'in', [0, ...positions]);
      const rows = await database.locking(query.limit(BATCH), lapsed ? 'skip' : 'wait').execute();
      if (!rows.length) return 0;
      await db
        .updateTable('deliveries')
        .set({ due_at: 0, ...to, updated_at: now })
        .where('mailing_id', '=', id)
        .where(
          'position',
          'in',
          rows.map(({ position }) => position),
        )
        .execute();
      const counts = new CountChanges();
      counts.move(id, from, to.state, rows.length);
      await counts.write(tx);
      return rows.length;
    });
  }
  return moved;
}
