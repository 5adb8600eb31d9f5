import { spawn } from 'node:child_process';
import type { ReasonOrText } from '../base/reasons.js';
import { reason } from '../base/reasons.js';
import { oneLine } from '../base/text/wording.js';
import type { Message } from '../message/build.js';
import { outcomeOfStatus } from './exit-status.js';
import { MessageStream, verpAddress } from './message-stream.js';
import type { SendmailOptions } from './options.js';
import type { Fault, Outcome, Refusal, Stage } from './transport.js';

/** How msmtp names the step that failed. Other programs quote a reply with no step, or say nothing. */
const MSMTP_STEPS: [RegExp, Stage][] = [
  [/envelope from address .* not accepted/, 'sender'],
  [/recipient address .* not accepted/, 'recipient'],
  [/server (did not accept the mail|does not accept mail data)/, 'message'],
];
/** What msmtp says when it gives up before it has named the sender. Its status may then be that of a refused message. */
const MSMTP_FAULTS: [RegExp, Fault][] = [
  [/: (the server does not support|cannot (use a secure|find a usable)) authentication/, 'login'],
  [/: the server does not support (TLS|DSN)/, 'connection'],
  [/: cannot (connect to|locate host|get initial OK)/, 'connection'],
  [/: TLS (handshake|certificate verification) failed/, 'connection'],
];

/** The server's refusal, if the program quotes one. A bare number in its own words must not pass for that. */
function quotedReply(output: string): string {
  const lines = output.matchAll(/server message: ([45]\d\d.*)|(?:^|: )([45]\d\d[ -][45]\.\d+\.\d+.*)/gm);
  return Array.from(lines, ([, msmtp, other]) => msmtp ?? other).join('\n');
}

function outcomeOfFailure(
  status: number | null,
  output: string,
  complete: boolean,
  shown: ReasonOrText,
): Outcome | Refusal {
  const reply = quotedReply(output);
  const [, stage] = MSMTP_STEPS.find(([pattern]) => pattern.test(output)) ?? [];
  if (reply && (stage || !output.includes('server message:')))
    return { kind: 'refused', stage: stage ?? 'message', reply, shown };
  const [, fault] = MSMTP_FAULTS.find(([pattern]) => pattern.test(output)) ?? [];
  if (fault) return { kind: 'fault', fault, reply: shown };
  // msmtp was refused at EHLO, at STARTTLS or at the login.
  if (reply) return { kind: 'fault', fault: status === 77 ? 'login' : 'connection', reply: shown };
  return outcomeOfStatus(status, complete, shown);
}

/** sendmail takes the system's own line ends. A chunk never ends between a CR and its LF. */
function withUnixLineEnds(chunk: Buffer): Buffer {
  return Buffer.from(chunk.toString('latin1').replaceAll('\r\n', '\n'), 'latin1');
}

export function runSendmail(
  options: SendmailOptions,
  message: Message,
  mayFinish: () => boolean,
): Promise<Outcome | Refusal> {
  const from = options.verp ? verpAddress(message) : message.from;
  const outgoing = new MessageStream(message, mayFinish);
  const child = spawn(options.path, [...options.args, '-i', '-f', from, '--', ...message.to], {
    stdio: ['pipe', 'ignore', 'pipe'],
    killSignal: 'SIGKILL',
    // msmtp would translate the words that say which step failed.
    env: { ...process.env, LANGUAGE: 'C', LC_MESSAGES: 'C' },
  });
  const deadline = setTimeout(() => child.kill('SIGKILL'), options.replySeconds * 1000);
  let said = '';
  child.stderr.on('data', (text) => {
    said = (said + text).slice(-2000);
  });
  child.stdin.on('error', () => {});
  // The end of its input would tell sendmail that the message is whole, so a broken one must kill it first.
  outgoing.stream.on('error', () => child.kill('SIGKILL'));
  outgoing.stream
    .map(withUnixLineEnds)
    .on('error', () => {})
    .pipe(child.stdin);

  return new Promise<Outcome | Refusal>((resolve) => {
    child.on('error', (error) => resolve({ kind: 'fault', fault: 'connection', reply: error.message }));
    child.on('close', (status, signal) => {
      const reply = signal
        ? reason('sendmail-signal', { signal, output: oneLine(said) })
        : reason('sendmail-status', { status: status ?? 0, output: oneLine(said) });
      if (outgoing.aborted) resolve(outgoing.aborted);
      else if (status === 0 && outgoing.complete) resolve({ kind: 'sent', reply: reason('accepted-by-sendmail') });
      else resolve(outcomeOfFailure(status, said, outgoing.complete, reply));
    });
  }).finally(() => clearTimeout(deadline));
}
