import { z } from 'zod';
import { PagepostError } from '../../base/error.js';
import { newId } from '../../base/id.js';
import { validate } from '../../base/validate.js';
import { ANSWERS, startAnswer, threadHeaders } from '../../mailbox/answer.js';
import { openMessage } from '../../mailbox/open.js';
import { filenameOf } from '../../mailbox/parse.js';
import type { Mailing } from '../../outbox/mailing.js';
import { list, text } from '../../sending/form/field-types.js';
import { formKey, toAttachments, typedAddresses } from '../../sending/form/form.js';
import { sendMessage } from '../../sending/send-message.js';
import { redirectWith } from '../notices.js';
import { statusOf } from '../respond.js';
import type { Route, RouteContext, RouteResult } from '../route.js';

const schema = z.strictObject({
  to: text,
  cc: text,
  bcc: text,
  subject: text,
  text,
  /** The ids of uploads. */
  attachments: list,
  /** The id of the message that this answers, and in which way. */
  message: z.coerce.string().default(''),
  answer: z.enum(ANSWERS).default('reply'),
  idempotencyKey: text,
});
type Writing = z.output<typeof schema>;

const TITLES = { reply: 'RouteResult', 'reply-all': 'RouteResult to all', forward: 'Forward' };

async function startingForm({ parts, sender, text: field }: RouteContext): Promise<Writing> {
  const form = validate(
    schema,
    { message: field('message'), answer: field('answer') || undefined, idempotencyKey: newId() },
    'bad-request',
  );
  if (!form.message) return form;
  const { mail } = await openMessage(parts.database, form.message);
  for (const [index, file] of form.answer === 'forward' ? mail.attachments.entries() : []) {
    form.attachments.push(
      (await parts.uploads.add(sender.id, { name: filenameOf(file, index), type: file.contentType }, [file.content]))
        .id,
    );
  }
  return { ...form, ...startAnswer(mail, form.answer, parts.settings) };
}

async function send(
  { parts, sender }: RouteContext,
  form: Writing,
  idempotencyKey: string | undefined,
): Promise<Mailing> {
  const request = {
    to: typedAddresses('To', form.to),
    cc: typedAddresses('Cc', form.cc),
    bcc: typedAddresses('Bcc', form.bcc),
    subject: form.subject,
    text: form.text,
    attachments: await toAttachments(parts.uploads, sender, form.attachments),
    headers: form.message ? threadHeaders((await openMessage(parts.database, form.message)).mail, form.answer) : {},
    idempotencyKey,
  };
  return sendMessage(parts, request, sender);
}

async function screen({ parts, sender }: RouteContext, form: Writing, problem?: PagepostError): Promise<RouteResult> {
  const { from, limits } = parts.settings;
  const data = {
    form,
    from,
    mostBytes: limits.fileBytes,
    problem: problem?.message,
    attached: await parts.uploads.find(sender.id, form.attachments),
  };
  return {
    view: 'write',
    title: form.message ? TITLES[form.answer] : 'New message',
    data,
    status: problem && statusOf(problem),
  };
}

export const writeRoutes: Route[] = [
  {
    method: 'get',
    path: '/mailbox/write',
    access: 'admin',
    api: startingForm,
    screen: async (context) => screen(context, await startingForm(context)),
  },
  {
    method: 'post',
    path: '/mailbox/write',
    access: 'admin',
    takesFiles: true,
    api(context) {
      const form = validate(schema, context.fields, 'bad-request');
      return send(context, form, form.idempotencyKey || undefined);
    },
    screen(context) {
      const form = validate(schema, context.fields, 'bad-request');
      return send(context, form, formKey(form)).then(
        () => redirectWith(context, 'Your message is queued. Mailings shows how it goes.', 'mailbox'),
        (error) => (error instanceof PagepostError ? screen(context, form, error) : Promise.reject(error)),
      );
    },
  },
];
