import { readBlob } from '../database/blobs.js';
import type { Database } from '../database/database.js';
import { findMessages } from '../mailbox/listing.js';
import { findMessage, removeMessages } from '../mailbox/messages.js';
import { onThread } from '../mailbox/reading/index.js';
import { forgetWords, indexWords } from '../mailbox/word-index.js';
import type { Mentions } from './mentions.js';

const MOST_SEARCHED = 10_000;

export async function deleteMessages(database: Database, ids: number[]): Promise<number> {
  for (const id of ids) {
    await database.transaction(async (db) => {
      const rows = await database
        .locking(db.selectFrom('messages').select(['id', 'folder', 'unread', 'blob_owner']).where('id', '=', id))
        .execute();
      if (rows.length) await removeMessages(db, rows);
    });
  }
  return ids.length;
}

/**
 * Has the index forget the address, once it has been overwritten in other people's messages. Gives those of them that
 * still have it, in an encoding that could not be overwritten.
 */
export async function reindexMessages(database: Database, mentions: Mentions): Promise<number[]> {
  const stillMentioning: number[] = [];
  for (const folder of ['inbox', 'sent', 'trash'] as const) {
    const { messages } = await findMessages(database, {
      folder,
      search: mentions.key,
      offset: 0,
      limit: MOST_SEARCHED,
    });
    for (const { id } of messages) {
      const raw = await readBlob(database, (await findMessage(database, id)).owner, 'raw');
      const { described, words } = await onThread('examine', raw, { withText: true });
      if (mentions.isIn(JSON.stringify(described))) stillMentioning.push(id);
      await database.transaction(async (db) => {
        await forgetWords(db, [id]);
        await indexWords(database, db, [{ id, words }]);
      });
    }
  }
  return stillMentioning;
}
