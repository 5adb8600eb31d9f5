import { clauseOf, PagepostError } from '../../base/error.js';
import { t } from '../../base/i18n.js';
import type { Answering } from '../../mailbox/answers/prepare.js';
import { type MessageAnswer, recordAnswer, repliesByOthers } from '../../mailbox/answers/store.js';
import { bytesOf, paced, readMessageBlob } from '../../mailbox/message-blobs.js';
import { findMessage } from '../../mailbox/messages.js';
import { onThread } from '../../mailbox/reading/index.js';
import type { Written } from '../../mailbox/sent/copy.js';
import { storeSent } from '../../mailbox/sent/store.js';
import type { Mailing } from '../../outbox/mailing.js';
import { toAttachments, typedAddresses } from '../../sending/form/form.js';
import { queueMessage } from '../../sending/queue-message.js';
import type { Attachment } from '../../sending/requests.js';
import type { Actor } from '../access.js';
import { requireAccess } from '../access.js';
import type { MessageForm } from '../message-form.js';
import type { Services } from '../services.js';

type Contents = Pick<Written, 'subject' | 'text' | 'html' | 'headers'> & { attachments: Attachment[] };

async function originalOf(
  { database, settings, publicUrl }: Services,
  { message, answer }: MessageForm,
): Promise<[Buffer, Answering]> {
  const { owner } = await findMessage(database, message);
  const { from, returnPath } = settings;
  return [
    await readMessageBlob(database, owner, 'raw'),
    { answer, from, returnPath, secret: await database.secret(), publicUrl: publicUrl() },
  ];
}

/** The replies that other admins have written to a message. */
export async function getOtherReplies(services: Services, actor: Actor, id: string): Promise<MessageAnswer[]> {
  requireAccess(services, actor, 'admin');
  return repliesByOthers(services.database, (await findMessage(services.database, id)).id, actor.id);
}

/** Fills in the form for an answer. A forward's attachments become uploads. */
export async function prepareMessage(services: Services, actor: Actor, form: MessageForm): Promise<MessageForm> {
  requireAccess(services, actor, 'admin');
  if (!form.message) return form;
  const { fields, files } = await onThread('prepareAnswer', ...(await originalOf(services, form)));
  const attachments: string[] = [];
  for (const { filename, contentType, content } of files)
    attachments.push((await services.uploads.add(actor.id, { name: filename, type: contentType }, paced(content))).id);
  const repliesSeen = (await getOtherReplies(services, actor, form.message)).length;
  return { ...form, ...fields, attachments, repliesSeen };
}

async function refuseUnseenReplies(services: Services, actor: Actor, form: MessageForm): Promise<void> {
  if (!form.message || form.answer === 'forward' || form.repliesSeen === undefined) return;
  const unseen = (await getOtherReplies(services, actor, form.message)).slice(form.repliesSeen).at(-1);
  if (!unseen) return;
  throw new PagepostError(
    'changed',
    t(
      '{name} replied while you were writing, so yours has not been sent. Read that reply, and send again if yours is still needed.',
      { name: unseen.by },
    ),
  );
}

async function contentsOf(services: Services, actor: Actor, form: MessageForm): Promise<Contents> {
  const { subject, text } = form;
  const attachments = await toAttachments(services.uploads, actor, form.attachments);
  if (!form.message) return { subject, text, html: undefined, headers: {}, attachments };
  const uploads = await services.uploads.require(actor.id, form.attachments);
  const { images, ...finished } = await onThread('finishAnswer', ...(await originalOf(services, form)), {
    subject,
    text,
    uploads,
  });
  const others = attachments.filter((_, index) => !images.some(({ upload }) => upload === index));
  return { ...finished, attachments: [...others, ...images.map(({ upload: _upload, ...image }) => image)] };
}

async function keepCopy(
  services: Services,
  mailing: Mailing,
  { attachments, ...message }: Contents & Pick<Written, 'to' | 'cc' | 'bcc'>,
): Promise<void> {
  const files: Uint8Array[] = [];
  for (const { content = '' } of attachments)
    files.push(await bytesOf(typeof content === 'string' || content instanceof Uint8Array ? [content] : content));
  const about = attachments.map(({ filename, contentType, cid }) => ({ filename, contentType, cid }));
  await storeSent(services, mailing, { ...message, from: services.settings.from, attachments: about }, files);
}

/** Queues a message, or an answer to one, and puts a copy into the Sent folder. */
export async function writeMessage(services: Services, actor: Actor, form: MessageForm): Promise<Mailing> {
  requireAccess(services, actor, 'admin');
  const message = {
    to: typedAddresses(t('To'), form.to),
    cc: typedAddresses(t('Cc'), form.cc),
    bcc: typedAddresses(t('Bcc'), form.bcc),
    ...(await contentsOf(services, actor, form)),
  };
  await refuseUnseenReplies(services, actor, form);
  const mailing = await queueMessage(services, { ...message, idempotencyKey: form.idempotencyKey || undefined }, actor);
  try {
    const answer = { mailing_id: mailing.id, message_id: Number(form.message), kind: form.answer };
    if (form.message) await recordAnswer(services.database, { ...answer, at: mailing.createdAt.getTime() });
    await keepCopy(services, mailing, message);
  } catch (err) {
    // The message is on its way, and an error would make its writer send it again.
    services.settings.logger.error(
      { err },
      `Mailing ${mailing.id} is queued, but is not in the Sent folder: ${clauseOf(err)}.`,
    );
  }
  return mailing;
}
