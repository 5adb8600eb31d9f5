// Erasing is a series of steps, each of which finds its own work. One that is cut short is finished by running it again.
import { PagepostError } from '../base/error.js';
import { t } from '../base/i18n.js';
import { addressKey } from '../base/text/address.js';
import { readBlob } from '../database/blobs.js';
import type { Database } from '../database/database.js';
import { eraseFromColumns } from './columns.js';
import type { PersonContext } from './context.js';
import { eraseDeliveries, findDeliveries, type Mentioning, unsharedFilenames } from './deliveries.js';
import { findInList, holds } from './lists.js';
import { ownMessageIds } from './look-up.js';
import type { Mentions } from './mentions.js';
import { deleteMessages, reindexMessages } from './messages.js';
import { eraseFromSeries, keepExclusions, refuseIfSeriesSender } from './series.js';
import { replaceBlob, storedRequests } from './stored-requests.js';

/** How many of each kind had something of the person in them. */
export interface Erasure {
  deliveries: number;
  messages: number;
  /** Mailings' lists, saved audiences and series. */
  lists: number;
  /** Uploads, attachments and letters. */
  files: number;
  /** These go on working, under a hash of the address. */
  suppressions: number;
}

async function eraseFromRequests(
  { database, settings: { limits } }: PersonContext,
  mentions: Mentions,
): Promise<number> {
  let count = 0;
  for await (const stored of storedRequests(database)) {
    const { list } = stored;
    const found = list && (await findInList({ database, limits }, list, mentions));
    if (!found && !mentions.isIn(stored.json)) continue;
    await database.transaction(async (db) => {
      if (list && found) await replaceBlob(db, list.owner, list.blob, found.rest);
      await stored.save(db, mentions.without(stored.json));
    });
    count++;
  }
  return count;
}

/** An upload goes whole if it has the address, or is or holds one of the person's own attachments. */
async function eraseUploads(
  { database, settings }: PersonContext,
  mentions: Mentions,
  filenames: string[],
): Promise<number> {
  let count = 0;
  for (const { id, name } of await database.queries.selectFrom('uploads').select(['id', 'name']).execute()) {
    const bytes = await readBlob(database, id, 'upload');
    const isTheirs = filenames.some(
      (filename) => name === filename || (/\.zip$/i.test(name) && bytes.includes(filename)),
    );
    if (!isTheirs && !(await holds(bytes, mentions, settings.limits))) continue;
    await database.transaction(async (db) => {
      await db.deleteFrom('blobs').where('owner', '=', id).execute();
      await db.deleteFrom('uploads').where('id', '=', id).execute();
    });
    count++;
  }
  return count;
}

/** Letters, shared attachments and other people's messages stay, with the address overwritten. */
async function maskBlobs(database: Database, mentions: Mentions): Promise<number> {
  let count = 0;
  for (const { owner, name } of await database.queries
    .selectFrom('blobs')
    .select(['owner', 'name'])
    .where('piece', '=', 0)
    .execute()) {
    const bytes = await readBlob(database, owner, name);
    // An outline has the address in parts. Without it, the next run only marks no changes.
    const isInOutline =
      name.startsWith('outline-') && mentions.isIn(String(bytes).replace(/","[^"]*","[^"]*"\],\["/g, ''));
    if (!(await mentions.mask(bytes)) && !isInOutline) continue;
    await database.transaction((db) => replaceBlob(db, owner, name, isInOutline ? '' : bytes));
    count++;
  }
  return count;
}

export async function erase(context: PersonContext, mentions: Mentions): Promise<Erasure> {
  const { database, settings } = context;
  if ([settings.from, settings.returnPath].some((own) => own && addressKey(own.email) === mentions.key))
    throw new PagepostError('bad-request', t("That is the site's own address, which is in all of its mail."));
  const found: Mentioning[] = [];
  for await (const mentioning of findDeliveries(database, mentions)) found.push(mentioning);
  const own = found.flatMap((mentioning) => mentioning.own);
  if (own.some(({ state }) => state === 'sending'))
    throw new PagepostError('changed', t('A message to this address is being sent just now. Try again in a moment.'));
  await refuseIfSeriesSender(context, mentions);

  for (const { name } of own) mentions.addName(name);
  const filenames = await unsharedFilenames(database, own);
  await keepExclusions(context, mentions, own);
  const suppressions = await context.suppressions.erase(mentions.key);
  const messages = await deleteMessages(database, await ownMessageIds(database, mentions, found));
  const uploads = await eraseUploads(context, mentions, filenames);
  await eraseFromSeries(context, mentions, filenames);
  for (const mentioning of found) await eraseDeliveries(context, mentioning, mentions);
  const lists = await eraseFromRequests(context, mentions);
  await eraseFromColumns(database, mentions);
  const masked = await maskBlobs(database, mentions);
  const encoded = await deleteMessages(database, await reindexMessages(database, mentions));
  await database.clearLog();
  return {
    deliveries: own.length,
    messages: messages + encoded,
    lists,
    files: uploads + masked + filenames.length,
    suppressions,
  };
}
