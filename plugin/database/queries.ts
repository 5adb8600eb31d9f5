import {
  type DatabaseConnection,
  type DefaultQueryCompiler,
  type Driver,
  DummyDriver,
  Kysely,
  MysqlAdapter,
  MysqlIntrospector,
  MysqlQueryCompiler,
  type QueryResult,
  SqliteAdapter,
  SqliteIntrospector,
  SqliteQueryCompiler,
  TableNode,
} from 'kysely';
import type { Engine, Link } from './engine.js';
import type { Tables } from './tables.js';

export type Queries = Kysely<Tables>;

/** A query builder that writes `kind`'s SQL with prefixed tables, and runs it on whatever `borrow` gives. */
export function queriesOn(kind: Engine['kind'], prefix: string, borrow: () => Promise<Link>): Queries {
  const isMysql = kind === 'mysql';
  const connection: DatabaseConnection = {
    async executeQuery<Row>({ sql, parameters }: { sql: string; parameters: readonly unknown[] }) {
      const link = await borrow();
      return (await link.run(sql, parameters).finally(link.release)) as QueryResult<Row>;
    },
    streamQuery() {
      throw new Error('Queries are paged by key, not streamed.');
    },
  };
  const driver: Driver = Object.assign(new DummyDriver(), { acquireConnection: async () => connection });
  const Compiler: typeof DefaultQueryCompiler = isMysql ? MysqlQueryCompiler : SqliteQueryCompiler;
  const compiler = new (class extends Compiler {
    protected override visitTable({ table }: TableNode): void {
      super.visitTable(TableNode.create(prefix + table.identifier.name));
    }
  })();
  return new Kysely({
    dialect: {
      createDriver: () => driver,
      createQueryCompiler: () => compiler,
      createAdapter: () => (isMysql ? new MysqlAdapter() : new SqliteAdapter()),
      createIntrospector: (db) => (isMysql ? new MysqlIntrospector(db) : new SqliteIntrospector(db)),
    },
  });
}
