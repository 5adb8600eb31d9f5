import { startAnswer, threadHeaders } from '../../mailbox/answer.js';
import { openMessage } from '../../mailbox/open.js';
import { filenameOf } from '../../mailbox/parse.js';
import type { Mailing } from '../../outbox/mailing.js';
import { toAttachments, typedAddresses } from '../../sending/form/form.js';
import { queueMessage } from '../../sending/queue-message.js';
import type { Actor } from '../access.js';
import { requireAccess } from '../access.js';
import type { MessageForm } from '../message-form.js';
import type { Services } from '../services.js';

/** Fills in the form for an answer. A forward's attachments become uploads. */
export async function prepareMessage(services: Services, actor: Actor, form: MessageForm): Promise<MessageForm> {
  requireAccess(services, actor, 'admin');
  if (!form.message) return form;
  const { mail } = await openMessage(services.database, form.message);
  const attachments: string[] = [];
  for (const [index, file] of form.answer === 'forward' ? mail.attachments.entries() : []) {
    const about = { name: filenameOf(file, index), type: file.contentType };
    attachments.push((await services.uploads.add(actor.id, about, [file.content])).id);
  }
  return { ...form, attachments, ...startAnswer(mail, form.answer, services.settings) };
}

/** Queues a message, or an answer to one. */
export async function writeMessage(services: Services, actor: Actor, form: MessageForm): Promise<Mailing> {
  requireAccess(services, actor, 'admin');
  const request = {
    to: typedAddresses('To', form.to),
    cc: typedAddresses('Cc', form.cc),
    bcc: typedAddresses('Bcc', form.bcc),
    subject: form.subject,
    text: form.text,
    attachments: await toAttachments(services.uploads, actor, form.attachments),
    headers: form.message ? threadHeaders((await openMessage(services.database, form.message)).mail, form.answer) : {},
    idempotencyKey: form.idempotencyKey || undefined,
  };
  return queueMessage(services, request, actor);
}
