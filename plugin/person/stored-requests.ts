// The three things that keep a request: a mailing, for "Send again", a saved audience and a series.
import { sql } from 'kysely';
import { readBlob, writeBlob } from '../database/blobs.js';
import type { Database, Queries } from '../database/database.js';
import type { Definition } from '../series/definition.js';
import type { Answers, StoredList } from './lists.js';

export interface StoredRequest {
  kind: 'mailing' | 'audience' | 'series';
  id: string;
  name: string;
  json: string;
  list?: StoredList;
  save(db: Queries, json: string): Promise<unknown>;
}

export async function replaceBlob(db: Queries, owner: string, name: string, content: Buffer | string): Promise<void> {
  await db
    .deleteFrom('blobs')
    .where((where) => where.and({ owner, name }))
    .execute();
  await writeBlob(db, owner, name, [content]);
}

function listOfForm(owner: string, json: string): StoredList | undefined {
  const { form, listName: name }: { form?: Answers; listName?: string } = JSON.parse(json);
  return name ? { ...form, owner, blob: 'list', name } : undefined;
}

function listOfSeries(owner: string, json: string): StoredList | undefined {
  const {
    request: { file },
    version,
  }: Definition = JSON.parse(json);
  return file && 'name' in file ? { ...file, owner, blob: `${version}/list` } : undefined;
}

export async function* storedRequests(database: Database): AsyncGenerator<StoredRequest> {
  const { queries } = database;
  const kinds = [
    ['audience', 'audiences', 'name', listOfForm],
    ['series', 'series', 'subject', listOfSeries],
  ] as const;
  for (const [kind, table, label, listOf] of kinds) {
    const all = queries.selectFrom(table).select(['id', 'data', sql.ref<string>(label).as('name')]);
    for (const { id, data: json, name } of await all.execute()) {
      const save: StoredRequest['save'] = (db, data) =>
        db.updateTable(table).set({ data }).where('id', '=', id).execute();
      yield { kind, id, name, json, save, list: listOf(id, json) };
    }
  }
  const mailings = queries.selectFrom('mailings').select(['id', 'subject']).where('forgotten', '=', 0);
  for (const { id, subject: name } of await mailings.execute()) {
    const json = String(await readBlob(database, id, 'request'));
    const save: StoredRequest['save'] = (db, changed) => replaceBlob(db, id, 'request', changed);
    if (json) yield { kind: 'mailing', id, name, json, save, list: listOfForm(id, json) };
  }
}
