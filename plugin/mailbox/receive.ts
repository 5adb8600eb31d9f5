import { clauseOf } from '../base/error.js';
import { yieldToEventLoop } from '../base/event-loop.js';
import { englishOf, reason, reasonData, storedCode } from '../base/reasons.js';
import { shorten } from '../base/text/wording.js';
import type { Queries } from '../database/database.js';
import type { MailboxContext } from './context.js';
import { recount } from './folders.js';
import { headOf } from './head.js';
import { matchResponses, type Response } from './match.js';
import { settleBytes, writeAhead } from './message-blobs.js';
import { removeMessages } from './messages.js';
import type { Examined } from './reading/examine.js';
import { onThread } from './reading/index.js';
import { recordResponse } from './responses.js';
import { indexWords } from './word-index.js';

/** A message as it arrives. When `size` is over the limit, `raw` need hold no more than its headers. */
export interface RawMessage {
  raw: Buffer;
  size: number;
  /** Its name on the server that it was fetched from. */
  origin?: { source: string; uid: string };
}

export interface Received extends Pick<Examined, 'recognised' | 'described' | 'problem'> {
  /** Missing when it was fetched before and has since been deleted. */
  id: number | undefined;
  isNew: boolean;
}

/** The `source` under which the digests of all messages ever stored are kept. */
const BY_DIGEST = 'digest';

/** A message that has been read, and matched to our deliveries. */
interface Matched extends RawMessage, Examined {
  isWhole: boolean;
  responses: Response[];
  unread: number;
  writtenAs: string | null;
}

/** A message that exhausts the thread's time or memory is kept all the same, and listed by its headers. */
async function examineWhole(raw: Buffer, withText: boolean): Promise<Examined> {
  try {
    return await onThread('examine', raw, { withText });
  } catch (error) {
    const problem = reason('message-broken', { error: clauseOf(error) });
    const headers = await onThread('examine', headOf(raw), { problem }).catch(() =>
      onThread('examine', Buffer.from('\r\n'), { problem }),
    );
    return { ...headers, ...(await onThread('digestsOf', raw)) };
  }
}

async function match(context: MailboxContext, { size, origin, ...rawMessage }: RawMessage): Promise<Matched> {
  const { messageBytes } = context.settings.mailbox;
  const isWhole = size <= messageBytes;
  const raw = isWhole ? rawMessage.raw : headOf(rawMessage.raw);
  const examined = isWhole
    ? await examineWhole(raw, !origin)
    : await onThread('examine', raw, { problem: reason('message-too-large', { limit: messageBytes }) });
  const responses = await matchResponses({ ...examined, from: examined.described.from.email }, context);
  const isHandled = responses.some(({ kind }) => kind === 'bounce' || kind === 'delay');
  const writtenAs = await writeAhead(context.database, raw);
  return { ...examined, raw, size, origin, isWhole, responses, unread: Number(!isHandled), writtenAs };
}

/** Where only a message's headers were kept while the size limit was lower, they give way to the whole of it. */
async function removeHeadersOf({ database }: MailboxContext, db: Queries, headDigest: string): Promise<void> {
  const headers = db
    .selectFrom('messages')
    .select(['id', 'folder', 'unread', 'blob_owner', 'reason_data'])
    .where('digest', '=', headDigest);
  // Locking a row that is not there would lock the gap, and hold up other processes.
  if (storedCode((await headers.executeTakeFirst())?.reason_data ?? null) !== 'message-too-large') return;
  const rows = await database.locking(headers).execute();
  if (rows.length) await removeMessages(db, rows);
}

async function store(context: MailboxContext, db: Queries, now: number, message: Matched): Promise<Received> {
  const { database } = context;
  const { raw, size, origin, digest, described, recognised, problem, unread } = message;
  const whole = Number(message.isWhole);
  const isFirstSight = await database.insertIfNew(
    db.insertInto('fetched').values({ source: BY_DIGEST, uid: digest, whole }),
  );
  if (origin) await database.insertIfNew(db.insertInto('fetched').values({ ...origin, whole }));
  const row = {
    digest,
    folder: 'inbox',
    unread,
    kind: recognised.kind,
    // A date in the future would pin the message to the top.
    at: Math.min(message.date?.getTime() ?? now, now),
    from_name: shorten(described.from.name, 250),
    from_email: shorten(described.from.email, 250),
    subject: shorten(described.subject, 500),
    attachments: message.attachments,
    size,
    problem: shorten(englishOf(problem ?? ''), 250),
    reason_data: reasonData(problem ?? ''),
    blob_owner: message.writtenAs,
  } as const;
  // What was deleted here never comes back from the server. An import brings it back, since someone asked.
  const isNew = (isFirstSight || !origin) && (await database.insertIfNew(db.insertInto('messages').values(row)));
  const { id } = (await db.selectFrom('messages').select('id').where('digest', '=', digest).executeTakeFirst()) ?? {};
  await settleBytes(db, isNew ? id : undefined, raw, message.writtenAs);
  if (isNew && id !== undefined) {
    for (const response of isFirstSight ? message.responses : []) {
      await recordResponse(db, { ...response, message_id: id, at: now }, context);
      await yieldToEventLoop();
    }
  }
  return { recognised, described, problem, id, isNew };
}

/**
 * Stores messages, their places on the server and all that follows from them in one transaction, so that it happens
 * exactly once. A message is known by its bytes as well, since a server may renumber its mail.
 */
export async function receive(context: MailboxContext, rawMessages: RawMessage[]): Promise<Received[]> {
  const messages: Matched[] = [];
  for (const rawMessage of rawMessages) messages.push(await match(context, rawMessage));

  return context.database.transaction(async (db, now) => {
    const received: Received[] = [];
    const added: { id: number; folder: 'inbox'; unread: number; words: string[] }[] = [];
    for (const message of messages) {
      const result = await store(context, db, now, message);
      received.push(result);
      await yieldToEventLoop();
      if (result.isNew && result.id)
        added.push({ id: result.id, folder: 'inbox', unread: message.unread, words: message.words });
    }
    await indexWords(context.database, db, added);
    await recount(db, [], added);
    for (const [index, { headDigest, isWhole }] of messages.entries())
      if (isWhole && received[index]?.isNew) await removeHeadersOf(context, db, headDigest);
    return received;
  });
}
