import { PagepostError } from '../base/error.js';
import { yieldToEventLoop } from '../base/event-loop.js';
import { t } from '../base/i18n.js';
import { connectionTo, databaseFault } from '../base/mysql-url.js';
import { hasTemporaryFiles, NO_TEMPORARY_FILES } from '../base/sqlite-temporary-files.js';
import { textOfValue } from '../base/text/value.js';

/** Every value is text, and NULL is empty. */
export type Row = Record<string, string>;

async function* fromMysql(url: string, sql: string, parameters: string[]): AsyncGenerator<object> {
  const { createConnection } = await import('mysql2');
  const connection = createConnection({ ...connectionTo(url), dateStrings: true, supportBigNumbers: true });
  // The query that is under way fails too, and that is where it is reported.
  connection.on('error', () => {});
  try {
    await connection.promise().query('set session transaction read only');
    const rows = connection.query(sql, parameters).stream();
    connection.on('error', (error) => rows.destroy(error));
    yield* rows;
  } finally {
    connection.end(() => {});
  }
}

async function* fromSqlite(file: string, sql: string, parameters: string[]): AsyncGenerator<object> {
  const { default: Sqlite } = await import('better-sqlite3');
  const database = new Sqlite(file, { readonly: true, fileMustExist: true });
  try {
    if (!hasTemporaryFiles(Sqlite)) database.exec(NO_TEMPORARY_FILES);
    yield* database.prepare<string[], object>(sql).iterate(...parameters);
  } finally {
    database.close();
  }
}

/** Streams a query's rows from somebody else's database, a `mysql://` URL or an SQLite file, which is opened read-only. */
export async function* readRows(source: string, sql: string, parameters: string[] = []): AsyncGenerator<Row> {
  const read = /^(mysql|mariadb):\/\//.test(source) ? fromMysql : fromSqlite;
  try {
    for await (const row of read(source, sql, parameters)) {
      yield toRow(row);
      await yieldToEventLoop();
    }
  } catch (error) {
    throw new PagepostError('host', t("The site's database could not be read: {why}.", { why: databaseFault(error) }), {
      cause: error,
    });
  }
}

export function toRow(values: object): Row {
  return Object.fromEntries(Object.entries(values).map(([name, value]) => [name, textOfValue(value)]));
}
