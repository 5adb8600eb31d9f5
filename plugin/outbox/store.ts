// The SQL that runs for every message.
import { type Insertable, sql } from 'kysely';
import { prepared } from '../database/prepared.js';
import type { Counts, DeliveryRow, DeliveryState } from '../database/tables.js';

export const selectTransport = prepared((db, { name }: { name: string }) =>
  db.selectFrom('transports').selectAll().where('name', '=', name),
);

export const lockTransport = prepared((db, { name }: { name: string }, { database }) =>
  database.locking(db.selectFrom('transports').selectAll().where('name', '=', name)),
);

/** Those that name one of the transports, or name none and have one of the values of `needs_server`. Longest waiting first. */
export const selectOpenMailings = prepared(
  (db, { named, unnamed, only }: { named: string[]; unnamed: number[]; only: string[] }, { limit }) =>
    db
      .selectFrom('mailings')
      .select(['id', 'transport', 'needs_server', 'message_bytes', 'due_at'])
      .where('status', '=', 'active')
      .where('queued', '>', 0)
      .where((eb) =>
        eb.or([
          eb('transport', 'in', named),
          ...unnamed.map((needs) => eb('transport', 'is', null).and('needs_server', '=', needs)),
        ]),
      )
      .$if(only.length > 0, (query) => query.where('id', 'in', only))
      .orderBy('due_at')
      .limit(limit),
);

/** Passes over those that another worker is taking. */
export const lockNextDeliveries = prepared((db, { id }: { id: string }, { database, limit }) => {
  const query = db
    .selectFrom('deliveries')
    .select(['mailing_id', 'position', 'email', 'name', 'data', 'attempts', 'due_at'])
    .where((where) => where.and({ mailing_id: id, state: 'queued' }))
    .orderBy('due_at')
    .orderBy('position')
    .limit(limit);
  return database.locking(query, 'skip');
});

export const updateDeliveries = prepared(
  (db, { id, positions, change }: { id: string; positions: number[]; change: Partial<DeliveryRow> }) =>
    db.updateTable('deliveries').set(change).where('mailing_id', '=', id).where('position', 'in', positions),
);

type Claimed = { mailing_id: string; position: number; claim: string; state: DeliveryState };

/** Changes nothing unless the delivery is still this claim's. */
export const updateClaimed = prepared((db, { held, change }: { held: Claimed; change: Partial<DeliveryRow> }) =>
  db
    .updateTable('deliveries')
    .set(change)
    .where((where) => where.and(held)),
);

export const updateCounts = prepared(
  (
    db,
    {
      id,
      now,
      changes,
      ...more
    }: { id: string; now: number; changes: Partial<Counts>; startedAt?: number; streak?: number },
  ) =>
    db
      .updateTable('mailings')
      .set({
        ...Object.fromEntries(
          Object.entries(changes).map(([state, change]) => [state, sql`${sql.ref(state)} + ${change}`]),
        ),
        ...('startedAt' in more && { started_at: sql`coalesce(started_at, ${more.startedAt})` }),
        streak: more.streak,
        updated_at: now,
        // To the back of the line, so that mailings take turns.
        due_at: now,
      })
      .where('id', '=', id),
);

export type NewRow = Pick<Insertable<DeliveryRow>, 'position' | 'email' | 'name' | 'data' | 'state' | 'reply'>;

export const insertDeliveries = prepared((db, { id, now, rows }: { id: string; now: number; rows: NewRow[] }) =>
  db.insertInto('deliveries').values(
    rows.map((row) => ({
      ...row,
      mailing_id: id,
      updated_at: now,
      due_at: sql.lit(0),
      attempts: sql.lit(0),
      transport: sql.lit(''),
    })),
  ),
);
