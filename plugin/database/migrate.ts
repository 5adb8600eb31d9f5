import { PagepostError, systemCodeOf } from '../base/error.js';
import type { DbConnection, Engine } from './engine.js';
import { MIGRATIONS, type SqlDialect } from './migrations.js';

function dialectOf({ kind }: Engine, prefix: string): SqlDialect {
  const isMysql = kind === 'mysql';
  const tableOptions = isMysql ? 'engine = InnoDB, row_format = dynamic, charset = utf8mb4, collate = utf8mb4_bin' : '';
  const table = (name: string, columns: string): string =>
    `create table if not exists ${prefix}${name} (${columns}) ${tableOptions}`;
  return {
    key: (length) => (isMysql ? `varchar(${length})` : 'text'),
    text: isMysql ? 'mediumtext' : 'text',
    blob: isMysql ? 'mediumblob' : 'blob',
    serial: isMysql ? 'bigint primary key auto_increment' : 'integer primary key autoincrement',
    table,
    orderedTable: (name, columns) => table(name, columns) + (isMysql ? '' : 'without rowid'),
    index: (on, name, columns, onlyWhere) =>
      `create index ${prefix}${on}_${name} on ${prefix}${on} (${columns})${onlyWhere && !isMysql ? ` where ${onlyWhere}` : ''}`,
    addColumn: (name, column) => `alter table ${prefix}${name} add column ${column}`,
    update: (name, change) => `update ${prefix}${name} set ${change}`,
    insert: (name, rows) => `replace into ${prefix}${name} values ${rows}`,
  };
}

async function storedVersion(connection: DbConnection, { description }: Engine, prefix: string): Promise<number> {
  const { rows } = await connection
    .run(`select value from ${prefix}settings where name = 'schema'`)
    .catch((error: unknown) => {
      if (systemCodeOf(error) === 'ER_NO_SUCH_TABLE' || /no such table/.test(String(error))) return { rows: [] };
      throw error;
    });
  const version = Number((rows[0] as { value: string } | undefined)?.value ?? 0);
  if (version <= MIGRATIONS.length) return version;
  throw new PagepostError(
    'database',
    `The database (${description}) is from a newer Pagepost: its format is ${version}, and this release knows up to ${MIGRATIONS.length}. It was left untouched. Upgrade Pagepost.`,
  );
}

/** Brings the tables up to date. Processes that start together take turns. */
export async function migrate(engine: Engine, prefix: string): Promise<void> {
  const reading = await engine.read();
  if ((await storedVersion(reading, engine, prefix).finally(reading.release)) === MIGRATIONS.length) return;

  await engine.exclusively(async (connection) => {
    const dialect = dialectOf(engine, prefix);
    const version = await storedVersion(connection, engine, prefix);
    await connection.run(dialect.table('settings', `name ${dialect.key(128)} primary key, value ${dialect.text}`));
    for (const [index, migration] of MIGRATIONS.entries()) {
      if (index < version) continue;
      for (const statement of migration(dialect)) {
        await connection.run(statement).catch((error: unknown) => {
          // MySQL has no "if not exists" for an index or a column.
          if (!['ER_DUP_KEYNAME', 'ER_DUP_FIELDNAME'].includes(systemCodeOf(error))) throw error;
        });
      }
      await connection.run(`replace into ${prefix}settings (name, value) values ('schema', ?)`, [String(index + 1)]);
    }
  });
}
