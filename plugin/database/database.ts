import { randomBytes } from 'node:crypto';
import { resolve } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { type InsertQueryBuilder, type RawBuilder, type SelectQueryBuilder, type SqlBool, sql } from 'kysely';
import { PagepostError, systemCodeOf } from '../base/error.js';
import { t } from '../base/i18n.js';
import { databaseFault } from '../base/mysql-url.js';
import type { Engine, Statement } from './engine.js';
import { migrate } from './migrate.js';
import type { DatabaseSettings } from './options.js';
import { type Queries, type QueriesOn, queryBuilders } from './queries.js';
import type { Tables } from './tables.js';
import { OpenTransaction, type UsualReads } from './transaction.js';

export type { Queries };

/** Each saves trips to a server. */
export interface TransactionHints {
  usual?: UsualReads;
  /** The database's time, if the caller knows it. */
  now?: number;
}

const TRIES_AT_A_DEADLOCK = 8;

/** True when a column holds `text` anywhere, in any case. */
export function contains(column: string, text: string): RawBuilder<SqlBool> {
  const escaped = text.replace(/[!%_]/g, '!$&');
  // SQLite folds the case of ASCII alone, so the text is also tried as typed.
  return sql`(lower(${sql.ref(column)}) like ${`%${escaped.toLowerCase()}%`} escape '!' or ${sql.ref(column)} like ${`%${escaped}%`} escape '!')`;
}

export class Database {
  /** For reading. Every change goes through `transaction`. */
  readonly queries: Queries;
  readonly description: string;
  readonly #engine: Engine;
  readonly #queriesOn: QueriesOn;
  /** Not a WeakMap, whose values would last until a full collection. */
  #open: { db: Queries; open: OpenTransaction }[] = [];
  #isClosed = false;

  /** A server is told to end a transaction that has been idle for `leaseSeconds`. */
  static async open({ database, data, tablePrefix }: DatabaseSettings, leaseSeconds: number): Promise<Database> {
    const file = resolve(data, 'pagepost.sqlite');
    let engine: Engine | undefined;
    try {
      engine = database
        ? await (await import('./mysql.js')).openMysql(database, tablePrefix, leaseSeconds)
        : await (await import('./sqlite.js')).openSqlite(file);
      await migrate(engine, tablePrefix);
      const opened = new Database(engine, tablePrefix);
      if (engine.kind === 'mysql') await opened.#checkBinaryLog();
      return opened;
    } catch (error) {
      await engine?.close();
      if (error instanceof PagepostError) throw error;
      const which = database ? '(option "database")' : file;
      throw new PagepostError('database', `The database ${which} cannot be opened: ${databaseFault(error)}.`, {
        cause: error,
      });
    }
  }

  private constructor(engine: Engine, prefix: string) {
    this.#engine = engine;
    this.#queriesOn = queryBuilders(engine.kind, prefix);
    this.description = engine.description;
    this.queries = this.#queriesOn(async () => this.#openEngine().read());
  }

  /** Commits what `work` does, or none of it. After a deadlock `work` runs again, so it must change nothing else. */
  async transaction<Result>(
    work: (db: Queries, now: number) => Promise<Result>,
    { usual, now: knownNow }: TransactionHints = {},
  ): Promise<Result> {
    for (let tries = 1; ; tries++) {
      const begun = await this.#openEngine().begin(tries === 1 ? { reads: usual?.expected, now: knownNow } : {});
      const { connection, now } = begun;
      const open = new OpenTransaction(begun);
      const db = this.#queriesOn(async () => open);
      this.#open.push({ db, open });
      try {
        const result = await work(db, now);
        await open.run('commit');
        connection.release();
        usual?.note(open.firstReads);
        for (const callback of open.afterCommit) callback();
        return result;
      } catch (error) {
        connection.release(
          await connection.run('rollback').then(
            () => false,
            () => true,
          ),
        );
        if (systemCodeOf(error) !== 'ER_LOCK_DEADLOCK' || tries === TRIES_AT_A_DEADLOCK) throw error;
        await sleep(Math.random() * 10 * tries);
      } finally {
        this.#open = this.#open.filter((other) => other.db !== db);
      }
    }
  }

  /** Calls back once the transaction of `db` is committed, and never if it is rolled back. `callback` must not throw. */
  afterCommit(db: Queries, callback: () => void): void {
    this.#transactionOf(db).afterCommit.push(callback);
  }

  /** See `OpenTransaction.defer`. */
  defer(db: Queries, statement: Statement): void {
    this.#transactionOf(db).defer(statement);
  }

  /** Locks the rows that `query` reads. SQLite has one writer at a time, and needs no such thing. */
  locking<Table extends keyof Tables, Row>(
    query: SelectQueryBuilder<Tables, Table, Row>,
    others: 'wait' | 'skip' = 'wait',
  ): SelectQueryBuilder<Tables, Table, Row> {
    if (this.#engine.kind === 'sqlite') return query;
    return others === 'skip' ? query.forUpdate().skipLocked() : query.forUpdate();
  }

  /** Runs an insert unless its key is taken, and says whether it did. */
  async insertIfNew<Table extends keyof Tables>(
    insert: InsertQueryBuilder<Tables, Table, { numInsertedOrUpdatedRows: bigint | undefined }>,
  ): Promise<boolean> {
    const [result] = await (this.#engine.kind === 'sqlite' ? insert.orIgnore() : insert.ignore()).execute();
    return Boolean(result?.numInsertedOrUpdatedRows);
  }

  /** Runs an insert. Where a key is taken, that row gains the new one's `bits`. */
  async insertOrMergeBits(insert: InsertQueryBuilder<Tables, 'message_words', unknown>): Promise<void> {
    await (this.#engine.kind === 'sqlite'
      ? insert.onConflict((conflict) => conflict.doUpdateSet({ bits: sql`bits | excluded.bits` }))
      : insert.onDuplicateKeyUpdate({ bits: sql`bits | values(bits)` })
    ).execute();
  }

  async setting(name: string): Promise<string | undefined> {
    return (await this.queries.selectFrom('settings').select('value').where('name', '=', name).executeTakeFirst())
      ?.value;
  }

  async setSetting(name: string, value: string): Promise<void> {
    await this.transaction((db) => db.replaceInto('settings').values({ name, value }).execute());
  }

  /** The secret that signs tokens. It is kept here so that they outlive a restart and hold on every machine. */
  async secret(): Promise<string> {
    const stored = await this.setting('secret');
    if (stored) return stored;
    const row = { name: 'secret', value: randomBytes(32).toString('hex') };
    await this.transaction((db) => this.insertIfNew(db.insertInto('settings').values(row)));
    const winner = await this.setting('secret');
    if (!winner) throw new Error('The secret was not stored.');
    return winner;
  }

  /** The time by the database's clock, which all leases and schedules go by. */
  now(): Promise<number> {
    return this.transaction(async (_db, now) => now);
  }

  /** SQLite's log keeps old pages until it is emptied. A server's logs are its admin's business. */
  async clearLog(): Promise<void> {
    await this.#openEngine().clearLog?.();
  }

  close(): Promise<void> {
    this.#isClosed = true;
    return this.#engine.close();
  }

  /** A server that logs by statement refuses every write. One that changes nothing shows it before the first mailing. */
  async #checkBinaryLog(): Promise<void> {
    try {
      await this.transaction((db) => db.updateTable('settings').set({ value: '' }).where('name', '=', '').execute());
    } catch (error) {
      // An account or a replica that can only read is still good for reports.
      if (systemCodeOf(error) === 'ER_BINLOG_STMT_MODE_AND_ROW_ENGINE') throw error;
    }
  }

  #transactionOf(db: Queries): OpenTransaction {
    const open = this.#open.find((other) => other.db === db)?.open;
    if (!open) throw new Error('This can be done only inside a transaction.');
    return open;
  }

  #openEngine(): Engine {
    if (this.#isClosed) throw new PagepostError('database', t('This Pagepost has been closed.'));
    return this.#engine;
  }
}
