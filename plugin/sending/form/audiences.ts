import { buffer } from 'node:stream/consumers';
import type { SelectQueryBuilder } from 'kysely';
import { PagepostError } from '../../base/error.js';
import { t } from '../../base/i18n.js';
import { newId } from '../../base/id.js';
import { oneLine } from '../../base/text/wording.js';
import { writeBlob } from '../../database/blobs.js';
import type { Database } from '../../database/database.js';
import type { Tables } from '../../database/tables.js';
import type { Sender, SendingContext } from '../context.js';
import { audienceFields, type Form } from './form.js';

/** The list file is the audience's blob `list`. */
interface StoredAudience {
  form: Record<string, unknown>;
  listName?: string;
}

/** A saved audience that a sender may use. */
export interface SavedAudience {
  id: string;
  name: string;
  /** Whether an admin has shared it with all senders. */
  shared: boolean;
  own: boolean;
}

function usableBy({ queries }: Database, { id, trust }: Sender): SelectQueryBuilder<Tables, 'audiences', object> {
  return queries
    .selectFrom('audiences')
    .where((eb) => eb.or([eb('user_id', '=', id), ...(trust === 'anonymous' ? [] : [eb('shared', '=', 1)])]));
}

export async function listAudiences(database: Database, sender: Sender): Promise<SavedAudience[]> {
  const rows = await usableBy(database, sender).select(['id', 'name', 'shared', 'user_id']).orderBy('name').execute();
  return rows.map(({ id, name, shared, user_id }) => ({
    id,
    name,
    shared: Boolean(shared),
    own: user_id === sender.id,
  }));
}

export async function isInSharedAudience(database: Database, sender: Sender, mailingId: string): Promise<boolean> {
  const rows = await usableBy(database, sender).where('shared', '=', 1).select('data').execute();
  return rows.some(({ data }) => audienceFields.parse(JSON.parse(data).form).exceptMailings.includes(mailingId));
}

/** One of the same name is replaced. Groups and records are kept by name, so their members stay up to date. */
export async function storeAudience(
  context: SendingContext,
  sender: Sender,
  { name: typedName, shared }: { name: string; shared: boolean },
  form: Form,
): Promise<{ id: string; name: string }> {
  const { database, uploads } = context;
  const name = oneLine(typedName);
  if (!name || name.length > 100)
    throw new PagepostError('bad-request', t('Give the audience a name, of up to 100 characters.'));
  const [upload] = await uploads.require(sender.id, form.file ? [form.file] : []);
  const list = upload ? [await buffer(uploads.read(upload))] : [];
  const data = JSON.stringify({ form: audienceFields.parse(form), listName: upload?.name } satisfies StoredAudience);
  const id = (await listAudiences(database, sender)).find((saved) => saved.own && saved.name === name)?.id ?? newId();
  await database.transaction(async (db) => {
    await db
      .replaceInto('audiences')
      .values({ id, user_id: sender.id, name, data, shared: Number(shared) })
      .execute();
    await db.deleteFrom('blobs').where('owner', '=', id).execute();
    await writeBlob(db, id, 'list', list);
  });
  return { id, name };
}

async function findAudience(
  database: Database,
  sender: Sender,
  id: string,
): Promise<{ data: string; user_id: string }> {
  const row = await usableBy(database, sender).select(['data', 'user_id']).where('id', '=', id).executeTakeFirst();
  if (!row) throw new PagepostError('not-found', t('You have no such saved audience.'));
  return row;
}

export async function readAudience(context: SendingContext, sender: Sender, id: string): Promise<Partial<Form>> {
  const { form, listName }: StoredAudience = JSON.parse((await findAudience(context.database, sender, id)).data);
  return { ...audienceFields.parse(form), file: await context.uploads.addStoredList(sender.id, id, listName) };
}

export async function removeAudience({ database }: SendingContext, sender: Sender, id: string): Promise<void> {
  if ((await findAudience(database, sender, id)).user_id !== sender.id && sender.trust !== 'admin')
    throw new PagepostError('forbidden', t('Only an admin may delete a shared audience.'));
  await database.transaction(async (db) => {
    await db.deleteFrom('audiences').where('id', '=', id).execute();
    await db.deleteFrom('blobs').where('owner', '=', id).execute();
  });
}
