import { mkdirSync, realpathSync } from 'node:fs';
import { type FileHandle, open } from 'node:fs/promises';
import { dirname } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import Sqlite, { type Database, type Statement } from 'better-sqlite3';
import { systemCodeOf } from '../base/error.js';
import { hasTemporaryFiles, NO_TEMPORARY_FILES } from '../base/sqlite-temporary-files.js';
import { type DbConnection, type Engine, oneByOne } from './engine.js';

const LONGEST_WAIT_MS = 30_000;
const CACHED_STATEMENTS = 200;

/** SQLite's own way of waiting for another process would hold up the host's event loop. */
async function whenFree<Result>(attempt: () => Result): Promise<Result> {
  for (const started = performance.now(); ; await sleep(1 + Math.random() * 4)) {
    try {
      return attempt();
    } catch (error) {
      if (!systemCodeOf(error).startsWith('SQLITE_BUSY') || performance.now() - started > LONGEST_WAIT_MS) throw error;
    }
  }
}

function runner(database: Database): DbConnection['run'] {
  const statements = new Map<string, Statement>();
  return (sql, parameters = []) =>
    whenFree(() => {
      if (statements.size > CACHED_STATEMENTS) statements.clear();
      const statement = statements.get(sql) ?? database.prepare(sql);
      statements.set(sql, statement);
      if (statement.reader) return { rows: statement.all(parameters) };
      return { rows: [], numAffectedRows: BigInt(statement.run(parameters).changes) };
    });
}

export async function openSqlite(file: string): Promise<Engine> {
  // The folder holds people's addresses and the key that signs their tokens.
  mkdirSync(dirname(file), { recursive: true, mode: 0o700 });
  const writer = new Sqlite(file, { timeout: 0 });
  const write = runner(writer);
  try {
    await write('pragma journal_mode = wal');
    // SQLite then syncs its checkpoints, and leaves the commits to `syncLog`.
    await write('pragma synchronous = normal');
    await write('pragma cache_size = -4000');
    // What is erased must not stay behind in free pages.
    await write('pragma secure_delete = on');
  } catch (error) {
    writer.close();
    throw error;
  }
  const reader = new Sqlite(file, { timeout: 0, readonly: true });
  // MySQL has this one built in.
  reader.aggregate('bit_or', { start: 0, step: (all: number, bits: number) => (all | bits) >>> 0 });
  const read = runner(reader);
  const reading: DbConnection = { run: read, runAll: oneByOne(read), release() {} };
  await reading.run('pragma cache_size = -4000');
  if (!hasTemporaryFiles(Sqlite)) for (const run of [write, reading.run]) await run(NO_TEMPORARY_FILES);

  let log: Promise<FileHandle> | undefined;
  /**
   * Without this, a power cut could forget that a message went out, and it would go out again. It is what
   * `synchronous = full` does, but off the host's thread. SQLite holds no locks on this file that closing it could drop.
   */
  async function syncLog(): Promise<void> {
    log ??= open(`${realpathSync(file)}-wal`, 'r+').catch((error: unknown) => {
      log = undefined;
      throw error;
    });
    await (await log).datasync();
  }

  let changesSynced = 0;
  const totalChanges = await whenFree(() => writer.prepare<[], number>('select total_changes()').pluck());
  async function writeDurably(sql: string, parameters?: readonly unknown[]): ReturnType<DbConnection['run']> {
    const result = await write(sql, parameters);
    const changes = sql === 'commit' ? (totalChanges.get() ?? 0) : changesSynced;
    if (changes !== changesSynced) await syncLog();
    changesSynced = changes;
    return result;
  }

  let lastWriter = Promise.resolve();
  async function begin(): ReturnType<Engine['begin']> {
    const before = lastWriter;
    let leave = (): void => {};
    lastWriter = new Promise((resolve) => {
      leave = resolve;
    });
    await before;
    await write('begin immediate').catch((error: unknown) => {
      leave();
      throw error;
    });
    function release(): void {
      try {
        if (writer.inTransaction) writer.exec('rollback');
      } finally {
        leave();
      }
    }
    return { connection: { run: writeDurably, runAll: oneByOne(writeDurably), release }, now: Date.now() };
  }

  return {
    kind: 'sqlite',
    description: file,
    read: async () => reading,
    begin,
    async exclusively(migrate) {
      const { connection } = await begin();
      try {
        await migrate(connection);
        await connection.run('commit');
      } finally {
        connection.release();
      }
    },
    async clearLog() {
      const { connection } = await begin();
      try {
        await connection.run('commit');
        await write('pragma wal_checkpoint(truncate)');
      } finally {
        connection.release();
      }
    },
    async close() {
      await lastWriter;
      await (await log)?.close();
      reader.close();
      writer.close();
    },
  };
}
