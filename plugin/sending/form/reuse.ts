// Saved audiences and earlier mailings, each as the start of a new form.
import { buffer } from 'node:stream/consumers';
import { PagepostError } from '../../base/error.js';
import { newId } from '../../base/id.js';
import { oneLine } from '../../base/text/wording.js';
import { readBlob, streamBlob, writeBlob } from '../../database/blobs.js';
import type { Database } from '../../database/database.js';
import type { OutboxContext } from '../../outbox/context.js';
import { readContent } from '../../outbox/worker/builder-cache.js';
import type { Sender } from '../context.js';
import { audienceFields, type Form, parseForm } from './form.js';

/** How both are stored. The list file is the owner's blob `list`. */
interface Kept {
  form: Record<string, unknown>;
  listName?: string;
}

async function uploadList(
  { database, uploads }: OutboxContext,
  sender: Sender,
  owner: string,
  name: string | undefined,
): Promise<string> {
  return name
    ? (await uploads.add(sender.id, { name, type: 'application/octet-stream' }, streamBlob(database, owner, 'list'))).id
    : '';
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
export async function saveAudience(
  context: OutboxContext,
  sender: Sender,
  typedName: string,
  form: Form,
): Promise<{ id: string; name: string }> {
  const { database, uploads } = context;
  const name = oneLine(typedName);
  if (sender.trust === 'anonymous') throw new PagepostError('forbidden', 'Sign in to save an audience.');
  if (!name || name.length > 100)
    throw new PagepostError('bad-request', 'Give the audience a name, of up to 100 characters.');
  const [upload] = await uploads.require(sender.id, form.file ? [form.file] : []);
  const list = upload ? [await buffer(uploads.read(upload))] : [];
  const data = JSON.stringify({ form: audienceFields.parse(form), listName: upload?.name } satisfies Kept);
  const id = (await listAudiences(database, sender)).find((saved) => saved.name === name)?.id ?? newId();
  await database.transaction(async (db) => {
    await db.replaceInto('audiences').values({ id, user_id: sender.id, name, data }).execute();
    await db.deleteFrom('blobs').where('owner', '=', id).execute();
    await writeBlob(db, id, 'list', list);
  });
  return { id, name };
}

async function ownAudience({ queries }: Database, sender: Sender, id: string): Promise<Kept> {
  const row = await queries
    .selectFrom('audiences')
    .select('data')
    .where((where) => where.and({ id, user_id: sender.id }))
    .executeTakeFirst();
  if (!row) throw new PagepostError('not-found', 'You have no such saved audience.');
  return JSON.parse(row.data);
}

export async function useAudience(context: OutboxContext, sender: Sender, id: string): Promise<Partial<Form>> {
  const { form, listName } = await ownAudience(context.database, sender, id);
  return { ...audienceFields.parse(form), file: await uploadList(context, sender, id, listName) };
}

export async function deleteAudience({ database }: OutboxContext, sender: Sender, id: string): Promise<void> {
  await ownAudience(database, sender, id);
  await database.transaction(async (db) => {
    await db.deleteFrom('audiences').where('id', '=', id).execute();
    await db.deleteFrom('blobs').where('owner', '=', id).execute();
  });
}

/** The form that made a mailing, with its files uploaded again. */
export async function formOfMailing(context: OutboxContext, sender: Sender, id: string): Promise<Form> {
  const stored = String(await readBlob(context.database, id, 'request'));
  if (!stored)
    throw new PagepostError(
      'not-found',
      'This mailing cannot be sent again: it was no page, or its data has been removed.',
    );
  const { form, listName }: Kept = JSON.parse(stored);
  const attachments: string[] = [];
  for (const [index, { filename: name, type, cid }] of (await readContent(context, id)).files.entries()) {
    if (!cid)
      attachments.push(
        (await context.uploads.add(sender.id, { name, type }, streamBlob(context.database, id, `file-${index}`))).id,
      );
  }
  return parseForm({
    ...form,
    file: await uploadList(context, sender, id, listName),
    attachments,
    sendAt: '',
    idempotencyKey: '',
  });
}
