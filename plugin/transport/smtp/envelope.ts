// MAIL FROM, RCPT TO and DATA.
import { reason } from '../../base/reasons.js';
import type { Message } from '../../message/build.js';
import { lengthOf } from '../../message/bytes.js';
import { verpAddress } from '../message-stream.js';
import type { SmtpOptions } from '../options.js';
import type { Outcome, ProbeResult, Refusal, Stage } from '../transport.js';
import type { Answer, Session } from './session.js';

/** A session, with what the server offered in its reply to EHLO: each keyword, and what follows it. */
export interface Peer {
  session: Session;
  extensions: Map<string, string>;
  options: Pick<SmtpOptions, 'verp' | 'dsn'>;
}

/** How an envelope is sent before its delivery is claimed. */
export interface Early {
  /** Resolves at the claim. */
  claimed: Promise<void>;
  /** Whether it goes in one group with the last message's final dot. */
  isJoined: boolean;
}

/** The server waits for the message. With `refusal`, it takes only the copies that the mode adds. */
export interface GoAhead {
  kind: 'go-ahead';
  refusal: Refusal | undefined;
}

/** Every line of the reply must agree. */
export const isPositive = (answer?: Answer): answer is string =>
  typeof answer === 'string' && answer[0] === '2' && !/\n[^2]/.test(answer);

/** A few servers answer DATA with 250. */
const isGoAhead = (answer?: Answer): boolean => typeof answer === 'string' && /^[23]/.test(answer);

export function refusalOf(answer: Answer | undefined, stage: Stage): Refusal | undefined {
  return typeof answer === 'string' && /^[45]\d\d/.test(answer) ? { kind: 'refused', stage, reply: answer } : undefined;
}

export const textOf = (answer: Answer): string => (typeof answer === 'string' ? answer : answer.why);

export function extensionsIn(ehloReply: string): Map<string, string> {
  const lines = ehloReply.split('\n').slice(1);
  return new Map(
    lines.map((line) => {
      const [keyword = '', ...values] = line.slice(4).trim().split(/\s+/);
      return [keyword.toUpperCase(), values.join(' ')];
    }),
  );
}

function senderOf({ options }: Peer, message: Pick<Message, 'from' | 'reference'>): string {
  return options.verp ? verpAddress(message) : message.from;
}

/** The MAIL and RCPT commands, or why this server cannot be given the message. */
function commandsFor(peer: Peer, message: Message): string[] | Outcome | Refusal {
  const { extensions, options } = peer;
  const from = senderOf(peer, message);
  const addresses = from + message.to.join();
  const needsUtf8 = /\P{ASCII}/u.test(addresses);
  if (needsUtf8 && !extensions.has('SMTPUTF8')) return { kind: 'permanent', reply: reason('needs-smtputf8') };
  // Addresses are checked as they come in. This makes sure that none can ever add a command.
  if (/[\r\n<>]/.test(addresses)) return { kind: 'permanent', reply: `Invalid address: ${JSON.stringify(addresses)}` };
  const size = lengthOf(message.pieces);
  const largest = Number(extensions.get('SIZE'));
  if (largest && size > largest)
    return {
      kind: 'refused',
      stage: 'sender',
      reply: '552 5.3.4',
      shown: `Message size larger than allowed ${largest}`,
    };

  const dsn = extensions.has('DSN') ? options.dsn : undefined;
  const parameters =
    (needsUtf8 ? ' SMTPUTF8' : '') +
    (extensions.has('SIZE') ? ` SIZE=${size}` : '') +
    (dsn ? ` RET=HDRS ENVID=${message.reference}` : '');
  const notify = dsn ? ` NOTIFY=${dsn.join(',').toUpperCase()}` : '';
  return [`MAIL FROM:<${from}>${parameters}`, ...message.to.map((to) => `RCPT TO:<${to}>${notify}`)];
}

/** Gives the answers to the commands and to DATA. One at a time, it stops where there is no use in going on. */
async function ask({ session, extensions }: Peer, commands: string[], early: Early | undefined): Promise<Answer[]> {
  if (extensions.has('PIPELINING'))
    return Promise.all(session.together(() => [...commands, 'DATA'].map((line) => session.command(line))));
  const answers: Answer[] = [];
  for (const line of commands) {
    answers.push(await session.command(line));
    if (!isPositive(answers[0])) return answers;
  }
  if (!answers.slice(1).some(isPositive)) return answers;
  // Some very simple servers deliver a message that a hang-up has cut short, and here the wait costs nothing.
  await early?.claimed;
  return [...answers, await session.command('DATA')];
}

async function reset(session: Session): Promise<void> {
  if (!isPositive(await session.command('RSET'))) session.close();
}

/** Unless the server then waits for the message, the session is left ready for another, or closed. */
export async function sendEnvelope(peer: Peer, message: Message, early?: Early): Promise<GoAhead | Outcome | Refusal> {
  const { session } = peer;
  const commands = commandsFor(peer, message);
  if (!Array.isArray(commands)) return commands;
  const answers = await ask(peer, commands, early);
  const [sender, ...recipients] = answers.slice(0, commands.length);
  const data = answers[commands.length];
  if (early?.isJoined && isPositive(data)) {
    // It may be the reply to RCPT, put off by one too many, and the message would then be read as commands.
    session.close(data, 'shifted');
    return { kind: 'fault', fault: 'connection', reply: data };
  }
  const [recipient] = recipients;
  const hasRecipient = isPositive(sender) && recipients.some(isPositive);
  const refusal = isPositive(sender) ? refusalOf(recipient, 'recipient') : refusalOf(sender, 'sender');
  if (hasRecipient && isGoAhead(data) && (refusal || isPositive(recipient))) return { kind: 'go-ahead', refusal };

  const failure = refusal ?? (isPositive(recipient) && hasRecipient ? refusalOf(data, 'data') : undefined);
  if (!failure) {
    session.close();
    const reply = textOf(answers.find((answer) => !isPositive(answer)) ?? '');
    return { kind: 'fault', fault: 'connection', reply, stage: 'recipient' };
  }
  // RFC 2920, 3.1: a server may take DATA although it has refused every recipient. It then gets an empty message.
  if (isGoAhead(data) && failure.stage === 'recipient') await session.command('.');
  else if (isGoAhead(data)) session.close();
  await reset(session);
  return failure;
}

/** MAIL FROM, RCPT TO and RSET. DATA is never sent, so nothing can be delivered. */
export async function probeEnvelope(
  peer: Peer,
  message: Pick<Message, 'from' | 'reference'>,
  to: string,
): Promise<ProbeResult> {
  const from = senderOf(peer, message);
  if (/[^!-~]/.test(from + to)) return 'unanswered';
  const steps = { sender: `MAIL FROM:<${from}>`, recipient: `RCPT TO:<${to}>` };
  try {
    for (const [stage, line] of Object.entries(steps) as [Stage, string][]) {
      const answer = await peer.session.command(line);
      if (!isPositive(answer)) return refusalOf(answer, stage) ?? 'unanswered';
    }
    return 'accepted';
  } finally {
    await reset(peer.session);
  }
}
