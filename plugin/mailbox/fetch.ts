import { createHash } from 'node:crypto';
import { yieldToEventLoop } from '../base/event-loop.js';
import type { Database } from '../database/database.js';
import type { MailboxContext } from './context.js';
import { receive } from './receive.js';
import type { RemoteMessage, Session, SessionSetup } from './servers/session.js';

export async function connect(setup: SessionSetup, signal: AbortSignal): Promise<Session> {
  const { openSession } = await (setup.protocol === 'imap' ? import('./servers/imap.js') : import('./servers/pop3.js'));
  const accessToken = await setup.token?.get();
  return openSession({ ...setup, accessToken }, signal).catch((error: unknown) => {
    // The token may be the cause, and a new one costs little.
    if (accessToken) setup.token?.discard(accessToken);
    throw error;
  });
}

function sourceOf({ protocol, server, options }: SessionSetup): string {
  return createHash('sha256')
    .update(JSON.stringify([protocol, server.host, server.user, options.folder]))
    .digest('hex');
}

/** POP3 may give a deleted message's id to a new one, so the size is part of the name. */
function nameOf({ uid, size }: RemoteMessage): string | undefined {
  return uid && `${uid.slice(0, 100)}/${size}`;
}

/** Whether each message that was fetched before was stored whole, by name. */
async function readFetched({ queries }: Database, source: string): Promise<Map<string, boolean>> {
  const fetched = new Map<string, boolean>();
  for (let after = ''; ; await yieldToEventLoop()) {
    const query = queries
      .selectFrom('fetched')
      .select(['uid', 'whole'])
      .where('source', '=', source)
      .where('uid', '>', after);
    const rows = await query.orderBy('uid').limit(2000).execute();
    if (!rows.length) return fetched;
    for (const { uid, whole } of rows) fetched.set(uid, Boolean(whole));
    after = rows.at(-1)?.uid ?? '';
  }
}

async function forget(database: Database, source: string, names: string[]): Promise<void> {
  for (let from = 0; from < names.length; from += 500) {
    await database.transaction((db) =>
      db
        .deleteFrom('fetched')
        .where('source', '=', source)
        .where('uid', 'in', names.slice(from, from + 500))
        .execute(),
    );
  }
}

/** Stores what is new on the server, and returns how many messages that was. */
export async function fetchMail(context: MailboxContext, setup: SessionSetup, signal: AbortSignal): Promise<number> {
  const { messageBytes, deleteFetched } = setup.options;
  const source = sourceOf(setup);
  const fetched = await readFetched(context.database, source);
  const session = await connect(setup, signal);
  try {
    const listed = await session.list();
    const safeToDelete: RemoteMessage[] = [];
    let [stored, unreadable] = [0, 0];
    for (const remote of listed) {
      signal.throwIfAborted();
      const uid = nameOf(remote);
      const fits = remote.size <= messageBytes;
      // Nothing is deleted on the word of an id alone: it is read again, and known by its bytes.
      if (uid && fetched.has(uid) && !(fits && (deleteFetched || !fetched.get(uid)))) continue;
      const message = await session.read(remote, fits ? 'whole' : 'headers');
      if (!message) {
        unreadable++;
        continue;
      }
      if (uid && fetched.get(uid) === false) await forget(context.database, source, [uid]);
      const [received] = await receive(context, [{ ...message, origin: { source, uid: uid ?? '' } }]);
      if (received?.isNew) stored++;
      if (deleteFetched && message.size <= messageBytes) safeToDelete.push(remote);
    }
    await session.finish(safeToDelete);
    const deleted = new Set(safeToDelete);
    const remaining = new Set(listed.filter((remote) => !deleted.has(remote)).map(nameOf));
    const gone = [...fetched.keys(), ...safeToDelete.flatMap((remote) => nameOf(remote) ?? [])].filter(
      (name) => !remaining.has(name),
    );
    await forget(context.database, source, gone);
    if (unreadable)
      context.settings.logger.warn(
        { unreadable },
        `The mail server would not give ${unreadable} of its messages. They are tried again next time.`,
      );
    return stored;
  } finally {
    session.close();
  }
}
