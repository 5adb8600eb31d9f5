// What a server's reply says about itself. Unless a code makes it certain, this only refines what the outbox observes.

import { addressKey, findAddresses } from '../base/text/address.js';
import type { Fault, Stage } from './transport.js';

export interface Reading {
  kind: 'permanent' | 'temporary';
  /** What the reply seems to be about. `relay` may be about one address, or about all outside the server's domain. */
  about?: 'recipient' | 'sender' | 'content' | 'relay' | 'transport';
  /** The fault that it would be, if it is about us. */
  fault?: Fault;
  /** Its code has this one meaning, so there is nothing to find out. */
  isCertain?: true;
}

type Rule = [pattern: RegExp, Partial<Reading>];

/** The codes of RFC 3463 and 4954, and those that Microsoft 365, Google and Amazon SES document. */
const CODES: Rule[] = [
  [/\b5\.2\.12[12]\b/, { about: 'recipient', kind: 'temporary', isCertain: true }],
  [/\b[45]\.1\.(1|2|3|4|6|10)\b/, { about: 'recipient', isCertain: true }],
  [/SendAsDenied|\b([45]\.1\.[78]|5\.2\.252|5\.7\.(26|60|515))\b/i, { about: 'sender', fault: 'login' }],
  [
    /SubmissionQuotaExceeded|mailbox full; STOREDRV\.Submission|Throttling failure|\b(5\.4\.5|5\.1\.90|5\.7\.23[23]|5\.2\.25[1-5]|4\.7\.28|4\.7\.500|4\.3\.2)\b/i,
    { about: 'transport', fault: 'limit', isCertain: true },
  ],
  [/^53[458]\b|\b5\.7\.(8|9|30|57|139)\b/, { about: 'transport', fault: 'login', isCertain: true }],
];

/** The usual English of those providers, and of Postfix and Exim. The first that fits counts. */
const PHRASES: Rule[] = [
  [
    /^(?!421).*(receiving mail (at a rate|too (quickly|fast))|gr[ae]y-?list)/is,
    { about: 'recipient', kind: 'temporary' },
  ],
  [/messages.{0,30}(this|per|one|single) (connection|session)/i, { about: 'transport', fault: 'connection' }],
  [
    /^(?!421).*(mailbox (is )?(full|over)|(recipient|account that you tried).{0,40}(over quota|out of storage))/is,
    { about: 'recipient' },
  ],
  [
    /throttl|rate.?limit|too many (messages|e?mails|connections|login)|too much mail|(sending|relay|daily|hourly|sender|message) (rate|limit|quota)|max(imum)? (e?mails|messages) per/i,
    { about: 'transport', fault: 'limit' },
  ],
  [/sender (address rejected|verif)/i, { about: 'sender', fault: 'login' }],
  [
    /^530\b|authentication (is )?required|not (authenticated|authorized to perform)|must (issue|authenticate)|client host (rejected|\S+ blocked)|helo command rejected|sending (is )?(paused|suspended)/i,
    { about: 'transport', fault: 'login' },
  ],
  [/relay(ing)? (access )?(denied|not permitted)|unable to relay|\b5\.7\.54\b/i, { about: 'relay', fault: 'login' }],
  [/^421\b|\b4\.3\.[15]\b/, { about: 'transport', fault: 'connection' }],
  [/\b5\.(3\.4|6\.\d+)\b|spam|virus|message (size|too (large|big))/i, { about: 'content' }],
  [
    /user unknown|unknown (user|recipient)|no such (user|mailbox|recipient)|unroute?able address|(user|mailbox) not found/i,
    { about: 'recipient' },
  ],
  [/try (again )?later/i, { kind: 'temporary' }],
];

/** The enhanced status code of RFC 3463, if the reply has one. */
export function statusOf(reply: string): string | undefined {
  return /(?<![\d.])[245]\.\d{1,3}\.\d{1,3}(?![\d.]\d)/.exec(reply)?.[0];
}

/** An address such as throttle@example.org, echoed in the reply, says nothing about the cause. */
const withoutAddresses = (reply: string): string => reply.replace(/\S+@\S+/g, '');

export function judgeRefusal(reply: string, stage: Stage): Reading {
  const words = withoutAddresses(reply);
  const kind = reply.startsWith('5') ? 'permanent' : 'temporary';
  // At MAIL FROM no recipient has been named yet.
  const fits = ([pattern, { about }]: Rule): boolean =>
    (stage !== 'sender' || about !== 'recipient') && pattern.test(words);
  const [, reading] = CODES.find(fits) ?? PHRASES.find(fits) ?? [];
  if (reading) return { kind, ...reading };
  if (stage === 'recipient' && /^.\.2\./.test(statusOf(words) ?? '')) return { kind, about: 'recipient' };
  // RFC 1870: this code at MAIL FROM is about the size that was announced.
  return stage === 'sender' && reply.startsWith('552') ? { kind, about: 'content' } : { kind };
}

/** Equal for two replies that differ only in addresses, numbers and ids, in whatever language they are. */
export function signatureOf(reply: string): string {
  const words = withoutAddresses(reply)
    .split(/\s+/)
    .filter((word) => /^\P{N}+$/u.test(word));
  return [reply.slice(0, 3), statusOf(reply), ...words.slice(0, 6)].join(' ');
}

const QUEUE_ID_FORMS = [
  /queued as ([\w.-]{5,})/i,
  /\bid=([\w.-]{5,})/,
  /^250 Ok <?([\w-]{20,})/i,
  /InternalId=(\d+)/,
  /(\S+) - gsmtp/,
  /(\w+) Message accepted/,
];

/** The name that the server gave the message, which its bounces may quote. */
export function queueIdOf(reply: string): string | undefined {
  return QUEUE_ID_FORMS.find((form) => form.test(reply))
    ?.exec(reply)?.[1]
    ?.slice(0, 128);
}

/** Whether a reply quotes this address. A `+` part does not count, since VERP adds one. */
export function namesAddress(reply: string, address: string): boolean {
  const bare = (email: string): string => addressKey(email).replace(/\+[^@]*@/, '@');
  return findAddresses(reply).some((found) => bare(found) === bare(address));
}
