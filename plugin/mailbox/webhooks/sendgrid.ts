import { verify } from 'node:crypto';
import { checkAge, listAt, type Provider, type ProviderEvent, textAt, unverified } from './provider.js';

const KINDS = new Map<string, ProviderEvent['kind']>([
  ['bounce', 'bounce'],
  ['dropped', 'bounce'],
  ['deferred', 'delay'],
  ['spamreport', 'complaint'],
  ['unsubscribe', 'unsubscribe'],
]);
/** SendGrid's fixed reasons for dropping a message to someone on its own lists. */
const DROPPED = new Map<string, ProviderEvent['kind']>([
  ['Spam Reporting Address', 'complaint'],
  ['Unsubscribed Address', 'unsubscribe'],
]);

/** How the body was probably written, for a host that has parsed it. The signature shows whether one is right. */
function likelyBodies(events: unknown[]): string[] {
  const bodies = [',', ',\r\n', ',\n'].map((comma) => `[${events.map((event) => JSON.stringify(event)).join(comma)}]`);
  const escaped = (body: string): string => body.replace(/[<>&]/g, (sign) => `\\u00${sign.charCodeAt(0).toString(16)}`);
  return bodies.flatMap((body) => [body, escaped(body)]).flatMap((body) => [`${body}\r\n`, `${body}\n`, body]);
}

function toEvent(event: unknown, fallbackId: string): ProviderEvent[] {
  const [name, reason] = [textAt(event, 'event'), textAt(event, 'reason') || textAt(event, 'response')];
  const kind = (name === 'dropped' && DROPPED.get(reason)) || KINDS.get(name);
  if (!kind) return [];
  return [
    {
      id: textAt(event, 'sg_event_id') || fallbackId,
      kind,
      email: textAt(event, 'email'),
      isPermanent:
        name === 'dropped'
          ? /^(Bounced Address|Invalid)$/.test(reason)
          : !/^(blocked|expired)$/.test(textAt(event, 'type')),
      status: textAt(event, 'status'),
      reason: kind === 'complaint' ? 'abuse' : reason,
      references: [textAt(event, 'smtp-id')],
      queueId: textAt(event, 'sg_message_id').replace(/\..*/, ''),
    },
  ];
}

export const sendgrid: Provider<'sendgrid'> = ({ headers, bytes, json }, { publicKey }) => {
  const header = (name: string): string => String(headers[`x-twilio-email-event-webhook-${name}`] ?? '');
  const [time, signature, events] = [
    header('timestamp'),
    Buffer.from(header('signature'), 'base64'),
    listAt({ json }, 'json'),
  ];
  const isSigned = (body: Buffer | string): boolean =>
    verify('sha256', Buffer.concat([Buffer.from(time), Buffer.from(body)]), publicKey, signature);
  if (!(bytes ? [bytes] : likelyBodies(events)).some(isSigned))
    throw unverified(
      bytes
        ? 'its signature is wrong'
        : 'its signature is wrong, or the site has parsed its body. Mount Pagepost before express.json()',
    );
  checkAge(Number(time) * 1000);
  return events.flatMap((event) => toEvent(event, time + JSON.stringify(event)));
};
