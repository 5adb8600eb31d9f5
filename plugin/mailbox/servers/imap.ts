import { ImapFlow } from 'imapflow';
import type { Login, RemoteMessage, Session } from './session.js';

const STARTTLS = { implicit: undefined, starttls: true, auto: undefined, none: false };

export async function openSession({ server, options, accessToken }: Login, signal: AbortSignal): Promise<Session> {
  const timeout = options.timeoutSeconds * 1000;
  const user = server.user ?? '';
  const client = new ImapFlow({
    host: server.host,
    port: server.port,
    secure: server.tls === 'implicit',
    doSTARTTLS: STARTTLS[server.tls],
    tls: { ca: server.ca, rejectUnauthorized: server.checkCertificate },
    auth: accessToken ? { user, accessToken } : { user, pass: server.password },
    connectionTimeout: timeout,
    greetingTimeout: timeout,
    socketTimeout: timeout,
    disableAutoIdle: true,
    logger: false,
  });
  // The command that is under way fails too, and that is where it is reported.
  client.on('error', () => {});
  function close(): void {
    signal.removeEventListener('abort', close);
    client.close();
  }
  signal.addEventListener('abort', close);

  try {
    signal.throwIfAborted();
    await client.connect();
    const { uidValidity, exists } = await client.mailboxOpen(options.folder, { readOnly: !options.deleteFetched });
    return {
      async list() {
        const found: RemoteMessage[] = [];
        for await (const { uid, size = 0 } of exists ? client.fetch('1:*', { uid: true, size: true }) : []) {
          found.push({ uid: `${uidValidity}/${uid}`, number: uid, size });
        }
        return found;
      },
      async read({ number, size }, part) {
        // imapflow asks with BODY.PEEK, so the message stays unread for other mail programs.
        const message = await client.fetchOne(String(number), part === 'whole' ? { source: true } : { headers: true }, {
          uid: true,
        });
        if (!message && !client.usable) throw new Error('The server closed the connection');
        const raw = message ? (message.source ?? message.headers) : undefined;
        return raw && { raw, size: part === 'whole' ? raw.length : size };
      },
      async finish(deleting) {
        for (let from = 0; from < deleting.length; from += 500) {
          const uids = deleting.slice(from, from + 500).map(({ number }) => number);
          if (!(await client.messageDelete(uids, { uid: true })))
            throw new Error('The server refused to delete the fetched mail');
        }
        await client.logout();
      },
      close,
    };
  } catch (error) {
    close();
    const { responseText } = Object(error);
    throw responseText ? new Error(responseText, { cause: error }) : error;
  }
}
