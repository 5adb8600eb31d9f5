import { ImapFlow } from 'imapflow';
import { english, t } from '../../base/i18n.js';
import { type Login, Refusal, type Session } from './session.js';

const STARTTLS = { implicit: undefined, starttls: true, auto: undefined, none: false };

function asRefusal(error: unknown): unknown {
  const { responseStatus, responseText } = Object(error);
  return responseStatus ? new Refusal(responseText || responseStatus, { cause: error }) : error;
}

/** The size of each message, by UID. A server may put news of changed flags among its answers (RFC 9051, 7.5.2). */
async function listSizes(client: ImapFlow): Promise<Map<number, number>> {
  const sizes = new Map<number, number>();
  try {
    for await (const { uid, size } of client.fetch('1:*', { uid: true, size: true })) {
      if (uid) sizes.set(uid, size ?? sizes.get(uid) ?? 0);
    }
  } catch (error) {
    // One damaged message can fail the whole listing. A search names the messages without opening them.
    const uids = asRefusal(error) instanceof Refusal && (await client.search({ all: true }, { uid: true }));
    if (!uids) throw asRefusal(error);
    for (const uid of uids) sizes.set(uid, sizes.get(uid) ?? 0);
  }
  return sizes;
}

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
        const sizes = exists ? await listSizes(client) : [];
        return Array.from(sizes, ([uid, size]) => ({ uid: `${uidValidity}/${uid}`, number: uid, size }));
      },
      async read({ number, size }, part) {
        // imapflow asks with BODY.PEEK, so the message stays unread for other mail programs.
        const answers = await client
          .fetchAll(String(number), part === 'whole' ? { source: true } : { headers: true }, { uid: true })
          .catch((error: unknown) => Promise.reject(asRefusal(error)));
        const raw = answers.map(({ source, headers }) => source || headers).find((bytes) => bytes?.length);
        if (raw) return { raw, size: part === 'whole' ? raw.length : size };
        if (!client.usable) throw new Error(english('The server closed the connection'));
        throw new Refusal(t('The server gave nothing for it'));
      },
      async finish(deleting) {
        for (let from = 0; from < deleting.length; from += 500) {
          const uids = deleting.slice(from, from + 500).map(({ number }) => number);
          if (!(await client.messageDelete(uids, { uid: true })))
            throw new Error(english('The server refused to delete the fetched mail'));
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
