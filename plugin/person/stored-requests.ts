// The three things that keep a request: a mailing, for "Send again", a saved audience and a series.
import { sql } from 'kysely';
import { readBlob, writeBlob } from '../database/blobs.js';
import type { Database, Queries } from '../database/database.js';
import type { Definition } from '../series/definition.js';

interface Answers {
  encoding?: string;
  sheet?: string;
}

export interface StoredRequest {
  kind: 'mailing' | 'audience' | 'series';
  id: string;
  name: string;
  json: string;
  list?: Answers & Record<'owner' | 'blob' | 'name', string>;
  /** The JSON once its list has been rewritten as CSV. */
  withCsv(): string;
  save(db: Queries, json: string): Promise<unknown>;
}

const AS_CSV = { encoding: '', sheet: '' };
const csvName = (name: string): string => `${name.replace(/\.\w+$/, '')}.csv`;

export async function replaceBlob(db: Queries, owner: string, name: string, content: Buffer | string): Promise<void> {
  await db
    .deleteFrom('blobs')
    .where((where) => where.and({ owner, name }))
    .execute();
  await writeBlob(db, owner, name, [content]);
}

function withForm(id: string, json: string): Pick<StoredRequest, 'id' | 'json' | 'list' | 'withCsv'> {
  const stored: { form?: Answers; listName?: string } = JSON.parse(json);
  const { form, listName: name = '' } = stored;
  return {
    id,
    json,
    list: name ? { owner: id, blob: 'list', name, encoding: form?.encoding, sheet: form?.sheet } : undefined,
    withCsv: () => JSON.stringify({ ...stored, form: { ...form, ...AS_CSV }, listName: csvName(name) }),
  };
}

function withDefinition(id: string, json: string): Pick<StoredRequest, 'id' | 'json' | 'list' | 'withCsv'> {
  const definition: Definition = JSON.parse(json);
  const { request, saved, version } = definition;
  const file = request.file && 'name' in request.file ? request.file : undefined;
  const asCsv = {
    ...request,
    file: { ...file, name: csvName(file?.name ?? ''), encoding: undefined, sheet: undefined },
  };
  return {
    id,
    json,
    list: file && { owner: id, blob: `${version}/list`, name: file.name, encoding: file.encoding, sheet: file.sheet },
    withCsv: () =>
      JSON.stringify({
        ...definition,
        request: asCsv,
        saved: saved && { ...saved, form: { ...saved.form, ...AS_CSV } },
      }),
  };
}

export async function* storedRequests(database: Database): AsyncGenerator<StoredRequest> {
  const { queries } = database;
  for (const [kind, table, label, read] of [
    ['audience', 'audiences', 'name', withForm],
    ['series', 'series', 'subject', withDefinition],
  ] as const) {
    for (const row of await queries
      .selectFrom(table)
      .select(['id', 'data', sql.ref<string>(label).as('name')])
      .execute()) {
      const save = (db: Queries, data: string): Promise<unknown> =>
        db.updateTable(table).set({ data }).where('id', '=', row.id).execute();
      yield { kind, name: row.name, save, ...read(row.id, row.data) };
    }
  }
  for (const { id, subject: name } of await queries
    .selectFrom('mailings')
    .select(['id', 'subject'])
    .where('forgotten', '=', 0)
    .execute()) {
    const json = String(await readBlob(database, id, 'request'));
    if (json)
      yield {
        kind: 'mailing',
        name,
        save: (db, changed) => replaceBlob(db, id, 'request', changed),
        ...withForm(id, json),
      };
  }
}
