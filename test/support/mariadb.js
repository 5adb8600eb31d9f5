import { execFileSync, spawn } from 'node:child_process';
import { randomBytes } from 'node:crypto';
import { once } from 'node:events';
import { readFileSync } from 'node:fs';
import { userInfo } from 'node:os';
import { join } from 'node:path';
import { after, describe } from 'node:test';
import Sqlite from 'better-sqlite3';
import { createConnection } from 'mysql2/promise';
import { folderOf, freePort, lacking, pathOf, ROOT, until } from './scratch.js';

/** The path of MySQL's server, to run the same tests on it instead. */
const MYSQLD = process.env.PAGEPOST_MYSQLD;
export const SERVER_NAME = MYSQLD ? 'MySQL' : 'MariaDB';
export const NO_MARIADB = MYSQLD ? lacking(MYSQLD) : lacking('mariadbd', 'mariadb-install-db');

const PROGRAMS = {
  MariaDB: {
    install: ['mariadb-install-db', '--auth-root-authentication-method=normal', '--skip-test-db'],
    serve: ['mariadbd'],
  },
  MySQL: { install: [MYSQLD, '--initialize-insecure'], serve: [MYSQLD, '--mysqlx=off'] },
}[SERVER_NAME];

function clientOf(port) {
  async function query(sql, database) {
    const connection = await createConnection({
      host: '127.0.0.1',
      port,
      user: 'root',
      database,
      multipleStatements: true,
    });
    return (await connection.query(sql).finally(() => connection.end()))[0];
  }
  return {
    port,
    query,
    /** Makes an empty database, and gives its URL. */
    async newDatabase() {
      const name = `test${randomBytes(8).toString('hex')}`;
      await query(`create database ${name}`);
      return `mysql://root@127.0.0.1:${port}/${name}`;
    },
  };
}

/** A MariaDB of our own. Its defaults are awkward on purpose: Latin-1, and the small packets of MySQL 5.7. */
export async function startMariadb(...settings) {
  const dir = folderOf();
  const port = await freePort();
  const common = [
    '--no-defaults',
    `--datadir=${join(dir, 'data')}`,
    // As it starts, MariaDB deletes all temporary tables in this folder, another server's too.
    `--tmpdir=${dir}`,
    `--user=${userInfo().username}`,
    // MySQL 9.6 no longer has this setting, and "loose" lets it start all the same.
    '--loose-innodb-log-file-size=32M',
    '--innodb-buffer-pool-size=256M',
  ];
  const command = ([program, ...flags]) => [pathOf(program), [...common, ...flags]];
  execFileSync(...command(PROGRAMS.install), { stdio: 'pipe' });
  const own = [
    `--port=${port}`,
    '--bind-address=127.0.0.1',
    `--socket=${join(dir, 'socket')}`,
    '--character-set-server=latin1',
    '--max-allowed-packet=4M',
    ...settings,
  ];
  let child;
  const server = {
    ...clientOf(port),
    async start() {
      child = spawn(...command([...PROGRAMS.serve, ...own]), { stdio: 'ignore' });
      await until(() => server.query('select 1').catch(() => false));
    },
    async kill() {
      if (child.kill('SIGKILL')) await once(child, 'exit');
    },
  };
  process.on('exit', () => child.kill('SIGKILL'));
  await server.start();
  return server;
}

/** Call it at the top of a file. It gives a function that gives the file's server, started when first asked for. */
export function ownMariadb() {
  let starting;
  after(async () => (await starting)?.kill());
  return () => {
    starting ??= startMariadb();
    return starting;
  };
}

/** The same, but under `npm test` all files use one server. It cannot be killed, and holds other tests' transactions. */
export function sharedMariadb() {
  const port = Number(process.env.PAGEPOST_TEST_MARIADB_PORT);
  return port ? async () => clientOf(port) : ownMariadb();
}

/** Runs a suite on both databases. It is given a function that gives the options for an empty one. */
export function onEachDatabase(suite, mariadb = sharedMariadb()) {
  describe('on SQLite', () => suite(async () => ({ data: folderOf() })));
  describe(`on ${SERVER_NAME}`, { skip: NO_MARIADB }, () =>
    suite(async () => ({ database: await (await mariadb()).newDatabase() })),
  );
}

const sqliteIn = (data, options) => new Sqlite(join(data, 'pagepost.sqlite'), options);

/** Keeps Pagepost from its mailings, as another process might, until the function that this gives is called. */
export async function lockMailings({ data, database }) {
  if (!database) {
    const sqlite = sqliteIn(data, { timeout: 0 });
    const lock = async () => sqlite.exec('begin immediate');
    await until(() => lock().catch(() => false));
    return () => sqlite.close();
  }
  const connection = await createConnection(database);
  await connection.query('lock tables pagepost_mailings write');
  return () => connection.end();
}

/** Whether some process has a transaction open. The server renews its answer only after 0.1 s without being asked. */
export async function isInTransaction(mariadb, { data, database }) {
  if (database) return (await (await mariadb()).query('select 1 from information_schema.innodb_trx')).length > 0;
  const sqlite = sqliteIn(data, { timeout: 0 });
  try {
    sqlite.exec('begin immediate');
    return false;
  } catch (error) {
    if (error.code.startsWith('SQLITE_BUSY')) return true;
    throw error;
  } finally {
    sqlite.close();
  }
}

/** Runs SQL behind Pagepost's back, in the database that these options name. */
export async function runSql(mariadb, { data, database }, sql) {
  if (database) await (await mariadb()).query(sql, database.split('/').at(-1));
  else sqliteIn(data).exec(sql).close();
}

/** Fills that database with the stored sample of a data format, and gives the sample's SQL. */
export async function loadSample(mariadb, place, format) {
  const dump = readFileSync(
    join(ROOT, `test/fixtures/format-${format}.${place.database ? 'mysql' : 'sqlite'}.sql`),
    'utf8',
  );
  await runSql(mariadb, place, dump);
  return dump;
}

/** The rows that a query gives in the database that these options name. */
export async function rowsOf(mariadb, { data, database }, sql) {
  if (database) return (await mariadb()).query(sql, database.split('/').at(-1));
  const sqlite = sqliteIn(data);
  const rows = sqlite.prepare(sql).all();
  sqlite.close();
  return rows;
}
