/** The words in which the two databases differ. */
export interface Vocabulary {
  /** Text that is compared exactly and can be indexed. */
  key(length: number): string;
  text: string;
  blob: string;
  table(name: string, columns: string): string;
  index(table: string, name: string, columns: string): string;
}

/**
 * Migration N is item N - 1. One that has been released never changes. MySQL cannot undo a half-done migration, so
 * each statement must be safe to run again.
 */
export const MIGRATIONS: ((words: Vocabulary) => string[])[] = [
  ({ key, text, blob, table, index }) => [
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
    table(
      'deliveries',
      `mailing_id ${key(16)}, position integer, email ${key(255)}, name ${key(255)}, data ${text}, state ${key(8)},
       due_at bigint, attempts integer, claim ${key(16)}, reply ${text}, transport ${key(64)}, queue_id ${key(128)},
       updated_at bigint, primary key (mailing_id, position)`,
    ),
    index('deliveries', 'state', 'mailing_id, state, due_at, position'),
    table('actions', `mailing_id ${key(16)}, at bigint, who ${text}, what ${key(64)}, primary key (mailing_id, at, what)`),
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
  ],
];
