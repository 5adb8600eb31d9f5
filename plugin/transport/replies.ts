import type { Fault, Outcome } from './transport.js';

/** The step of the conversation that was refused. */
export type Stage = 'sender' | 'recipient' | 'message';

/** The recipient's own limits, which some servers report with a 5xx and all lift after a while. */
const RECIPIENT_BUSY = /\b5\.2\.12[12]\b|receiving mail (at a rate|too (quickly|fast))|gr[ae]y-?list/i;
const RECIPIENT_FULL =
  /\b[45]\.2\.2\b|mailbox (is )?(full|over)|(recipient|account that you tried).{0,40}(over quota|out of storage)/i;

/** Replies about us, in the words of Microsoft 365, Google, Amazon SES, Postfix and Exim. */
const FAULTS: [Fault, RegExp][] = [
  ['connection', /messages.{0,30}(this|per|one|single) (connection|session)/i],
  [
    'limit',
    /SubmissionQuotaExceeded|mailbox full; STOREDRV\.Submission|\b(5\.4\.5|5\.1\.90|5\.7\.23[23]|5\.2\.25[1-5]|4\.7\.28|4\.7\.500|4\.3\.2)\b/i,
  ],
  [
    'limit',
    /throttl|rate.?limit|too many (messages|e?mails|connections|login)|too much mail|(sending|relay|daily|hourly|sender|message) (rate|limit|quota)|max(imum)? (e?mails|messages) per/i,
  ],
  [
    'login',
    /^(53[0458]|454)\b|\b5\.7\.(8|9|30|57|60|139|515)\b|authentication (is )?required|not authenticated|must (issue|authenticate)|SendAsDenied/i,
  ],
  [
    'login',
    /\b[45]\.1\.[78]\b|sender address rejected|client host (rejected|\S+ blocked)|helo command rejected|relay(ing)? (access )?(denied|not permitted)|unable to relay|sending (is )?(paused|suspended)/i,
  ],
  ['connection', /^421\b|\b4\.3\.[15]\b/],
];

/** The enhanced status code of RFC 3463, if the reply has one. */
export function statusOf(reply: string): string | undefined {
  return /(?<![\d.])[245]\.\d{1,3}\.\d{1,3}(?![\d.]\d)/.exec(reply)?.[0];
}

/** Decides whose trouble a refusal is, and whether it will pass. */
export function judgeRefusal(reply: string, stage: Stage): Outcome {
  const refused: Outcome = { kind: reply.startsWith('5') ? 'permanent' : 'temporary', reply };
  // An address such as throttle@example.org, echoed in the reply, says nothing about the cause.
  const words = reply.replace(/\S+@\S+/g, '');
  if (stage !== 'sender' && !reply.startsWith('421')) {
    if (RECIPIENT_BUSY.test(words)) return { kind: 'temporary', reply };
    if (statusOf(words) === '5.1.1' || (RECIPIENT_FULL.test(words) && !/STOREDRV\.Submission/i.test(words)))
      return refused;
  }
  const fault = FAULTS.find(([, pattern]) => pattern.test(words))?.[0];
  if (fault) return { kind: 'fault', fault, reply };
  // No recipient has been named yet, so it is about us, unless it is about this message's size.
  if (stage === 'sender' && !/^552\b|\b5\.3\.4\b/.test(words)) {
    return { kind: 'fault', fault: refused.kind === 'permanent' ? 'login' : 'connection', reply };
  }
  return refused;
}

/** The name that the server gave the message, which its bounces may quote. */
export function queueIdOf(reply: string): string | undefined {
  const forms = [
    /queued as ([\w.-]{5,})/i,
    /\bid=([\w.-]{5,})/,
    /^250 Ok <?([\w-]{20,})/i,
    /InternalId=(\d+)/,
    /(\S+) - gsmtp/,
    /(\w+) Message accepted/,
  ];
  return forms
    .map((form) => form.exec(reply)?.[1])
    .find(Boolean)
    ?.slice(0, 128);
}
