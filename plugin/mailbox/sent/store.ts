import { wireAddress } from '../../base/text/address.js';
import { shorten } from '../../base/text/wording.js';
import { referenceTo } from '../../message/reference.js';
import type { Mailing } from '../../outbox/mailing.js';
import type { MailboxContext } from '../context.js';
import { recount } from '../folders.js';
import { settleBytes, writeAhead } from '../message-blobs.js';
import { asBuffer, onThread } from '../reading/index.js';
import { indexWords } from '../word-index.js';
import type { Written } from './copy.js';

/** Puts a queued message into the Sent folder. A form that is submitted twice gives one mailing, and so one copy. */
export async function storeSent(
  { database, tokens }: MailboxContext,
  mailing: Mailing,
  written: Written,
  files: Uint8Array[],
): Promise<void> {
  const reference = referenceTo(tokens, { mailingId: mailing.id, position: 0 });
  const messageId = `<${reference}@${wireAddress(written.from.email).split('@')[1]}>`;
  const raw = asBuffer(await onThread('buildSentCopy', files, written, messageId, mailing.createdAt));
  const { attachments, words } = await onThread('examine', raw, {});
  const row = {
    digest: `sent-${mailing.id}`,
    folder: 'sent',
    unread: 0,
    kind: 'message',
    at: mailing.createdAt.getTime(),
    from_name: shorten(written.from.name, 250),
    from_email: shorten(written.from.email, 250),
    subject: shorten(mailing.subject, 500),
    attachments,
    size: raw.length,
    problem: '',
    mailing_id: mailing.id,
    blob_owner: await writeAhead(database, raw),
  } as const;
  await database.transaction(async (db) => {
    const isNew = await database.insertIfNew(db.insertInto('messages').values(row));
    const added = isNew
      ? await db.selectFrom('messages').select('id').where('digest', '=', row.digest).executeTakeFirst()
      : undefined;
    await settleBytes(db, added?.id, raw, row.blob_owner);
    if (!added) return;
    await indexWords(database, db, [{ id: added.id, words }]);
    await recount(db, [], [row]);
  });
}
