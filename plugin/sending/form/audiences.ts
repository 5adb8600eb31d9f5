import { buffer } from 'node:stream/consumers';
import { PagepostError } from '../../base/error.js';
import { newId } from '../../base/id.js';
import { oneLine } from '../../base/text/wording.js';
import { writeBlob } from '../../database/blobs.js';
import type { Database } from '../../database/database.js';
import type { Sender, SendingContext } from '../context.js';
import { audienceFields, type Form } from './form.js';

/** The list file is the audience's blob `list`. */
interface StoredAudience {
  form: Record<string, unknown>;
  listName?: string;
}

export function listAudiences({ queries }: Database, sender: Sender): Promise<{ id: string; name: string }[]> {
  return queries
    .selectFrom('audiences')
    .select(['id', 'name'])
    .where('user_id', '=', sender.id)
    .orderBy('name')
    .execute();
}

/** One of the same name is replaced. Groups and records are kept by name, so their members stay up to date. */
export async function storeAudience(
  context: SendingContext,
  sender: Sender,
  typedName: string,
  form: Form,
): Promise<{ id: string; name: string }> {
  const { database, uploads } = context;
  const name = oneLine(typedName);
  if (!name || name.length > 100)
    throw new PagepostError('bad-request', 'Give the audience a name, of up to 100 characters.');
  const [upload] = await uploads.require(sender.id, form.file ? [form.file] : []);
  const list = upload ? [await buffer(uploads.read(upload))] : [];
  const data = JSON.stringify({ form: audienceFields.parse(form), listName: upload?.name } satisfies StoredAudience);
  const id = (await listAudiences(database, sender)).find((saved) => saved.name === name)?.id ?? newId();
  await database.transaction(async (db) => {
    await db.replaceInto('audiences').values({ id, user_id: sender.id, name, data }).execute();
    await db.deleteFrom('blobs').where('owner', '=', id).execute();
    await writeBlob(db, id, 'list', list);
  });
  return { id, name };
}

async function ownAudience({ queries }: Database, sender: Sender, id: string): Promise<StoredAudience> {
  const row = await queries
    .selectFrom('audiences')
    .select('data')
    .where((where) => where.and({ id, user_id: sender.id }))
    .executeTakeFirst();
  if (!row) throw new PagepostError('not-found', 'You have no such saved audience.');
  return JSON.parse(row.data);
}

export async function readAudience(context: SendingContext, sender: Sender, id: string): Promise<Partial<Form>> {
  const { form, listName } = await ownAudience(context.database, sender, id);
  return { ...audienceFields.parse(form), file: await context.uploads.addStoredList(sender.id, id, listName) };
}

export async function removeAudience({ database }: SendingContext, sender: Sender, id: string): Promise<void> {
  await ownAudience(database, sender, id);
  await database.transaction(async (db) => {
    await db.deleteFrom('audiences').where('id', '=', id).execute();
    await db.deleteFrom('blobs').where('owner', '=', id).execute();
  });
}
