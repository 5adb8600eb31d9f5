import type { MessageForm } from '../../app/message-form.js';
import { messageFormSchema } from '../../app/message-form.js';
import { PagepostError } from '../../base/error.js';
import { t } from '../../base/i18n.js';
import { newId } from '../../base/id.js';
import { validate } from '../../base/validate.js';
import { formKey } from '../../sending/form/form.js';
import { redirectWith } from '../notices.js';
import { httpStatusOf } from '../respond.js';
import type { Fields, Route, RouteContext, RouteResult } from '../route.js';

const formIn = (fields: Fields): MessageForm => validate(messageFormSchema, fields, 'bad-request');

function startingForm({ app, actor, text }: RouteContext): Promise<MessageForm> {
  const form = formIn({ message: text('message'), answer: text('answer') || undefined, idempotencyKey: newId() });
  return app.prepareMessage(actor, form);
}

async function screen({ app, actor }: RouteContext, form: MessageForm, problem?: PagepostError): Promise<RouteResult> {
  const options = app.getFormOptions(actor);
  const original = form.message ? await app.getMessage(actor, form.message).catch(() => undefined) : undefined;
  // The replies are on this screen, so pressing Send again means that the writer has seen them.
  const replies = original && form.answer !== 'forward' ? await app.getOtherReplies(actor, form.message) : [];
  const data = {
    form,
    options,
    replies,
    keepsFormatting: original?.isQuotable,
    problem: problem?.message,
    attached: await app.getUploads(actor, form.attachments),
  };
  const answers = { reply: t('Reply'), 'reply-all': t('Reply to all'), forward: t('Forward') };
  const title = form.message ? answers[form.answer] : t('New message');
  return { view: 'write', title, data, status: problem && httpStatusOf(problem) };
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
    api: ({ app, actor, fields }) => app.writeMessage(actor, formIn(fields)),
    screen(context) {
      const form = formIn(context.fields);
      const { repliesSeen: _seen, ...said } = form;
      return context.app.writeMessage(context.actor, { ...form, idempotencyKey: formKey(said) ?? '' }).then(
        () => redirectWith(context, t('Your message is queued. The Sent folder shows how it goes.'), 'mailbox'),
        (error) => (error instanceof PagepostError ? screen(context, form, error) : Promise.reject(error)),
      );
    },
  },
];
