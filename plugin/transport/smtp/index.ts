import type { NodemailerError } from 'nodemailer/lib/errors';
import SmtpConnection, { type SMTPConnectionAuth, type SMTPConnectionSendInfo } from 'nodemailer/lib/smtp-connection';
import { messageOf } from '../../base/error.js';
import type { Logger } from '../../base/logger.js';
import { reason } from '../../base/reasons.js';
import { type TokenSource, xoauth2 } from '../../connection/oauth/index.js';
import type { Server } from '../../connection/server.js';
import type { Message } from '../../message/build.js';
import { lengthOf } from '../../message/bytes.js';
import { MessageStream, verpAddress } from '../message-stream.js';
import { connectionFault, refusalIn } from '../nodemailer-errors.js';
import type { SmtpOptions } from '../options.js';
import { queueIdOf } from '../replies.js';
import type { Connection, FaultOutcome, Outcome, Refusal } from '../transport.js';
import { probeEnvelope, step } from './commands.js';
import { withQuickStuffing } from './dot-stuffing.js';
import { transcriptLogger } from './transcript.js';

export interface SmtpSetup {
  name: string;
  server: Server;
  options: SmtpOptions;
  logger: Logger;
  token: TokenSource | undefined;
}

function judgeError(error: NodemailerError, outgoing: MessageStream): Outcome | Refusal {
  const known = outgoing.aborted ?? refusalIn(error);
  if (known) return known;
  const stage = outgoing.started ? 'message' : 'recipient';
  // A server that is closing may send its last reply at any step.
  if (/^[45]\d\d/.test(error.response ?? ''))
    return { kind: 'fault', fault: 'connection', reply: error.message, stage };
  if (outgoing.complete) return { kind: 'unknown', reply: reason('no-reply', { error: error.message }) };
  // nodemailer itself refuses a message that is over the size that the server announced.
  if (error.code === 'EMESSAGE') return { kind: 'refused', stage: 'sender', reply: '552 5.3.4', shown: error.message };
  return { kind: 'fault', fault: 'connection', reply: error.message, stage };
}

function connectionOver(smtp: SmtpConnection, { options }: SmtpSetup, takesUtf8: boolean): Connection {
  const dsn = options.dsn && { ret: 'HDRS', notify: options.dsn.join(',').toUpperCase() };

  const senderOf = (message: Pick<Message, 'from' | 'reference'>): string =>
    options.verp ? verpAddress(message) : message.from;

  async function send(message: Message, mayFinish: () => boolean): Promise<Outcome | Refusal> {
    const from = senderOf(message);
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
      const refusedEnvelope = (error as NodemailerError).code === 'EENVELOPE' && outcome.kind === 'refused';
      // Only after a refused envelope is the conversation known to be in step.
      if (refusedEnvelope) await step(smtp, (done) => smtp.reset(done)).catch(() => smtp.close());
      else smtp.close();
      return outcome;
    }
  }

  let isClosing = false;
  function close(): void {
    if (!isClosing && !smtp.destroyed) smtp.quit();
    isClosing = true;
    // A server that never answers QUIT must not keep the process alive.
    setTimeout(() => smtp.close(), 1000).unref();
  }

  return {
    send,
    probe: (message, to) => probeEnvelope(smtp, senderOf(message), to),
    isOpen: () => !isClosing && !smtp.destroyed,
    close,
  };
}

async function logIn(smtp: SmtpConnection, { server: { user, password }, options, token }: SmtpSetup): Promise<void> {
  const attempt = (auth: SMTPConnectionAuth): Promise<unknown> => step(smtp, (done) => smtp.login(auth, done));
  if (!token) {
    await attempt({ user, method: options.method, credentials: { user, pass: password } });
    return;
  }
  let offered = '';
  let offers = 0;
  const oauth2 = {
    options: { user },
    getToken(_renew: boolean, done: (error: Error | null, token?: string) => void) {
      if (offers++) token.discard(offered);
      token.get().then(
        (value) => {
          offered = value;
          done(null, value);
        },
        // nodemailer overwrites the code of the error that it is given.
        (cause) => done(new Error(messageOf(cause), { cause })),
      );
    },
    buildXOAuth2Token: (value: string) => xoauth2(user ?? '', value),
  } as unknown as SMTPConnectionAuth['oauth2'];
  // A token may be refused long before it expires. nodemailer tries a new one only after a challenge.
  await attempt({ user, method: 'XOAUTH2', oauth2 }).catch((error: NodemailerError) => {
    if (!error.response?.startsWith('5')) throw error;
    token.discard(offered);
    if (offers > 1 || smtp.destroyed) throw error;
    return attempt({ user, method: 'XOAUTH2', oauth2 });
  });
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
    return connectionFault(error as NodemailerError);
  } finally {
    clearTimeout(deadline);
    signal.removeEventListener('abort', abort);
  }
}
