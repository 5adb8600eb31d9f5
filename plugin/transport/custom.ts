import type { Readable } from 'node:stream';
import { buffer } from 'node:stream/consumers';
import { messageOf } from '../base/error.js';
import { reason, wordingOf } from '../base/reasons.js';
import type { Message } from '../message/build.js';
import { MessageStream } from './message-stream.js';
import { judgeRefusal, queueIdOf } from './replies.js';
import { LEASE_LOST, type Outcome } from './transport.js';

export interface OutgoingMessage {
  envelope: { from: string; to: string[] };
  /** The whole message, signed and ready to send. */
  raw: Readable;
}

/** A way out of your own. */
export interface CustomTransport {
  /**
   * Resolves once the message is accepted. To refuse it, throw an error whose `response` is an SMTP reply, such as
   * `550 5.1.1 No such user`. Any other error after `raw` has been read to its end makes the delivery `unknown`.
   */
  send(message: OutgoingMessage): Promise<{ response?: string; queueId?: string } | undefined> | Promise<void>;
}

/** What `nodemailer.createTransport()` gives. */
export interface NodemailerTransport {
  sendMail(message: OutgoingMessage): Promise<unknown>;
}

const KEPT = Object.freeze({ response: wordingOf(reason('kept-in-memory')) });

/** Errors that prove that nothing was handed over. */
const NEVER_CONNECTED = /ECONNREFUSED|ENOTFOUND|EAI_AGAIN|EDNS|EAUTH|ETLS/;

export async function sendThrough(
  transport: CustomTransport | NodemailerTransport,
  message: Message,
  mayFinish: () => boolean,
): Promise<Outcome> {
  if (!mayFinish()) return LEASE_LOST;
  const outgoing = new MessageStream(message, mayFinish);
  const mail = { envelope: { from: message.from, to: message.to }, raw: outgoing.stream };
  try {
    const result = await ('sendMail' in transport ? transport.sendMail(mail) : transport.send(mail));
    const { response, queueId, rejectedErrors } = Object(result);
    const refusal = rejectedErrors?.find((error: { recipient?: string }) => error.recipient === message.to[0]);
    if (refusal) return judgeRefusal(String(refusal.response), 'recipient');
    if (result === KEPT) return { kind: 'sent', reply: reason('kept-in-memory') };
    const reply = typeof response === 'string' ? response : '';
    return {
      kind: 'sent',
      reply: reply || reason('accepted'),
      queueId: queueId ? String(queueId).slice(0, 128) : queueIdOf(reply),
    };
  } catch (error) {
    if (outgoing.aborted) return outgoing.aborted;
    const { response, command, code, cause } = Object(error);
    if (/^[45]\d\d\b/.test(response))
      return judgeRefusal(String(response), command === 'MAIL FROM' ? 'sender' : 'recipient');
    const reply = messageOf(error);
    const inDoubt = outgoing.complete && !NEVER_CONNECTED.test(`${code} ${cause?.code} ${reply}`);
    return inDoubt ? { kind: 'unknown', reply } : { kind: 'fault', fault: 'connection', reply };
  }
}

/** A transport that keeps its messages in `messages`, for the host's tests. */
export function memoryTransport(): CustomTransport & {
  messages: { envelope: OutgoingMessage['envelope']; raw: Buffer }[];
} {
  const messages: ReturnType<typeof memoryTransport>['messages'] = [];
  return {
    messages,
    async send({ envelope, raw }) {
      messages.push({ envelope, raw: await buffer(raw) });
      return KEPT;
    },
  };
}
