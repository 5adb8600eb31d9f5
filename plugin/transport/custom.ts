import type { Readable } from 'node:stream';
import { buffer } from 'node:stream/consumers';
import { messageOf } from '../base/error.js';
import { reason, wordingOf } from '../base/reasons.js';
import { wireAddress } from '../base/text/address.js';
import type { Message } from '../message/build.js';
import { outcomeOfStatus } from './exit-status.js';
import { MessageStream } from './message-stream.js';
import { connectionFault, refusalIn } from './nodemailer-errors.js';
import { queueIdOf } from './replies.js';
import { outcomeOfSesError } from './ses.js';
import type { Refusal } from './transport.js';
import { LEASE_LOST, type Outcome } from './transport.js';

export interface OutgoingMessage {
  envelope: { from: string; to: string[] };
  /** The whole message, signed and ready to send. */
  raw: Readable;
}

export interface SendResult {
  /** The other side's reply, which is stored with the delivery. */
  response?: string;
  /** Its name for the message, which its bounces may quote. */
  queueId?: string;
}

/** A way out of your own. */
export interface CustomTransport {
  /**
   * Resolves once the message is accepted. To refuse it, throw an error whose `response` is an SMTP reply, such as
   * `550 5.1.1 No such user`. Any other error after `raw` has been read to its end makes the delivery `unknown`.
   */
  // biome-ignore lint/suspicious/noConfusingVoidType: an async function that returns nothing must fit.
  send(message: OutgoingMessage): Promise<SendResult | undefined | void>;
}

/** What `nodemailer.createTransport()` gives. */
export interface NodemailerTransport {
  sendMail(message: OutgoingMessage): Promise<unknown>;
}

const KEPT = Object.freeze({ response: wordingOf(reason('kept-in-memory')) });

/** The codes of errors that prove that no connection was made, or no login. */
const NEVER_CONNECTED = /\b(ECONNREFUSED|ENOTFOUND|EAI_AGAIN|EDNS|EAUTH|ETLS)\b/;

function isSes(transport: object): boolean {
  return Object(transport).transporter?.name === 'SESTransport';
}

/** SES takes From from the call and not from the message, and has a field of its own for the return path. */
function sesFields({ author, from }: Message): object {
  const address = wireAddress(author.email);
  return {
    from: { name: author.name, address },
    ses: from === address ? {} : { FeedbackForwardingEmailAddress: from },
  };
}

function outcomeOfResult(result: unknown, message: Message, isBareId: boolean): Outcome | Refusal {
  if (result === KEPT) return { kind: 'sent', reply: reason('kept-in-memory') };
  const { response, queueId, rejectedErrors } = Object(result);
  const refusal = rejectedErrors?.find((error: { recipient?: string }) => error.recipient === message.to[0]);
  if (refusal) return { kind: 'refused', stage: 'recipient', reply: String(refusal.response) };
  const reply = typeof response === 'string' ? response : '';
  const id = queueId || (isBareId ? reply : queueIdOf(reply));
  return { kind: 'sent', reply: reply || reason('accepted'), queueId: id ? String(id).slice(0, 128) : undefined };
}

/** nodemailer's sendmail transport tells the exit status only in its message, and passes on none of the output. */
function outcomeOfSendmailError(reply: string, { started, complete }: MessageStream): Outcome | Refusal {
  const status = /exited with code (\d+)$/.exec(reply)?.[1];
  // It starts no program for an address that could pass for a flag.
  if (!status && !started && /envelope/.test(reply)) return { kind: 'permanent', reply };
  return outcomeOfStatus(status ? Number(status) : null, complete, reply);
}

function outcomeOfError(error: unknown, outgoing: MessageStream): Outcome | Refusal {
  const { response, command, code, cause, syscall } = Object(error);
  const reply = messageOf(error);
  if (/^[45]\d\d\b/.test(response)) {
    if (!command) return { kind: 'refused', stage: 'recipient', reply: String(response) };
    return refusalIn(error as Error) ?? connectionFault(error as Error);
  }
  if (code === 'ESENDMAIL') return outcomeOfSendmailError(reply, outgoing);
  const isUnsent =
    !outgoing.complete || /^(spawn|connect)/.test(syscall) || NEVER_CONNECTED.test(`${code} ${cause?.code} ${reply}`);
  return isUnsent ? { kind: 'fault', fault: 'connection', reply } : { kind: 'unknown', reply };
}

export async function sendThrough(
  transport: CustomTransport | NodemailerTransport,
  message: Message,
  mayFinish: () => boolean,
): Promise<Outcome | Refusal> {
  if (!mayFinish()) return LEASE_LOST;
  const outgoing = new MessageStream(message, mayFinish);
  const bySes = isSes(transport);
  const mail = {
    envelope: { from: message.from, to: message.to },
    raw: outgoing.stream,
    ...(bySes && sesFields(message)),
  };
  try {
    const result = await ('sendMail' in transport ? transport.sendMail(mail) : transport.send(mail));
    return outcomeOfResult(result, message, bySes);
  } catch (error) {
    return (
      outgoing.aborted ?? (bySes ? outcomeOfSesError(error, message) : undefined) ?? outcomeOfError(error, outgoing)
    );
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
