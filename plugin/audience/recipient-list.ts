import type { Statement } from 'better-sqlite3';
import { yieldToEventLoop } from '../base/event-loop.js';
import type { Limits } from '../base/limits.js';
import { overLimit } from '../base/limits.js';
import type { Reason } from '../base/reasons.js';
import { reason } from '../base/reasons.js';
import { type Address, addressKey, addressProblem } from '../base/text/address.js';
import { oneLine, shorten } from '../base/text/wording.js';
import type { Topic } from '../base/topics.js';
import { type Entry, type EntryRow, entryMaker } from './entry.js';
import type { AudienceSettings } from './options.js';
import type { Addressed } from './suppressions.js';
import { openTemporaryDatabase, type TemporaryDatabase } from './temporary-database.js';

/** Someone who was picked, and where from. */
export interface Selection extends Address {
  topic: Topic;
  /** Tells one list from another. To be on two lists is normal, whereas to be twice on one is worth a mention. */
  list: string;
  /** What to call them if they are skipped. */
  item: string;
  /** Their row of an uploaded file. */
  row?: Record<string, string>;
}

/** What it takes to decide whether someone may be mailed. */
export interface Candidate extends Addressed {
  email: string;
  hasName: boolean;
}

const BATCH = 500;
/** Rows with thousands of columns come fewer at a time, so that no batch holds the event loop. */
const BATCH_CHARACTERS = 250_000;
const COPIES = 'copies';
const ENTRIES = `
  select position, key, email, name, topics, row, records.fields, readers.key is not null
  from people left join records using (key) left join readers using (key)`;
const CANDIDATES = `
  select position, key, email, topics, case when name != '' then 1 else (select fields ->> 'name' != '' from records where key = people.key) end
  from people`;

const SCHEMA = `
  create table people (position integer primary key, key text unique, email text, name text, topics text, list text, item text, row text);
  create table records (key text primary key, title text, fields text, own integer, duplicate text) without rowid;
  create table readers (key text primary key) without rowid;
  create table skipped (position integer primary key, item text, reason text);
  begin;`;

/**
 * An audience being resolved. It lives in a private SQLite database that spills to a temporary file, so that finding
 * duplicates and records takes the same memory for a million people as for ten.
 */
export class RecipientList {
  recipientCount = 0;
  skippedCount = 0;
  /** How many times someone turned up on a further list. */
  mergedCount = 0;
  readonly #storage: TemporaryDatabase;
  readonly #limits: Limits;
  readonly #statements = new Map<string, Statement>();
  readonly #toEntry = entryMaker();

  static async open({ data, limits }: Pick<AudienceSettings, 'data' | 'limits'>): Promise<RecipientList> {
    const storage = await openTemporaryDatabase(data);
    storage.database.exec(SCHEMA);
    return new RecipientList(storage, limits);
  }

  private constructor(storage: TemporaryDatabase, limits: Limits) {
    this.#storage = storage;
    this.#limits = limits;
  }

  close(): void {
    this.#storage.close();
  }

  skip(item: string, why: Reason): void {
    this.#countOne();
    this.skippedCount++;
    this.#sql('insert into skipped (item, reason) values (?, ?)').run(shorten(oneLine(item), 250), JSON.stringify(why));
  }

  add({ email, name, topic, list, item, row }: Selection): void {
    const problem = addressProblem(email);
    if (problem) {
      this.skip(item, reason('invalid-address', { problem }));
      return;
    }
    const key = addressKey(email);
    const tidyName = shorten(oneLine(row?.name || name), 250);
    const insert =
      'insert or ignore into people (key, email, name, topics, list, item, row) values (?, ?, ?, ?, ?, ?, ?)';
    if (
      this.#sql(insert).run(key, email, tidyName, JSON.stringify([topic]), list, item, row ? JSON.stringify(row) : null)
        .changes
    ) {
      this.#countOne();
      this.recipientCount++;
      return;
    }

    const first = this.#sql('select * from people where key = ?').get(key) as Record<
      'list' | 'item' | 'name' | 'topics',
      string
    >;
    if (first.list === list) this.skip(item, reason('duplicate', { first: first.item }));
    else this.mergedCount++;
    const topics = JSON.stringify([...new Set([...JSON.parse(first.topics), topic])]);
    this.#sql('update people set name = ?, topics = ? where key = ?').run(first.name || tidyName, topics, key);
  }

  /** Adds someone who gets a copy without being in the audience. One who is in it stays as they are. */
  addCopy(pick: Omit<Selection, 'list'>): void {
    if (!this.#sql('select 1 from people where key = ?').get(addressKey(pick.email)))
      this.add({ ...pick, list: COPIES });
  }

  get copyCount(): number {
    return this.#sql('select count(*) from people where list = ?').pluck().get(COPIES) as number;
  }

  /** Takes someone off again. */
  drop({ key, email }: Candidate, why: Reason): void {
    this.#sql('delete from people where key = ?').run(key);
    this.recipientCount--;
    this.skip(email, why);
  }

  setName(email: string, name: string): void {
    this.#sql("update people set name = ? where key = ? and name = ''").run(
      shorten(oneLine(name), 250),
      addressKey(email),
    );
  }

  /** A record whose `own` address this is comes before one that only mentions it. Among equals the first one stays. */
  addRecord(key: string, title: string, fields: Record<string, string>, own: boolean): void {
    const values = [key, title, JSON.stringify(fields), Number(own)];
    if (this.#sql('insert or ignore into records (key, title, fields, own) values (?, ?, ?, ?)').run(values).changes)
      return;
    this.#sql(`
      insert into records (key, title, fields, own) values (?, ?, ?, ?) on conflict do update set
        duplicate = case when excluded.own > own then null when excluded.own = own then excluded.title else duplicate end,
        title = iif(excluded.own > own, excluded.title, title),
        fields = iif(excluded.own > own, excluded.fields, fields),
        own = max(own, excluded.own)`).run(values);
  }

  /** Recipients whose address stands in two records, `most` of them, and how many there are. */
  duplicateRecords(most: number): { email: string; title: string; duplicate: string; total: number }[] {
    const query = `select email, title, duplicate, count(*) over () as total from records join people using (key) where duplicate is not null limit ?`;
    return this.#sql(query).all(most) as ReturnType<RecipientList['duplicateRecords']>;
  }

  addReader(email: string): void {
    this.#sql('insert or ignore into readers values (?)').run(addressKey(email));
  }

  async *candidates(): AsyncGenerator<Candidate[]> {
    for await (const rows of this.#batches<[number, string, string, string, number | null]>(CANDIDATES)) {
      yield rows.map(([, key, email, topics, hasName]) => ({
        key,
        email,
        topics: JSON.parse(topics),
        hasName: Boolean(hasName),
      }));
    }
  }

  async *entries(): AsyncGenerator<Entry[]> {
    for await (const rows of this.#batches<EntryRow>(ENTRIES)) yield rows.map(this.#toEntry);
  }

  /** The recipient with this address, or else the first. */
  find(email = ''): Entry | undefined {
    const row =
      this.#sql(`${ENTRIES} where key = ?`).raw().get(addressKey(email)) ??
      this.#sql(`${ENTRIES} order by position limit 1`).raw().get();
    return row ? this.#toEntry(row as EntryRow) : undefined;
  }

  async *skipped(): AsyncGenerator<{ item: string; why: Reason }[]> {
    for await (const rows of this.#batches<[number, string, string]>('select position, item, reason from skipped')) {
      yield rows.map(([, item, why]) => ({ item, why: JSON.parse(why) }));
    }
  }

  async *#batches<Found extends [position: number, ...unknown[]]>(query: string): AsyncGenerator<Found[]> {
    const statement = this.#sql(`${query} where position > ? order by position limit ${BATCH}`).raw();
    const read = (after: number): Found[] => {
      const rows: Found[] = [];
      let characters = 0;
      for (const row of statement.iterate(after) as Iterable<Found>) {
        rows.push(row);
        for (const value of row) if (typeof value === 'string') characters += value.length;
        if (characters > BATCH_CHARACTERS) break;
      }
      return rows;
    };
    for (let rows = read(0); rows.length; rows = read(rows.at(-1)?.[0] ?? Infinity)) {
      yield rows;
      await yieldToEventLoop();
    }
  }

  #countOne(): void {
    if (this.recipientCount + this.skippedCount >= this.#limits.recipients) {
      throw overLimit(this.#limits, 'recipients', 'The audience has too many people');
    }
  }

  #sql(text: string): Statement {
    const statement = this.#statements.get(text) ?? this.#storage.database.prepare(text);
    this.#statements.set(text, statement);
    return statement;
  }
}
