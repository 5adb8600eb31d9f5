import { sql } from 'kysely';
import { yieldToEventLoop } from '../base/event-loop.js';
import { contains, type Database } from '../database/database.js';
import type { Tables } from '../database/tables.js';
import type { Mentions } from './mentions.js';

/** The other places where an address can stand in text: each table's key, and those columns. */
const COLUMNS: { [Table in keyof Tables]?: [key: (keyof Tables[Table])[], texts: (keyof Tables[Table])[]] } = {
  mailings: [
    ['id'],
    [
      'subject',
      'page',
      'audience',
      'audience_data',
      'reason',
      'reason_data',
      'sender_id',
      'sender_name',
      'streak_kind',
    ],
  ],
  actions: [['mailing_id', 'at', 'what'], ['who']],
  responses: [
    ['mailing_id', 'position', 'message_id'],
    ['address', 'reason'],
  ],
  suppressions: [
    ['address', 'topic'],
    ['note', 'reason_data'],
  ],
  messages: [['id'], ['subject', 'from_name', 'problem', 'reason_data']],
  audiences: [['id'], ['name', 'user_id']],
  uploads: [['id'], ['name', 'user_id']],
  series: [['id'], ['subject', 'audience', 'audience_data', 'owner_id', 'waiting', 'running']],
  series_runs: [
    ['series_id', 'number'],
    ['reason', 'reason_data'],
  ],
  transports: [['name'], ['reason']],
  settings: [['name'], ['value']],
};

export async function eraseFromColumns(database: Database, mentions: Mentions): Promise<void> {
  for (const [name, [key, texts]] of Object.entries(COLUMNS) as [keyof Tables, [string[], string[]]][]) {
    const query = database.queries
      .selectFrom(name)
      .selectAll()
      .where((eb) => eb.or(texts.map((column) => contains(column, mentions.hint))));
    for (const row of (await query.execute()) as object[] as Record<string, string | null>[]) {
      const changed = texts.filter((column) => mentions.isIn(row[column] ?? null));
      if (!changed.length) continue;
      const change = Object.fromEntries(changed.map((column) => [column, mentions.without(row[column] ?? null)]));
      const isRow = key.map((column) => sql<boolean>`${sql.ref(column)} = ${row[column]}`);
      await database.transaction((db) =>
        db
          .updateTable(name)
          .set(change)
          .where((eb) => eb.and(isRow))
          .execute(),
      );
    }
    await yieldToEventLoop();
  }
}
