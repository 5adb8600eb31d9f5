/** The SQL in which the two databases differ. */
export interface SqlDialect {
  /** Text that is compared exactly and can be indexed. */
  key(length: number): string;
  text: string;
  blob: string;
  /** An integer key that counts up and is never used twice. */
  serial: string;
  table(name: string, columns: string): string;
  /** A table that is kept in the order of its primary key, as all of MySQL's are. */
  orderedTable(name: string, columns: string): string;
  index(table: string, name: string, columns: string, onlyWhere?: string): string;
  addColumn(table: string, column: string): string;
  insert(table: string, rows: string): string;
  update(table: string, change: string): string;
}

/**
 * Migration N is item N - 1. One that has been released never changes. MySQL cannot undo a half-done migration, so
 * each statement must be safe to run again.
 */
export const MIGRATIONS: ((dialect: SqlDialect) => string[])[] = [
  ({ key, text, blob, serial, table, orderedTable, index, insert }) => [
    table('blobs', `owner ${key(32)}, name ${key(32)}, piece integer, data ${blob}, primary key (owner, name, piece)`),
    table(
      'mailings',
      `id ${key(16)} primary key, kind ${key(16)}, status ${key(16)}, reason ${text}, page ${key(255)}, subject ${text},
       audience ${text}, sender_id ${key(255)}, sender_name ${text}, idempotency_key ${key(64)} unique,
       transport ${key(64)}, needs_server integer, mode ${key(16)}, message_bytes integer,
       created_at bigint, send_at bigint, due_at bigint, started_at bigint, updated_at bigint,
       queued integer, sending integer, sent integer, failed integer, \`unknown\` integer, skipped integer,
       streak integer, streak_kind ${key(64)}, forgotten integer`,
    ),
    index('mailings', 'status', 'status, queued'),
    index('mailings', 'sending', 'sending'),
    index('mailings', 'created', 'created_at'),
    index('mailings', 'sender', 'sender_id, created_at'),
    orderedTable(
      'deliveries',
      `mailing_id ${key(16)}, position integer, email ${key(255)}, name ${key(255)}, data ${text}, state ${key(8)},
       due_at bigint, attempts integer, claim ${key(16)}, reply ${text}, transport ${key(64)}, queue_id ${key(128)},
       updated_at bigint, primary key (mailing_id, position)`,
    ),
    index('deliveries', 'state', 'mailing_id, state, due_at, position'),
    index('deliveries', 'queue_id', 'queue_id', 'queue_id is not null'),
    table(
      'actions',
      `mailing_id ${key(16)}, at bigint, who ${text}, what ${key(64)}, primary key (mailing_id, at, what)`,
    ),
    table(
      'progress',
      `mailing_id ${key(16)}, at bigint, sent integer, failed integer, \`unknown\` integer, primary key (mailing_id, at)`,
    ),
    table(
      'suppressions',
      `address ${key(255)}, topic ${key(255)}, reason ${key(16)}, note ${text}, created_at bigint, primary key (address, topic)`,
    ),
    table('transports', `name ${key(64)} primary key, fault ${key(16)}, reason ${text}, rest_until bigint`),
    table(
      'spending',
      `transport ${key(64)}, span integer, expires_at bigint, messages integer, bytes bigint,
       primary key (transport, span, expires_at)`,
    ),
    table(
      'uploads',
      `id ${key(16)} primary key, user_id ${key(255)}, name ${text}, type ${key(255)}, size bigint, created_at bigint`,
    ),
    index('uploads', 'user', 'user_id, created_at'),
    table('audiences', `id ${key(16)} primary key, user_id ${key(255)}, name ${key(100)}, data ${text}`),
    table(
      'messages',
      `id ${serial}, digest ${key(64)} unique, folder ${key(8)}, unread integer, kind ${key(16)}, at bigint,
       from_name ${key(255)}, from_email ${key(255)}, subject ${key(500)}, attachments integer, size bigint,
       problem ${key(255)}`,
    ),
    index('messages', 'folder', 'folder, at, id'),
    table('folders', `name ${key(8)} primary key, total integer, unread integer`),
    insert('folders', "('inbox', 0, 0), ('trash', 0, 0)"),
    orderedTable(
      'message_words',
      `segment integer, word ${key(32)}, block integer, bits bigint, primary key (segment, word, block)`,
    ),
    table('fetched', `source ${key(64)}, uid ${key(128)}, whole integer, primary key (source, uid)`),
    table(
      'responses',
      `mailing_id ${key(16)}, position integer, message_id bigint, kind ${key(16)}, address ${key(255)}, hard integer,
       reason ${text}, at bigint, primary key (mailing_id, position, message_id)`,
    ),
    index('responses', 'address', 'address'),
    index('responses', 'message', 'message_id'),
  ],
  ({ key, text, table, orderedTable, index, insert, addColumn, update }) => [
    ...['mailings', 'deliveries', 'suppressions', 'messages'].map((name) => addColumn(name, `reason_data ${text}`)),
    addColumn('mailings', `audience_data ${text}`),
    addColumn('actions', 'tries integer'),
    // Format 1 told these cases apart by their English alone.
    ...Object.entries({ rerouted: 'Rerouted to ', 'written-to-file': 'Written to ', 'kept-in-memory': 'Kept in ' }).map(
      ([code, start]) =>
        update('deliveries', `reason_data = '{"code":"${code}"}' where state = 'sent' and reply like '${start}%'`),
    ),
    update(
      'messages',
      `reason_data = '{"code":"message-too-large"}' where problem like 'This message is over the limit%'`,
    ),
    addColumn('messages', `mailing_id ${key(16)}`),
    addColumn('messages', `blob_owner ${key(32)}`),
    index('messages', 'mailing', 'mailing_id', 'mailing_id is not null'),
    insert('folders', "('sent', 0, 0)"),
    table('answers', `mailing_id ${key(16)} primary key, message_id bigint, kind ${key(16)}, at bigint`),
    index('answers', 'message', 'message_id'),
    addColumn('audiences', 'shared integer'),
    table(
      'series',
      `id ${key(16)} primary key, state ${key(16)}, owner_id ${key(255)}, subject ${text}, audience ${text},
       audience_data ${text}, data ${text}, idempotency_key ${key(64)} unique, created_at bigint, next_at bigint, retry_at bigint, waiting ${text},
       paused_by_admin integer, claim ${key(16)}, lease_until bigint, running ${text}, runs integer,
       mailing_id ${key(16)}, sent_run integer, told ${key(16)}`,
    ),
    index('series', 'next', 'next_at'),
    table(
      'series_runs',
      `series_id ${key(16)}, number integer, slot bigint, outcome ${key(16)}, mailing_id ${key(16)}, reason ${text},
       reason_data ${text}, primary key (series_id, number)`,
    ),
    orderedTable(
      'series_copies',
      `series_id ${key(16)}, run integer, person ${key(32)}, digest ${key(32)}, primary key (series_id, run, person, digest)`,
    ),
    orderedTable('webhook_events', `digest ${key(64)} primary key, at bigint`),
    table('workers', `id ${key(16)} primary key, name ${text}, since bigint, until bigint`),
    index('responses', 'time', 'mailing_id, at, message_id, position'),
  ],
];
