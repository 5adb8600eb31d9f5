import type { Statement } from 'better-sqlite3';
import { yieldToEventLoop } from '../base/event-loop.js';
import { openTemporaryDatabase, type TemporaryDatabase } from './temporary-database.js';

const BATCH = 500;
/** Rows with thousands of columns come fewer at a time, so that no batch holds the event loop. */
const BATCH_CHARACTERS = 250_000;

/** `nth` is 0 for the first row of an address. A further one has its own `row` or `record`. */
const SCHEMA = `
  create table people (position integer primary key, key text, nth integer default 0, email text, name text, topics text,
    list text, item text, row text, exact text, record text, unique (key, nth));
  create table records (key text primary key, title text, fields text, own integer, duplicate text) without rowid;
  create table further_records (position integer primary key, key text, title text, fields text, own integer);
  create table readers (key text primary key) without rowid;
  create table excluded (key text primary key) without rowid;
  create table skipped (position integer primary key, item text, reason text);
  begin;`;

/**
 * The tables of a recipient list. They live in a private SQLite database that spills to a temporary file, so that
 * finding duplicates and records takes the same memory for a million people as for ten.
 */
export class ListStorage {
  readonly #temporary: TemporaryDatabase;
  readonly #statements = new Map<string, Statement>();

  static async open(dataFolder: string): Promise<ListStorage> {
    const temporary = await openTemporaryDatabase(dataFolder);
    temporary.database.exec(SCHEMA);
    return new ListStorage(temporary);
  }

  private constructor(temporary: TemporaryDatabase) {
    this.#temporary = temporary;
  }

  close(): void {
    this.#temporary.close();
  }

  sql(text: string): Statement {
    const statement = this.#statements.get(text) ?? this.#temporary.database.prepare(text);
    this.#statements.set(text, statement);
    return statement;
  }

  /** The rows of a query that has no `where`, in order. Rows may be removed between the batches. */
  async *batches<Found extends [position: number, ...unknown[]]>(query: string): AsyncGenerator<Found[]> {
    const statement = this.sql(`${query} where position > ? order by position limit ${BATCH}`).raw();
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
}
