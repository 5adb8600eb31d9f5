// "Only if changed". Each run notes a digest of what each person would read, and the next mails those whose digest is new.
import { createHash } from 'node:crypto';
import type { Entry } from '../audience/entry.js';
import { yieldToEventLoop } from '../base/event-loop.js';
import { addressKey } from '../base/text/address.js';
import type { Bytes } from '../database/blobs.js';
import type { Database } from '../database/database.js';
import type { SeriesRow } from '../database/tables.js';
import { createFiller } from '../letter/fill.js';
import { Personaliser } from '../letter/personalise.js';
import type { Mailing } from '../outbox/mailing.js';
import { readDeliveries } from '../outbox/store/deliveries.js';
import type { Draft } from '../sending/draft.js';
import { toFile } from '../sending/files.js';

const hash = (...parts: string[]): string =>
  createHash('sha256').update(parts.join('\n')).digest('base64url').slice(0, 22);

/** The table holds no address, only this. */
export const personOf = (seriesId: string, email: string): string => hash(seriesId, addressKey(email));

async function hashOfBytes(content: Bytes): Promise<string> {
  const sum = createHash('sha256');
  for await (const chunk of content) sum.update(chunk);
  return sum.digest('base64url');
}

async function digester({ letter, tracked, ownFiles, request }: Draft): Promise<(entry: Entry) => Promise<string>> {
  const personaliser = new Personaliser(letter);
  const gistFor = createFiller(tracked?.gist ?? [], String);
  const attached: string[] = [];
  for (const { filename, content } of request.attachments.map(toFile))
    attached.push(filename, await hashOfBytes(content));
  return async (entry) => {
    const file = ownFiles?.of(entry);
    const [stored] = (file && ownFiles?.toStore(file)) ?? [];
    const own = file && stored ? [file.filename, await hashOfBytes(stored.content)] : [];
    return hash(gistFor(personaliser.for(entry).values).join(''), ...attached, ...own);
  };
}

/** Those whom a cancelled mailing did not reach have not seen its page. */
export async function forgetUnsent(database: Database, series: SeriesRow, mailing: Mailing): Promise<void> {
  if (mailing.state !== 'cancelled') return;
  const people: string[] = [];
  const forget = (batch: string[]): Promise<unknown> =>
    database.transaction((db) =>
      db.deleteFrom('series_copies').where('series_id', '=', series.id).where('person', 'in', batch).execute(),
    );
  for await (const { email, reasonCode } of readDeliveries(database, mailing, { state: 'skipped' }))
    if (reasonCode === 'cancelled' && people.push(personOf(series.id, email)) === 500) await forget(people.splice(0));
  if (people.length) await forget(people);
}

/** Notes everybody's digest under the run's number, and takes off the list those who were sent the same by the last run. */
export async function dropUnchanged(database: Database, series: SeriesRow, run: number, draft: Draft): Promise<void> {
  const digestOf = await digester(draft);
  for await (const entries of draft.recipientList.entries()) {
    const copies: { entry: Entry; person: string; digest: string }[] = [];
    for (const entry of entries.filter(({ isCopy }) => !isCopy)) {
      copies.push({ entry, person: personOf(series.id, entry.email), digest: await digestOf(entry) });
      await yieldToEventLoop();
    }
    if (!copies.length) continue;
    const earlier = await database.transaction(async (db) => {
      const rows = copies.map(({ person, digest }) => ({ series_id: series.id, run, person, digest }));
      await database.insertIfNew(db.insertInto('series_copies').values(rows));
      const sent = db
        .selectFrom('series_copies')
        .select(['person', 'digest'])
        .where((where) => where.and({ series_id: series.id, run: series.sent_run ?? 0 }));
      return sent
        .where(
          'person',
          'in',
          rows.map(({ person }) => person),
        )
        .execute();
    });
    const seen = new Set(earlier.map(({ person, digest }) => person + digest));
    for (const { entry, person, digest } of copies) if (seen.has(person + digest)) draft.recipientList.filterOut(entry);
  }
}
