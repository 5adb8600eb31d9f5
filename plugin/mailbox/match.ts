// Ties an incoming message to the deliveries that it answers.
import { storedCode } from '../base/reasons.js';

import { addressKey } from '../base/text/address.js';
import type { Tokens } from '../base/tokens.js';
import type { Database } from '../database/database.js';
import type { DeliveryRow, ResponseRow } from '../database/tables.js';
import { type DeliveryRef, findReferences } from '../message/reference.js';
import { valuesOf } from './bounces/fields.js';
import { type Bounce, type Recognised, returnedPart } from './bounces/index.js';
import type { Incoming } from './parse.js';

export type Response = Omit<ResponseRow, 'message_id' | 'at'>;
type Sent = Pick<DeliveryRow, 'mailing_id' | 'position' | 'email'> & { mode: string };

const VERP_HEADERS = ['to', 'delivered-to', 'x-original-to', 'envelope-to'];
const QUEUE_ID = /(?:queue-id: *|\bid[ =]|identifier is: *|message-id: *<)([\w.-]{5,128})/gi;

/** Deliveries that really went to their own address. Position 0 stands for every recipient of a plain message. */
async function sentDeliveries({ queries }: Database, which: DeliveryRef | { queueIds: string[] }): Promise<Sent[]> {
  let query = queries
    .selectFrom('deliveries')
    .innerJoin('mailings', 'mailings.id', 'deliveries.mailing_id')
    .select(['mailing_id', 'position', 'email', 'mode', 'state', 'deliveries.reason_data']);
  if ('queueIds' in which) query = query.where('queue_id', 'in', ['', ...which.queueIds]);
  else
    query = query
      .where('mailing_id', '=', which.mailingId)
      .where('position', which.position ? '=' : '>', which.position);
  const rows = await query.limit(1000).execute();
  return rows.filter(
    ({ state, reason_data, mode }) =>
      /^(sending|sent|unknown)$/.test(state) && mode !== 'reroute' && storedCode(reason_data) !== 'rerouted',
  );
}

/** Where our reference may be, from the surest place down. What the returned message itself answers does not count. */
function referenceIn(mail: Incoming, quoted: string, tokens: Tokens): DeliveryRef | undefined {
  const places = [
    ...VERP_HEADERS.map(mail.header),
    ...valuesOf(quoted, /^(original-envelope-id|(original-)?message-id|return-path|original-mail-from)$/),
    ...(quoted.match(/message-id:\s*\S+/gi) ?? []),
    mail.header('in-reply-to'),
    mail.header('references').split(' ').at(-1) ?? '',
  ];
  return places.flatMap((text) => findReferences(tokens, text))[0];
}

function isAbout({ email, original = email }: Pick<Bounce, 'email' | 'original'>, delivery: Sent): boolean {
  return [email, original].some((address) => addressKey(address) === addressKey(delivery.email));
}

function response({ mailing_id, position, email }: Sent, kind: Response['kind'], hard = false, reason = ''): Response {
  return { mailing_id, position, address: addressKey(email), kind, hard: Number(hard), reason };
}

export async function matchResponses(
  mail: Incoming,
  found: Recognised,
  { database, tokens }: { database: Database; tokens: Tokens },
): Promise<Response[]> {
  const { kind, reports, feedbackType } = found;
  const isReport = kind === 'bounce' || kind === 'complaint';
  const statusParts = mail.attachments
    .filter(({ contentType }) => /(status|report)$/.test(contentType))
    .map(({ content }) => String(content));
  const quoted = isReport
    ? [...statusParts, returnedPart(mail), mail.text].map((text) => text.slice(0, 50_000)).join('\n')
    : '';
  const reference = referenceIn(mail, quoted, tokens);
  const queueIds = Array.from(quoted.matchAll(QUEUE_ID), ([, id = '']) => id).slice(0, 50);
  if (!reference && !queueIds.length) return [];
  const deliveries = await sentDeliveries(database, reference ?? { queueIds });
  // A signed reference to one delivery is proof enough. A queue id can be guessed, so the address must agree too.
  const isCertain = reference !== undefined && deliveries.length === 1;

  return deliveries.flatMap((delivery) => {
    if (!isReport) {
      // A receipt or a report of success is no reply.
      if (/^multipart\/report/i.test(mail.header('content-type')) || !(isCertain || isAbout(mail.from, delivery)))
        return [];
      return response(delivery, kind === 'autoreply' ? kind : 'reply');
    }
    const own = reports.find((report) => isAbout(report, delivery));
    if (!own && !(isCertain && delivery.mode === 'live')) return [];
    if (kind === 'complaint') return response(delivery, kind, false, feedbackType);
    // A report on another address means that the mail was forwarded, perhaps to several, so ours may well work.
    const report = own ?? reports[0];
    return report ? response(delivery, report.delayed ? 'delay' : 'bounce', own?.hard, report.reason) : [];
  });
}
