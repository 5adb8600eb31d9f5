// The SQL that runs for every message.
import {
  type Insertable,
  type RawBuilder,
  type SelectQueryBuilder,
  sql,
  type UpdateQueryBuilder,
  type UpdateResult,
} from 'kysely';
import type { Topic } from '../../base/topics.js';
import type { Queries } from '../../database/database.js';
import { prepared } from '../../database/prepared.js';
import type { Counts, DeliveryRow, DeliveryState, Tables } from '../../database/tables.js';

const transportNamed = (db: Queries, name: string): SelectQueryBuilder<Tables, 'transports', Tables['transports']> =>
  db.selectFrom('transports').selectAll().where('name', '=', name);

export const selectTransport = prepared((db, { name }: { name: string }) => transportNamed(db, name));

export const lockTransport = prepared((db, { name }: { name: string }, { database }) =>
  database.locking(transportNamed(db, name)),
);

/** Those that name one of the transports, or name none and have one of the values of `needs_server`. Longest waiting first. */
export const selectOpenMailings = prepared(
  (db, { named, unnamed, only }: { named: string[]; unnamed: number[]; only: string[] }, { limit }) =>
    db
      .selectFrom('mailings')
      .select(['id', 'transport', 'needs_server', 'message_bytes', 'due_at', 'sending'])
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

const NEXT_COLUMNS = ['mailing_id', 'position', 'email', 'name', 'data', 'attempts', 'due_at'] as const;
export type NextDelivery = Pick<DeliveryRow, (typeof NEXT_COLUMNS)[number]>;

const queuedIn = (db: Queries, id: string): SelectQueryBuilder<Tables, 'deliveries', NextDelivery> =>
  db
    .selectFrom('deliveries')
    .select(NEXT_COLUMNS)
    .where((where) => where.and({ mailing_id: id, state: 'queued' }));

/** Passes over those that another worker is taking. */
export const lockNextDeliveries = prepared((db, { id }: { id: string }, { database, limit }) =>
  database.locking(queuedIn(db, id).orderBy('due_at').orderBy('position').limit(limit), 'skip'),
);

/** The same for certain ones. */
export const lockDeliveries = prepared((db, { id, positions }: { id: string; positions: number[] }, { database }) =>
  database.locking(queuedIn(db, id).where('position', 'in', positions), 'skip'),
);

export type OwnChange = Pick<DeliveryRow, 'position'> & Partial<DeliveryRow>;

interface Changes {
  id: string;
  /** What they all get. */
  change: Partial<DeliveryRow>;
  /** What each gets. All name the same columns. */
  rows: OwnChange[];
}

function byPosition(rows: OwnChange[], column: keyof OwnChange): RawBuilder<never> {
  const cases = rows.map((row) => sql`when ${row.position} then ${row[column]}`);
  return sql`case position ${sql.join(cases, sql` `)} end`;
}

function updateEach(
  db: Queries,
  { id, change, rows }: Changes,
): UpdateQueryBuilder<Tables, 'deliveries', 'deliveries', UpdateResult> {
  const columns = Object.keys(rows[0] ?? {}).filter((column) => column !== 'position') as (keyof OwnChange)[];
  const positions = rows.map(({ position }) => position);
  return db
    .updateTable('deliveries')
    .set({ ...change, ...Object.fromEntries(columns.map((column) => [column, byPosition(rows, column)])) })
    .where('mailing_id', '=', id)
    .where('position', 'in', positions);
}

/** Moves what all rows have in common into `change`, since each `case` costs the server as much as a row does. */
export function withSharedValues({ id, change, rows }: Changes): Changes {
  const shared: Record<string, unknown> = Object.assign({}, change);
  const own = rows.map(({ position }): OwnChange => ({ position }));
  for (const [column, value] of Object.entries(rows[0] ?? {}) as [keyof OwnChange, unknown][]) {
    if (column !== 'position' && rows.every((row) => row[column] === value)) shared[column] = value;
    else for (const [index, row] of own.entries()) Reflect.set(row, column, rows[index]?.[column]);
  }
  return { id, change: shared, rows: own };
}

export const updateDeliveries = prepared((db, changes: Changes) => updateEach(db, changes));

/**
 * Changes those of the deliveries that are still as they were read ahead: due, to the same address, and with no
 * suppression among these keys and topics.
 */
export const updateStillDue = prepared(
  (
    db,
    {
      now,
      read,
      keys,
      topics,
      ...changes
    }: Changes & { now: number; read: OwnChange[]; keys: string[]; topics: Topic[] },
  ) =>
    updateEach(db, changes)
      .where('state', '=', 'queued')
      // With the bare column, SQLite would go through the whole queue by its index.
      .where(sql`due_at + 0`, '<=', now)
      .where('email', '=', byPosition(read, 'email'))
      .where(({ exists, not, selectFrom }) =>
        not(
          exists(
            selectFrom('suppressions').select('address').where('address', 'in', keys).where('topic', 'in', topics),
          ),
        ),
      ),
);

/** Changes those of the deliveries that are in this state, and still belong to the claims that `held` names for them. */
export const updateClaimed = prepared(
  (db, { state, held, ...changes }: Changes & { state: DeliveryState; held: OwnChange[] }) =>
    updateEach(db, changes).where('state', '=', state).where('claim', '=', byPosition(held, 'claim')),
);

export const updateCounts = prepared(
  (
    db,
    {
      id,
      now,
      changes,
      ...more
    }: { id: string; now: number; changes: Partial<Counts>; startedAt?: number; streak?: number; ifStatus?: 'active' },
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
        // To the back of the queue, so that mailings take turns.
        due_at: now,
      })
      .where((where) => where.and({ id, status: more.ifStatus })),
);

export type NewRow = Pick<
  Insertable<DeliveryRow>,
  'position' | 'email' | 'name' | 'data' | 'state' | 'reply' | 'reason_data'
>;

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
