import type { NodemailerError } from 'nodemailer/lib/errors';
import NodemailerConnection, { type SMTPConnectionAuth } from 'nodemailer/lib/smtp-connection';
import { messageOf } from '../../base/error.js';
import { english } from '../../base/i18n.js';
import type { Logger } from '../../base/logger.js';
import { type TokenSource, xoauth2 } from '../../connection/oauth/index.js';
import type { Server } from '../../connection/server.js';
import { connectionFault } from '../nodemailer-errors.js';
import type { SmtpOptions } from '../options.js';
import type { Connection, FaultOutcome } from '../transport.js';
import { SmtpConnection } from './connection.js';
import { extensionsIn } from './envelope.js';
import { takeSocket } from './hand-over.js';
import type { Joining } from './joining.js';
import { Session } from './session.js';
import { loggerFor, openTranscript } from './transcript.js';

export interface SmtpSetup {
  name: string;
  server: Server;
  options: SmtpOptions;
  logger: Logger;
  token: TokenSource | undefined;
  joining: Joining;
}

/** Runs one step, which nodemailer may end by its callback, by an event, or by hanging up. */
function step(smtp: NodemailerConnection, start: (done: (error?: Error | null) => void) => void): Promise<void> {
  return new Promise((resolve, reject) => {
    function done(error?: Error | null): void {
      smtp.off('error', done).off('end', ended);
      if (error) reject(error);
      else resolve();
    }
    // The callback that tells why may come just after this event.
    function ended(): void {
      setImmediate(done, new Error(english('Connection closed unexpectedly')));
    }
    smtp.on('error', done).on('end', ended);
    start(done);
  });
}

async function logIn(
  smtp: NodemailerConnection,
  { server: { user, password }, options, token }: SmtpSetup,
): Promise<void> {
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
 * nodemailer opens the connection, secures it and logs in. It does not send, because it cannot hold back a final dot or
 * begin one message with the end of another, and its pool sends a message again by itself when a connection drops.
 */
export async function connectSmtp(setup: SmtpSetup, signal: AbortSignal): Promise<Connection | FaultOutcome> {
  const { server, options } = setup;
  const transcript = options.transcript ? openTranscript(setup) : undefined;
  const smtp = new NodemailerConnection({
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
    ...(transcript && { transactionLog: true, logger: loggerFor(transcript) }),
  });
  // An error that comes between two steps shows in the second.
  smtp.on('error', () => {});
  const abort = (): void => smtp.close();
  const deadline = setTimeout(abort, options.connectSeconds * 2000);
  signal.addEventListener('abort', abort);
  try {
    await step(smtp, (done) => smtp.connect(done));
    const extensions = extensionsIn(String(smtp.lastServerResponse));
    if (!options.pipelining) extensions.delete('PIPELINING');
    if (server.user) await logIn(smtp, setup);
    return new SmtpConnection(
      { session: new Session(takeSocket(smtp), transcript), extensions, options },
      setup.joining,
    );
  } catch (error) {
    smtp.close();
    return connectionFault(error as NodemailerError);
  } finally {
    clearTimeout(deadline);
    signal.removeEventListener('abort', abort);
  }
}
