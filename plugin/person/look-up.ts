import type { Suppression } from '../audience/suppressions.js';
import type { Database } from '../database/database.js';
import { contains } from '../database/database.js';
import type { MailingResponse } from '../mailbox/context.js';
import { type MessageSummary, readSummaries } from '../mailbox/messages.js';
import { responsesFrom } from '../mailbox/responses.js';
import { type Delivery, toAddressee, toDelivery } from '../outbox/mailing.js';
import type { PersonContext } from './context.js';
import { findDeliveries, type Mentioning, ownFileOf } from './deliveries.js';
import { findInList } from './lists.js';
import type { Mentions } from './mentions.js';
import { storedRequests } from './stored-requests.js';

/** What Pagepost holds about one address. */
export interface PersonData {
  email: string;
  /** Newest first. `values` are those that their copy was filled in with. */
  deliveries: (Delivery & {
    mailingId: string;
    subject: string;
    values: Record<string, string>;
    attachment: string | null;
  })[];
  responses: (MailingResponse & { mailingId: string })[];
  /** What they wrote, what came back for them, and what admins wrote to them. */
  messages: MessageSummary[];
  /** What they have left, or has been stopped. */
  suppressions: Suppression[];
  /** The saved audiences and series that name them, with their rows of any list file. */
  lists: { kind: 'audience' | 'series'; id: string; name: string; rows: string[][] }[];
}

const MOST_IN_A_QUERY = 500;

export async function ownMessageIds(database: Database, mentions: Mentions, found: Mentioning[]): Promise<number[]> {
  const messages = database.queries.selectFrom('messages').select(['id', 'from_email']);
  const written = (await messages.where(contains('from_email', mentions.hint)).execute()).filter(({ from_email }) =>
    mentions.isIn(from_email),
  );
  const ids = new Set(written.map(({ id }) => id));
  for (const { messageId } of await responsesFrom(database, mentions.key)) if (messageId) ids.add(messageId);
  for (const { mailing, own } of found)
    for (const { id } of own.length && mailing.kind === 'message'
      ? await messages.where('mailing_id', '=', mailing.id).execute()
      : [])
      ids.add(id);
  return [...ids].sort((a, b) => b - a);
}

export async function lookUp(
  { database, settings, suppressions }: PersonContext,
  mentions: Mentions,
): Promise<PersonData> {
  const found: Mentioning[] = [];
  for await (const mentioning of findDeliveries(database, mentions)) found.push(mentioning);
  const deliveries = found.flatMap(({ mailing: { id: mailingId, subject, status }, own }) =>
    (status === 'preparing' ? [] : own).map((row) => {
      const values = Object.fromEntries(
        Object.entries(toAddressee(row).values).filter(([key]) => !/^(if|else|file):/.test(key)),
      );
      return { ...toDelivery(row), mailingId, subject, values, attachment: ownFileOf(row)?.filename ?? null };
    }),
  );
  const ids = await ownMessageIds(database, mentions, found);
  const messages: MessageSummary[] = [];
  while (ids.length) messages.push(...(await readSummaries(database, ids.splice(0, MOST_IN_A_QUERY))));
  const lists: PersonData['lists'] = [];
  for await (const { kind, id, name, json, list } of storedRequests(database)) {
    // A mailing's list says no more than its deliveries.
    if (kind === 'mailing') break;
    const inFile = list && (await findInList({ database, limits: settings.limits }, list, mentions));
    if (inFile || mentions.isIn(json)) lists.push({ kind, id, name, rows: inFile?.rows ?? [] });
  }
  const { key: email } = mentions;
  return {
    email,
    deliveries,
    responses: await responsesFrom(database, email),
    messages,
    suppressions: await suppressions.of(email),
    lists,
  };
}
