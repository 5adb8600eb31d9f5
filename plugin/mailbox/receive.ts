import { createHash } from 'node:crypto';
import { writeBlob } from '../database/blobs.js';
import type { OutboxContext } from '../outbox/context.js';
import { showMailbox } from '../text/address.js';
import { counted, shorten } from '../text/wording.js';
import { matchResponses } from './match.js';
import { blobOwner } from './messages.js';
import { headOf, type Incoming, parseIncoming } from './parse.js';
import { type Recognised, recognise } from './reports/index.js';
import { recordResponse } from './responses.js';
import { wordsOf } from './words.js';

/** A message as it arrives. When `size` is over the limit, `raw` need hold no more than its headers. */
export interface Arrival {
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

function searchable({ subject, from, to, cc, text, attachments }: Incoming): string {
  const people = [from, ...to, ...cc].slice(0, 50).map(showMailbox);
  return wordsOf(
    [subject, ...people, ...attachments.map(({ filename }) => filename ?? ''), text].join(' ').slice(0, INDEXED_TEXT),
  ).join(' ');
}

/**
 * Stores a message, its place on the server and all that follows from it in one transaction, so that it happens
 * exactly once. A message is known by its bytes as well, since a server may renumber its mail.
 */
export async function receive(context: OutboxContext, arrival: Arrival): Promise<Received> {
  const { database, settings } = context;
  const { size, origin } = arrival;
  const isWhole = size <= settings.mailbox.messageBytes;
  const raw = isWhole ? arrival.raw : headOf(arrival.raw);
  const mail = await parseIncoming(raw);
  const limit = counted(settings.mailbox.messageBytes, 'byte');
  const problem = isWhole
    ? mail.problem
    : `This message is over the limit of ${limit} (option "mailbox.messageBytes"), so only its headers were kept.`;
  const recognised: Recognised = problem ? { kind: 'message', reports: [] } : recognise(mail);
  const responses = await matchResponses(mail, recognised, context);
  const isHandled = responses.some(({ kind }) => kind === 'bounce' || kind === 'delay');
  const digest = digestOf(raw);

  return database.transaction(async (db, now) => {
    const whole = Number(isWhole);
    const isFirstSight = await database.insertIfNew(
      db.insertInto('fetched').values({ source: BY_DIGEST, uid: digest, whole }),
    );
    if (origin) await database.insertIfNew(db.insertInto('fetched').values({ ...origin, whole }));
    const row = {
      digest,
      folder: 'inbox',
      unread: Number(!isHandled),
      kind: recognised.kind,
      // A date in the future would pin the message to the top.
      at: Math.min(mail.date?.getTime() ?? now, now),
      from_name: shorten(mail.from.name, 250),
      from_email: shorten(mail.from.email, 250),
      subject: shorten(mail.subject, 500),
      attachments: mail.attachments.filter(({ related }) => !related).length,
      size,
      problem: shorten(problem, 250),
    } as const;
    // What was deleted here never comes back from the server. An import brings it back, since someone asked.
    const isNew = (isFirstSight || !origin) && (await database.insertIfNew(db.insertInto('messages').values(row)));
    const { id } = (await db.selectFrom('messages').select('id').where('digest', '=', digest).executeTakeFirst()) ?? {};
    if (isNew && id !== undefined) {
      await writeBlob(db, blobOwner(id), 'raw', [raw]);
      await db
        .insertInto('message_words')
        .values({ rowid: id, words: searchable(mail) })
        .execute();
      for (const response of isFirstSight ? responses : [])
        await recordResponse(db, { ...response, message_id: id, at: now }, context);
    }
    return { ...recognised, id, isNew, mail: { ...mail, problem } };
  });
}
