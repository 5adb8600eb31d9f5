import { valuesOf } from '../bounces/fields.js';
import { type Recognised, returnedPart } from '../bounces/index.js';
import type { Incoming } from '../parse.js';

/** What a message says about the delivery that it answers. There is little of it, whatever the message's size. */
export interface Clues {
  /** Words that may hold our reference, from the surest place down. */
  references: string[];
  queueIds: string[];
  /** A read receipt or a report of success, which is no reply. */
  isReceipt: boolean;
}

const VERP_HEADERS = ['to', 'delivered-to', 'x-original-to', 'envelope-to'];
const QUEUE_ID = /(?:queue-id: *|\bid[ =]|identifier is: *|message-id: *<)([\w.-]{5,128})/gi;
const MAYBE_REFERENCE = /(?<![a-z\d])pp\.[a-z\d.]{31,45}/gi;

export function cluesIn(mail: Incoming, { kind }: Recognised): Clues {
  const isReport = kind === 'bounce' || kind === 'complaint';
  const statusParts = mail.attachments
    .filter(({ contentType }) => /(status|report)$/.test(contentType))
    .map(({ content }) => content.toString('utf8', 0, 50_000));
  const quoted = isReport
    ? [...statusParts, returnedPart(mail), mail.text].map((text) => text.slice(0, 50_000)).join('\n')
    : '';
  // What the returned message itself answers does not count.
  const places = [
    ...VERP_HEADERS.map(mail.header),
    ...valuesOf(quoted, /^(original-envelope-id|(original-)?message-id|return-path|original-mail-from)$/),
    ...(quoted.match(/message-id:\s*\S+/gi) ?? []),
    mail.header('in-reply-to'),
    mail.header('references').split(' ').at(-1) ?? '',
  ];
  return {
    references: places.flatMap((text) => text.match(MAYBE_REFERENCE) ?? []).slice(0, 200),
    queueIds: Array.from(quoted.matchAll(QUEUE_ID), ([, id = '']) => id).slice(0, 50),
    isReceipt: !isReport && /^multipart\/report/i.test(mail.header('content-type')),
  };
}
