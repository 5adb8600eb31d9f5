import { addressColumns } from '../audience/summary.js';
import { PagepostError } from '../base/error.js';
import { t } from '../base/i18n.js';
import { addressKey } from '../base/text/address.js';
import { oneLine, shorten } from '../base/text/wording.js';
import { validate } from '../base/validate.js';
import { addressHeader } from '../message/headers.js';
import type { Mailing } from '../outbox/mailing.js';
import type { Sender, SendingContext } from './context.js';
import { contentFor } from './envelope.js';
import { toFile } from './files.js';
import { queueMailing } from './queue.js';
import { type MessageRequest, messageRequest } from './requests.js';

async function plainText(html: string): Promise<string> {
  const { convert } = await import('html-to-text');
  return convert(html, { wordwrap: false });
}

/** Queues one message with no page and no fields. It is no list mail, so suppressions do not hold it back. */
export async function queueMessage(context: SendingContext, input: MessageRequest, sender: Sender): Promise<Mailing> {
  const request = validate(messageRequest, input, 'bad-request');
  const { to, cc, bcc, subject, html } = request;
  const everyone = [...to, ...cc, ...bcc];
  const seen = new Set<string>();
  const people = everyone.filter(({ email }) => !seen.has(addressKey(email)) && seen.add(addressKey(email)));
  if (!people.length) throw new PagepostError('empty-audience', t('There is nobody to send to.'));

  const text = request.text ?? (await plainText(html ?? ''));
  const content = contentFor(context, request, {
    subject: [subject],
    html: html ? [html] : null,
    text: [text || '\n'],
    unsubscribe: false,
  });
  const shown = [
    to.length ? addressHeader('To', to) : 'To: undisclosed-recipients:;',
    ...(cc.length ? [addressHeader('Cc', cc)] : []),
  ];
  return queueMailing(context, request, sender, {
    kind: 'message',
    page: '',
    subject: oneLine(subject),
    ...addressColumns(people.map(({ email }) => email)),
    content: { ...content, headers: [...shown, ...content.headers] },
    files: request.attachments.map(toFile),
    request: undefined,
    deliveries: [people.map(({ email, name }) => ({ email, name: shorten(name, 250), values: {}, topics: [] }))],
  });
}
