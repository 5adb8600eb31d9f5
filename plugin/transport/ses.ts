// The errors of Amazon's SDK, which nodemailer's SES transport passes on.

import { messageOf } from '../base/error.js';
import type { Message } from '../message/build.js';
import { namesAddress } from './replies.js';
import type { Outcome, Refusal } from './transport.js';

const LIMITS = /^(TooManyRequests|Throttling|LimitExceeded)/;
const ACCOUNT = /^(AccountSuspended|SendingPaused|MailFromDomainNotVerified|NotFound|CredentialsProvider)/;

/** An answer in the 400s proves that nothing was sent. Gives nothing for any other error. */
export function outcomeOfSesError(error: unknown, { author, to }: Message): Outcome | Refusal | undefined {
  const { name = '', $metadata } = Object(error);
  const status = Number($metadata?.httpStatusCode);
  const reply = `${name}: ${messageOf(error)}`;
  if (status === 429 || LIMITS.test(name)) return { kind: 'fault', fault: 'limit', reply };
  if (status === 401 || status === 403 || ACCOUNT.test(name)) return { kind: 'fault', fault: 'login', reply };
  if (name === 'MessageRejected') {
    // SES lists the addresses that are not verified.
    const isFrom = namesAddress(reply, author.email) && !to.includes(author.email);
    return isFrom
      ? { kind: 'refused', stage: 'message', reply: '554 5.1.7', shown: reply }
      : { kind: 'permanent', reply };
  }
  return status >= 400 && status < 500
    ? { kind: 'refused', stage: 'message', reply: `554 ${reply}`, shown: reply }
    : undefined;
}
