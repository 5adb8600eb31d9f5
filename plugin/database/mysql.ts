import { createHash } from 'node:crypto';
import type { QueryResult } from 'kysely';
import mysql, { type Pool, type PoolConnection, type ResultSetHeader } from 'mysql2';
import { systemCodeOf } from '../base/error.js';
import { english } from '../base/i18n.js';
import { connectionTo } from '../base/mysql-url.js';
import { type DbConnection, type Engine, oneByOne, type Statement, UnexpectedRows } from './engine.js';
import type { MysqlPool } from './options.js';

/** A host's pool may have been set up to give rows in other shapes. */
const PLAIN_ROWS = {
  rowsAsArray: false,
  nestTables: false,
  supportBigNumbers: false,
  bigNumberStrings: false,
  typeCast: true,
};
const NOW = "select timestampdiff(microsecond, '1970-01-01', utc_timestamp(3)) div 1000 as now";
/** The default level also locks the gaps between rows, which makes workers deadlock. */
const ISOLATION = 'transaction isolation level read committed';
/** One more than the largest integer is an error in any SQL mode, and stops the statements that follow, the commit too. */
const ROWS_CHECK = 'set @pagepost_check = ~0 + (row_count() <> ?)';
const PROBE = "\\ ' 😀";

function toResult(result: unknown): QueryResult<unknown> {
  if (Array.isArray(result)) return { rows: result };
  return { rows: [], numAffectedRows: BigInt((result as ResultSetHeader).affectedRows) };
}

function wrapConnection(pooled: PoolConnection, takesSeveral: boolean): DbConnection {
  const query = (sql: string, parameters: unknown[]): Promise<unknown> =>
    new Promise((resolve, reject) => {
      pooled.query({ sql, ...PLAIN_ROWS }, parameters, (error, result) => (error ? reject(error) : resolve(result)));
    });
  const run: DbConnection['run'] = async (sql, parameters = []) => toResult(await query(sql, [...parameters]));
  async function runTogether(statements: Statement[]): Promise<QueryResult<unknown>[]> {
    const sent = statements.flatMap((statement) =>
      statement.expectedRows === undefined
        ? statement
        : [statement, { sql: ROWS_CHECK, parameters: [statement.expectedRows] }],
    );
    const results = await query(
      sent.map(({ sql }) => sql).join(';'),
      sent.flatMap(({ parameters }) => parameters),
    ).catch((error: unknown) => {
      const isChecked = sent.length > statements.length;
      throw isChecked && systemCodeOf(error) === 'ER_DATA_OUT_OF_RANGE' ? new UnexpectedRows() : error;
    });
    return (sent.length > 1 ? (results as unknown[]) : [results])
      .filter((_, index) => sent[index]?.sql !== ROWS_CHECK)
      .map(toResult);
  }
  return {
    run,
    runAll: takesSeveral ? runTogether : oneByOne(run),
    release: (broken) => (broken ? pooled.destroy() : pooled.release()),
  };
}

async function firstValue(connection: DbConnection, sql: string, parameters?: unknown[]): Promise<unknown> {
  return Object.values((await connection.run(sql, parameters)).rows[0] ?? {})[0];
}

/**
 * The name that release 0.1.0 takes, so that the two take turns during an upgrade. It is a hash because a lock's name
 * has at most 64 characters, and it is made here because MySQL 9.6 has no MD5 function.
 */
async function migrationLockName(connection: DbConnection, prefix: string): Promise<string> {
  const hex = await firstValue(connection, "select hex(concat(database(), '/', ?))", [prefix]);
  return createHash('md5').update(String(hex), 'hex').digest('hex');
}

function ownPool(url: string, leaseSeconds: number): Pool {
  const pool = mysql.createPool({
    ...connectionTo(url),
    multipleStatements: true,
    connectionLimit: 6,
    maxIdle: 5,
    idleTimeout: 30_000,
  });
  // The server hangs up on a worker that freezes inside a transaction, which frees its locks for the others.
  const session = `set session sql_mode = 'STRICT_ALL_TABLES', wait_timeout = 60 /*M! , idle_transaction_timeout = ${Math.ceil(leaseSeconds) + 1} */`;
  return pool.on('connection', (connection) => {
    for (const sql of [session, `set session ${ISOLATION}`]) connection.query(sql, () => {});
  });
}

export async function openMysql(source: string | MysqlPool, prefix: string, leaseSeconds: number): Promise<Engine> {
  const isOwn = typeof source === 'string';
  const pool = isOwn ? ownPool(source, leaseSeconds) : (('pool' in source ? source.pool : source) as Pool);
  const close = async (): Promise<void> => {
    if (isOwn) await new Promise((resolve) => pool.end(resolve));
  };
  const read = (): Promise<DbConnection> =>
    new Promise((resolve, reject) => {
      pool.getConnection((error, connection) => (error ? reject(error) : resolve(wrapConnection(connection, isOwn))));
    });

  try {
    const connection = await read();
    const echo = await firstValue(connection, 'select hex(convert(? using utf8mb4))', [PROBE]).catch(() => '');
    connection.release();
    if (echo !== Buffer.from(PROBE).toString('hex').toUpperCase()) {
      throw new Error('the connection must use the utf8mb4 character set, and not the NO_BACKSLASH_ESCAPES mode');
    }
  } catch (error) {
    await close();
    throw error;
  }

  const opening = [...(isOwn ? [] : [`set ${ISOLATION}`]), 'start transaction', NOW].map((sql) => ({
    sql,
    parameters: [],
  }));
  return {
    kind: 'mysql',
    description: isOwn ? new URL(source).host + new URL(source).pathname : english("the host's MySQL pool"),
    read,
    async begin({ reads: expected = [], now } = {}) {
      const connection = await read();
      if (now !== undefined) return { connection, now, deferred: opening.slice(0, -1) };
      try {
        const reads = isOwn ? expected : [];
        const results = await connection.runAll([...opening, ...reads]);
        const [time, ...found] = results.slice(opening.length - 1) as [QueryResult<{ now: number }>, ...typeof results];
        const early = found.map((result, index) => ({ result, ...(reads[index] as Statement) }));
        return { connection, now: Number(time.rows[0]?.now), early };
      } catch (error) {
        connection.release(true);
        throw error;
      }
    },
    async exclusively(migrate) {
      const connection = await read();
      try {
        const name = await migrationLockName(connection, prefix);
        const locked = await firstValue(connection, 'select get_lock(?, 600)', [name]);
        if (Number(locked) !== 1) throw new Error('another process has been upgrading it for ten minutes');
        await migrate(connection);
        await connection.run('commit');
      } finally {
        // Hanging up is what releases the lock.
        connection.release(true);
      }
    },
    close,
  };
}
