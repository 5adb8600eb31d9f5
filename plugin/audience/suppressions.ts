import { PagepostError } from '../base/error.js';
import type { Emitter } from '../base/events.js';
import { t } from '../base/i18n.js';
import type { Reason, ReasonOrText } from '../base/reasons.js';
import { englishOf, reason, reasonData, shownReason } from '../base/reasons.js';
import { addressKey, parseAddress } from '../base/text/address.js';
import { toCsv } from '../base/text/csv.js';
import { oneLine, shorten } from '../base/text/wording.js';
import type { Topic } from '../base/topics.js';
import { EVERYTHING, isSeriesTopic } from '../base/topics.js';
import { contains, type Database, type Queries } from '../database/database.js';
import { prepared } from '../database/prepared.js';
import type { Tables } from '../database/tables.js';
import { ERASED, erasedKey, isErasedKey } from './erased.js';

export type SuppressionReason = 'unsubscribed' | 'admin' | 'bounce' | 'complaint';

/** An address that gets no more mail on a topic. */
export interface Suppression {
  email: string;
  topic: Topic;
  reason: SuppressionReason;
  note: string;
  createdAt: Date;
}

export interface Addressed {
  key: string;
  topics: Topic[];
}

export interface SuppressionEvents {
  /** An address has been suppressed, or its suppression has been given a firmer reason. */
  suppression: Suppression;
}

export interface NewSuppression extends Pick<Suppression, 'email' | 'reason'> {
  topics: Topic[];
  note: ReasonOrText;
}

const selectSuppressed = prepared((db, { keys }: { keys: string[] }) =>
  db.selectFrom('suppressions').select(['address', 'topic', 'reason']).where('address', 'in', keys),
);

/** An erased person's suppressions are kept under a hash of their address. */
export const keysOf = (email: string): string[] =>
  isErasedKey(email) ? [email] : [addressKey(email), erasedKey(addressKey(email))];

function toSuppression({ address, topic, reason, note, reason_data, created_at }: Tables['suppressions']): Suppression {
  return { email: address, topic, reason, note: shownReason(note, reason_data), createdAt: new Date(created_at) };
}

export function suppressionsCsv(suppressions: AsyncIterable<Suppression>): AsyncGenerator<string> {
  return toCsv(suppressions, {
    Email: ({ email }) => email,
    Topic: ({ topic }) => (topic === EVERYTHING ? 'all' : topic),
    Reason: ({ reason }) => reason,
    Note: ({ note }) => note,
    Time: ({ createdAt }) => createdAt.toISOString(),
  });
}

export class Suppressions {
  readonly #database: Database;
  readonly #events: Emitter<SuppressionEvents>;

  constructor(database: Database, events: Emitter<SuppressionEvents>) {
    this.#database = database;
    this.#events = events;
  }

  /** Those of `people` who must be skipped, with the reason. Someone picked twice over stays while one way is open. */
  async check<Person extends Addressed>(
    people: Person[],
    db: Queries = this.#database.queries,
  ): Promise<Map<Person, Reason>> {
    const stopped = new Map<Person, Reason>();
    if (!people.length) return stopped;
    const hashes = people.map(({ key }) => erasedKey(key));
    const { rows } = await selectSuppressed(
      { database: this.#database, db },
      { keys: [...people.map(({ key }) => key), ...hashes] },
    );
    for (const [index, person] of people.entries()) {
      if (person.key === ERASED) stopped.set(person, reason('erased'));
      const own = rows.filter(({ address }) => address === person.key || address === hashes[index]);
      if (!own.length) continue;
      const ways = person.topics.filter((topic) => !isSeriesTopic(topic));
      const matching = ways.map((topic) => own.find((row) => row.topic === EVERYTHING || row.topic === topic));
      const leftSeries = own.find(({ topic }) => isSeriesTopic(topic) && person.topics.includes(topic));
      const first = (matching.every(Boolean) && matching[0]) || leftSeries;
      if (first) stopped.set(person, reason('suppressed', { cause: first.reason, topic: first.topic }));
    }
    return stopped;
  }

  async of(email: string): Promise<Suppression[]> {
    const rows = await this.#database.queries
      .selectFrom('suppressions')
      .selectAll()
      .where('address', 'in', keysOf(email))
      .execute();
    return rows.map((row) => toSuppression({ ...row, address: addressKey(email) }));
  }

  /** Moves an address's suppressions under its hash, without their notes. Returns how many it has. */
  async erase(key: string): Promise<number> {
    await this.#database.transaction(async (db) => {
      for (const row of await db.selectFrom('suppressions').selectAll().where('address', '=', key).execute())
        await db
          .replaceInto('suppressions')
          .values({ ...row, address: erasedKey(key), note: '', reason_data: null })
          .execute();
      await db.deleteFrom('suppressions').where('address', '=', key).execute();
    });
    return (await this.of(key)).length;
  }

  /** Adding one that is there already changes nothing, unless a firmer reason replaces an unsubscription. */
  async add(email: string, topics: Topic[], cause: SuppressionReason, note = ''): Promise<void> {
    const address = parseAddress(email);
    if (!address) throw new PagepostError('bad-request', t('"{email}" is not an email address.', { email }));
    await this.#database.transaction((db, now) =>
      this.store(db, now, { email: address.email, topics, reason: cause, note }),
    );
  }

  /** The same, inside the caller's transaction. Says whether anything changed. */
  async store(db: Queries, now: number, given: NewSuppression): Promise<boolean> {
    const [address = ''] = keysOf(given.email);
    let isAnyChanged = false;
    const shown = { reason: given.reason, note: shorten(oneLine(englishOf(given.note)), 500) };
    const details = { ...shown, reason_data: reasonData(given.note) };
    for (const topic of given.topics) {
      const insert = db.insertInto('suppressions').values({ address, topic, ...details, created_at: now });
      const strengthen = db
        .updateTable('suppressions')
        .set(details)
        .where((where) => where.and({ address, topic, reason: 'unsubscribed' }));
      const isChanged =
        (await this.#database.insertIfNew(insert)) ||
        (given.reason !== 'unsubscribed' && (await strengthen.executeTakeFirstOrThrow()).numUpdatedRows > 0);
      const event = { email: address, topic, ...shown, createdAt: new Date(now) };
      if (isChanged) this.#database.afterCommit(db, () => this.#events.emit('suppression', event));
      isAnyChanged ||= isChanged;
    }
    return isAnyChanged;
  }

  /** Removes an address's suppressions: all of them, or those with a given topic or reason. Returns how many. */
  async remove(email: string, only: { topic?: Topic; reason?: SuppressionReason } = {}): Promise<number> {
    const { numDeletedRows } = await this.#database.transaction((db) =>
      db
        .deleteFrom('suppressions')
        .where('address', 'in', keysOf(email.trim()))
        .where((where) => where.and(only))
        .executeTakeFirstOrThrow(),
    );
    return Number(numDeletedRows);
  }

  /** All of them in order of address, or those whose address contains `search`, from `after` on. */
  async *list({ search = '', after = '' } = {}): AsyncGenerator<Suppression> {
    let last = { address: after, topic: '\uffff' };
    for (;;) {
      const rows = await this.#database.queries
        .selectFrom('suppressions')
        .selectAll()
        .where('address', '>=', last.address)
        .where((eb) => eb.or([eb('address', '>', last.address), eb('topic', '>', last.topic)]))
        .where(contains('address', search))
        .orderBy('address')
        .orderBy('topic')
        .limit(500)
        .execute();
      for (const row of rows) {
        yield toSuppression(row);
        last = row;
      }
      if (rows.length < 500) return;
    }
  }
}
