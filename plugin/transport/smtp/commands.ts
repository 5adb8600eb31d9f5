import type SmtpConnection from 'nodemailer/lib/smtp-connection';
import { english } from '../../base/i18n.js';
import type { Connection, Stage } from '../transport.js';

/** nodemailer has no public way to send a bare command, which is one reason why package.json pins its version. */
interface Internals {
  _sendCommand(line: string): void;
  _responseActions: ((reply: string) => void)[];
}

/** Runs one step, which nodemailer may end by its callback, by an event, or by hanging up. */
export function step<Result>(
  smtp: SmtpConnection,
  start: (done: (error?: Error | null, result?: Result) => void) => void,
): Promise<Result> {
  return new Promise((resolve, reject) => {
    function done(error?: Error | null, result?: Result): void {
      smtp.off('error', done).off('end', ended);
      if (error) reject(error);
      else resolve(result as Result);
    }
    // The callback that tells why may come just after this event.
    function ended(): void {
      setImmediate(done, new Error(english('Connection closed unexpectedly')));
    }
    smtp.on('error', done).on('end', ended);
    start(done);
  });
}

function command(smtp: SmtpConnection, line: string): Promise<string> {
  const internals = smtp as unknown as Internals;
  return step(smtp, (done) => {
    if (smtp.destroyed) return done(new Error(english('The connection is closed')));
    internals._responseActions.push((reply) => done(null, reply));
    internals._sendCommand(line);
  });
}

/** MAIL FROM, RCPT TO and RSET. DATA is never sent, so nothing can be delivered. */
export async function probeEnvelope(
  smtp: SmtpConnection,
  from: string,
  to: string,
): ReturnType<NonNullable<Connection['probe']>> {
  if (/[^!-~]/.test(from + to)) return 'unanswered';
  const steps = { sender: `MAIL FROM:<${from}>`, recipient: `RCPT TO:<${to}>` };
  try {
    for (const [stage, line] of Object.entries(steps) as [Stage, string][]) {
      const reply = await command(smtp, line);
      if (!reply.startsWith('2')) return { kind: 'refused', stage, reply };
    }
    return 'accepted';
  } catch {
    return 'unanswered';
  } finally {
    await step(smtp, (done) => smtp.reset(done)).catch(() => smtp.close());
  }
}
