import { createHash } from 'node:crypto';
import { clauseOf } from '../base/error.js';
import { yieldToEventLoop } from '../base/event-loop.js';
import type { Database } from '../database/database.js';
import type { MailboxContext } from './context.js';
import { type RawMessage, receive } from './receive.js';
import { Refusal, type RemoteMessage, type Session, type SessionSetup } from './servers/session.js';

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

/** What a check has done so far. */
export interface Progress {
  stored: number;
  /** Why the server did not give a message, by the message's name. */
  unreadable: Map<string, string>;
}

/** False when the connection was lost over one message, so that the others need a new one. */
async function fetchInSession(
  context: MailboxContext,
  setup: SessionSetup,
  progress: Progress,
  signal: AbortSignal,
): Promise<boolean> {
  const { messageBytes, deleteFetched } = setup.options;
  const source = sourceOf(setup);
  const fetched = await readFetched(context.database, source);
  const session = await connect(setup, signal);
  try {
    const listed = await session.list();
    const safeToDelete: RemoteMessage[] = [];
    for (const remote of listed) {
      signal.throwIfAborted();
      const uid = nameOf(remote);
      const name = uid ?? `${remote.number}/${remote.size}`;
      const fits = remote.size <= messageBytes;
      if (progress.unreadable.has(name)) continue;
      // Nothing is deleted on the word of an id alone: it is read again, and known by its bytes.
      if (uid && fetched.has(uid) && !(fits && (deleteFetched || !fetched.get(uid)))) continue;
      let message: RawMessage;
      try {
        message = await session.read(remote, fits ? 'whole' : 'headers');
      } catch (error) {
        signal.throwIfAborted();
        progress.unreadable.set(name, clauseOf(error));
        if (error instanceof Refusal) continue;
        return false;
      }
      if (uid && fetched.get(uid) === false) await forget(context.database, source, [uid]);
      const [received] = await receive(context, [{ ...message, origin: { source, uid: uid ?? '' } }]);
      if (received?.isNew) progress.stored++;
      if (deleteFetched && message.size <= messageBytes) safeToDelete.push(remote);
    }
    await session.finish(safeToDelete);
    const deleted = new Set(safeToDelete);
    const remaining = new Set(listed.filter((remote) => !deleted.has(remote)).map(nameOf));
    const gone = [...fetched.keys(), ...safeToDelete.flatMap((remote) => nameOf(remote) ?? [])].filter(
      (name) => !remaining.has(name),
    );
    await forget(context.database, source, gone);
    return true;
  } finally {
    session.close();
  }
}

/** Stores what is new on the server. `progress` is right even if this throws. */
export async function fetchMail(
  context: MailboxContext,
  setup: SessionSetup,
  progress: Progress,
  signal: AbortSignal,
): Promise<void> {
  // Dovecot, for one, hangs up when it cannot read a message. Each session passes over one more, so this ends.
  for (let isDone = false; !isDone; ) isDone = await fetchInSession(context, setup, progress, signal);
}
