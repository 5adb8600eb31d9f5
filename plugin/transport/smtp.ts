import type { NodemailerError } from 'nodemailer/lib/errors';
import SmtpConnection, { type SMTPConnectionAuth, type SMTPConnectionSendInfo } from 'nodemailer/lib/smtp-connection';
import { messageOf } from '../base/error.js';
import type { Logger } from '../base/logger.js';
import { reason } from '../base/reasons.js';
import { type TokenSource, xoauth2 } from '../connection/oauth/index.js';
import type { Server } from '../connection/server.js';
import type { Message } from '../message/build.js';
import { lengthOf } from '../message/bytes.js';
import { withQuickStuffing } from './dot-stuffing.js';
import { MessageStream, verpAddress } from './message-stream.js';
import type { SmtpOptions } from './options.js';
import { judgeRefusal, queueIdOf, type Stage } from './replies.js';
import { transcriptLogger } from './transcript.js';
import type { Connection, FaultOutcome, Outcome } from './transport.js';

export interface SmtpSetup {
  name: string;
  server: Server;
  options: SmtpOptions;
  logger: Logger;
  token: TokenSource | undefined;
}

const STAGES: Record<string, Stage> = { 'MAIL FROM': 'sender', 'RCPT TO': 'recipient', DATA: 'message' };

/** Runs one step, which nodemailer may end by its callback, by an event, or by hanging up. */
function step<Result>(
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
      setImmediate(done, new Error('Connection closed unexpectedly'));
    }
    smtp.on('error', done).on('end', ended);
    start(done);
  });
}

function judgeError(error: NodemailerError, outgoing: MessageStream): Outcome {
  if (outgoing.aborted) return outgoing.aborted;
  const { response = '', command = '' } = error;
  if (/^[45]\d\d/.test(response))
    return judgeRefusal(response, STAGES[command] ?? (outgoing.complete ? 'message' : 'sender'));
  if (outgoing.complete) return { kind: 'unknown', reply: reason('no-reply', { error: error.message }) };
  if (error.code === 'EMESSAGE') return { kind: 'permanent', reply: error.message };
  return { kind: 'fault', fault: 'connection', reply: error.message };
}

function connectionOver(smtp: SmtpConnection, { options }: SmtpSetup, takesUtf8: boolean): Connection {
  const dsn = options.dsn && { ret: 'HDRS', notify: options.dsn.join(',').toUpperCase() };

  async function send(message: Message, mayFinish: () => boolean): Promise<Outcome> {
    const from = options.verp ? verpAddress(message) : message.from;
    if (!takesUtf8 && /\P{ASCII}/u.test(from + message.to.join())) {
      return {
        kind: 'permanent',
        reply: reason('needs-smtputf8'),
      };
    }
    const outgoing = new MessageStream(message, mayFinish);
    const envelope = {
      from,
      to: message.to,
      size: lengthOf(message.pieces),
      dsn: dsn && { ...dsn, envid: message.reference },
    };
    try {
      const info = await step<SMTPConnectionSendInfo>(smtp, (done) =>
        smtp.send(envelope, withQuickStuffing(outgoing.stream), done),
      );
      const refusal = info.rejectedErrors?.find((error) => error.recipient === message.to[0]);
      const reply = info.response ?? '';
      return refusal ? judgeError(refusal, outgoing) : { kind: 'sent', reply, queueId: queueIdOf(reply) };
    } catch (error) {
      const outcome = judgeError(error as NodemailerError, outgoing);
      const refusedEnvelope = (error as NodemailerError).code === 'EENVELOPE' && outcome.kind !== 'fault';
      // Only after a refused envelope is the conversation known to be in step.
      if (refusedEnvelope) await step(smtp, (done) => smtp.reset(done)).catch(() => smtp.close());
      else smtp.close();
      return outcome;
    }
  }

  function close(): void {
    if (!smtp.destroyed) smtp.quit();
    // A server that never answers QUIT must not keep the process alive.
    setTimeout(() => smtp.close(), 1000).unref();
  }

  return { send, isOpen: () => !smtp.destroyed, close };
}

async function logIn(smtp: SmtpConnection, { server: { user, password }, options, token }: SmtpSetup): Promise<void> {
  const attempt = (auth: SMTPConnectionAuth): Promise<unknown> => step(smtp, (done) => smtp.login(auth, done));
  if (!token) {
    await attempt({ user, method: options.method, credentials: { user, pass: password } });
    return;
  }
  const oauth2 = {
    options: { user },
    getToken: (renew: boolean, done: (error: Error | null, token?: string) => void) =>
      // nodemailer overwrites the code of the error that it is given.
      token(renew).then(
        (value) => done(null, value),
        (cause) => done(new Error(messageOf(cause), { cause })),
      ),
    buildXOAuth2Token: (value: string) => xoauth2(user ?? '', value),
  };
  await attempt({ user, method: 'XOAUTH2', oauth2: oauth2 as unknown as SMTPConnectionAuth['oauth2'] });
}

/**
 * Opens one of nodemailer's connections. Its pool is not used, because that sends a message again by itself when a
 * connection drops, and hides how far the message had got.
 */
export async function connectSmtp(setup: SmtpSetup, signal: AbortSignal): Promise<Connection | FaultOutcome> {
  const { server, options } = setup;
  const smtp = new SmtpConnection({
    host: server.host,
    port: server.port,
    secure: server.tls === 'implicit',
    requireTLS: server.tls === 'starttls',
    ignoreTLS: server.tls === 'none',
    tls: { ca: server.ca, rejectUnauthorized: server.checkCertificate },
    name: options.ehloName,
    allowInternalNetworkInterfaces: true,
    connectionTimeout: options.connectSeconds * 1000,
    greetingTimeout: options.connectSeconds * 1000,
    socketTimeout: options.replySeconds * 1000,
    socketCloseTimeout: 500,
    ...(options.transcript && { transactionLog: true, logger: transcriptLogger(setup) }),
  });
  // An idle connection that fails has nobody to tell. It shows as closed when it is next wanted.
  smtp.on('error', () => {});
  const abort = (): void => smtp.close();
  const deadline = setTimeout(abort, options.connectSeconds * 2000);
  signal.addEventListener('abort', abort);
  try {
    await step(smtp, (done) => smtp.connect(done));
    const takesUtf8 = /^250[ -]SMTPUTF8/im.test(String(smtp.lastServerResponse));
    if (server.user) await logIn(smtp, setup);
    return connectionOver(smtp, setup, takesUtf8);
  } catch (error) {
    smtp.close();
    const { response = '', code } = error as NodemailerError;
    const judged = judgeRefusal(response, 'sender');
    const fault =
      judged.kind === 'fault' && judged.fault === 'limit' ? 'limit' : code === 'EAUTH' ? 'login' : 'connection';
    return { kind: 'fault', fault, reply: messageOf(error), cause: Object(error).cause };
  } finally {
    clearTimeout(deadline);
    signal.removeEventListener('abort', abort);
  }
}
