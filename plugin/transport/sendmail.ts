import { spawn } from 'node:child_process';
import { reason } from '../base/reasons.js';
import { oneLine } from '../base/text/wording.js';
import type { Message } from '../message/build.js';
import { MessageStream, verpAddress } from './message-stream.js';
import type { SendmailOptions } from './options.js';
import type { Outcome } from './transport.js';

// From sysexits.h: bad data, no such user, no such host; and "try again".
const PERMANENT = [65, 67, 68];
const TEMPORARY = 75;

/** sendmail takes the system's own line ends. A chunk never ends between a CR and its LF. */
function withUnixLineEnds(chunk: Buffer): Buffer {
  return Buffer.from(chunk.toString('latin1').replaceAll('\r\n', '\n'), 'latin1');
}

export function runSendmail(options: SendmailOptions, message: Message, mayFinish: () => boolean): Promise<Outcome> {
  const from = options.verp ? verpAddress(message) : message.from;
  const outgoing = new MessageStream(message, mayFinish);
  const child = spawn(options.path, [...options.args, '-i', '-f', from, '--', ...message.to], {
    stdio: ['pipe', 'ignore', 'pipe'],
    killSignal: 'SIGKILL',
  });
  const deadline = setTimeout(() => child.kill('SIGKILL'), options.replySeconds * 1000);
  let said = '';
  child.stderr.on('data', (text) => {
    said = (said + text).slice(-1000);
  });
  child.stdin.on('error', () => {});
  // The end of its input would tell sendmail that the message is whole, so a broken one must kill it first.
  outgoing.stream.on('error', () => child.kill('SIGKILL'));
  outgoing.stream
    .map(withUnixLineEnds)
    .on('error', () => {})
    .pipe(child.stdin);

  return new Promise<Outcome>((resolve) => {
    child.on('error', (error) => resolve({ kind: 'fault', fault: 'connection', reply: error.message }));
    child.on('close', (status, signal) => {
      const reply = signal
        ? reason('sendmail-signal', { signal, output: oneLine(said) })
        : reason('sendmail-status', { status: status ?? 0, output: oneLine(said) });
      if (outgoing.aborted) resolve(outgoing.aborted);
      else if (status === 0 && outgoing.complete) resolve({ kind: 'sent', reply: reason('accepted-by-sendmail') });
      else if (status === null && outgoing.complete) resolve({ kind: 'unknown', reply });
      else if (status === TEMPORARY) resolve({ kind: 'temporary', reply });
      else if (PERMANENT.includes(status ?? 0)) resolve({ kind: 'permanent', reply });
      else resolve({ kind: 'fault', fault: 'connection', reply });
    });
  }).finally(() => clearTimeout(deadline));
}
