import { createHash } from 'node:crypto';
import { reason, reasonData, storedCode, wordingOf } from '../base/reasons.js';
import { formatAddress } from '../base/text/address.js';
import { shorten } from '../base/text/wording.js';
import { writeBlob } from '../database/blobs.js';
import type { Queries } from '../database/database.js';
import { type Recognised, recognise } from './bounces/index.js';
import type { MailboxContext } from './context.js';
import { recount } from './folders.js';
import { headOf } from './head.js';
import { matchResponses } from './match.js';
import { blobOwner, removeMessages } from './messages.js';
import { type Incoming, parseIncoming } from './parse.js';
import { recordResponse } from './responses.js';
import { indexWords } from './word-index.js';
import { wordsOf } from './words.js';

/** A message as it arrives. When `size` is over the limit, `raw` need hold no more than its headers. */
export interface RawMessage {
  raw: Buffer;
  size: number;
  /** Its name on the server that it was fetched from. */
  origin?: { source: string; uid: string };
}

export interface Received extends Recognised {
  /** Missing when it was fetched before and has since been deleted. */
  id: number | undefined;
  isNew: boolean;
  mail: Incoming;
}

const INDEXED_TEXT = 20_000;
/** The `source` under which the digests of all messages ever stored are kept. */
const BY_DIGEST = 'digest';

function digestOf(raw: Buffer): string {
  return createHash('sha256').update(raw.toString('latin1').replaceAll('\r\n', '\n').trimEnd(), 'latin1').digest('hex');
}

function searchable({ subject, from, to, cc, bcc, text, attachments }: Incoming): string[] {
  const people = [from, ...to, ...cc, ...bcc].slice(0, 50).map(formatAddress);
  return wordsOf(
    [subject, ...people, ...attachments.map(({ filename }) => filename ?? ''), text].join(' ').slice(0, INDEXED_TEXT),
  );
}

/** A message that has been read, and matched to our deliveries. */
interface Examined extends RawMessage {
  isWhole: boolean;
  mail: Incoming;
  recognised: Recognised;
  responses: Awaited<ReturnType<typeof matchResponses>>;
  unread: number;
  words: string[];
}

async function examine(context: MailboxContext, { size, origin, ...rawMessage }: RawMessage): Promise<Examined> {
  const { messageBytes } = context.settings.mailbox;
  const isWhole = size <= messageBytes;
  const raw = isWhole ? rawMessage.raw : headOf(rawMessage.raw);
  const mail = await parseIncoming(raw);
  if (!isWhole) mail.problem = reason('message-too-large', { limit: messageBytes });
  const recognised: Recognised = mail.problem ? { kind: 'message', reports: [] } : recognise(mail);
  const responses = await matchResponses(mail, recognised, context);
  const isHandled = responses.some(({ kind }) => kind === 'bounce' || kind === 'delay');
  return {
    raw,
    size,
    origin,
    isWhole,
    mail,
    recognised,
    responses,
    unread: Number(!isHandled),
    words: searchable(mail),
  };
}

/** Where only a message's headers were kept while the size limit was lower, they give way to the whole of it. */
async function removeHeadersOf({ database }: MailboxContext, db: Queries, raw: Buffer): Promise<void> {
  const headers = db
    .selectFrom('messages')
    .select(['id', 'folder', 'unread', 'reason_data'])
    .where('digest', '=', digestOf(headOf(raw)));
  // Locking a row that is not there would lock the gap, and hold up other processes.
  if (storedCode((await headers.executeTakeFirst())?.reason_data ?? null) !== 'message-too-large') return;
  const rows = await database.locking(headers).execute();
  if (rows.length) await removeMessages(db, rows);
}

async function store(context: MailboxContext, db: Queries, now: number, message: Examined): Promise<Received> {
  const { database } = context;
  const { raw, size, origin, mail, recognised, unread } = message;
  const digest = digestOf(raw);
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
    at: Math.min(mail.date?.getTime() ?? now, now),
    from_name: shorten(mail.from.name, 250),
    from_email: shorten(mail.from.email, 250),
    subject: shorten(mail.subject, 500),
    attachments: mail.attachments.filter(({ related }) => !related).length,
    size,
    problem: shorten(wordingOf(mail.problem ?? ''), 250),
    reason_data: reasonData(mail.problem ?? ''),
  } as const;
  // What was deleted here never comes back from the server. An import brings it back, since someone asked.
  const isNew = (isFirstSight || !origin) && (await database.insertIfNew(db.insertInto('messages').values(row)));
  const { id } = (await db.selectFrom('messages').select('id').where('digest', '=', digest).executeTakeFirst()) ?? {};
  if (isNew && id !== undefined) {
    await writeBlob(db, blobOwner(id), 'raw', [raw]);
    for (const response of isFirstSight ? message.responses : [])
      await recordResponse(db, { ...response, message_id: id, at: now }, context);
  }
  return { ...recognised, id, isNew, mail };
}

/**
 * Stores messages, their places on the server and all that follows from them in one transaction, so that it happens
 * exactly once. A message is known by its bytes as well, since a server may renumber its mail.
 */
export async function receive(context: MailboxContext, rawMessages: RawMessage[]): Promise<Received[]> {
  const messages: Examined[] = [];
  for (const rawMessage of rawMessages) messages.push(await examine(context, rawMessage));

  return context.database.transaction(async (db, now) => {
    const received: Received[] = [];
    const added: { id: number; folder: 'inbox'; unread: number; words: string[] }[] = [];
    for (const message of messages) {
      const result = await store(context, db, now, message);
      received.push(result);
      if (result.isNew && result.id)
        added.push({ id: result.id, folder: 'inbox', unread: message.unread, words: message.words });
    }
    await indexWords(context.database, db, added);
    await recount(db, [], added);
    for (const [index, { raw, isWhole }] of messages.entries())
      if (isWhole && received[index]?.isNew) await removeHeadersOf(context, db, raw);
    return received;
  });
}
