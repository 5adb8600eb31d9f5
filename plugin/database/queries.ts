import {
  type CompiledQuery,
  type DatabaseConnection,
  type DefaultQueryCompiler,
  type Dialect,
  DummyDriver,
  Kysely,
  LimitNode,
  MysqlAdapter,
  MysqlIntrospector,
  MysqlQueryCompiler,
  type QueryResult,
  SqliteAdapter,
  SqliteIntrospector,
  SqliteQueryCompiler,
  TableNode,
  ValueNode,
} from 'kysely';
import type { DbConnection, Engine } from './engine.js';
import type { Tables } from './tables.js';

export type Queries = Kysely<Tables>;

type Runner = Pick<DbConnection, 'run' | 'release'>;

/** Gives a query builder that runs on whatever `acquire` gives. */
export type QueriesOn = (acquire: () => Promise<Runner>) => Queries;

/** For builders that write `kind`'s SQL, with prefixed tables. */
export function queryBuilders(kind: Engine['kind'], prefix: string): QueriesOn {
  const isMysql = kind === 'mysql';
  const Compiler: typeof DefaultQueryCompiler = isMysql ? MysqlQueryCompiler : SqliteQueryCompiler;
  const compiler = new (class extends Compiler {
    protected override visitTable({ table }: TableNode): void {
      super.visitTable(TableNode.create(prefix + table.identifier.name));
    }

    // SQLite plans a statement afresh each time that its limit is bound.
    protected override visitLimit({ limit }: LimitNode): void {
      super.visitLimit(LimitNode.create(ValueNode.is(limit) ? ValueNode.createImmediate(limit.value) : limit));
    }
  })();
  const dialect: Omit<Dialect, 'createDriver'> = {
    createQueryCompiler: () => compiler,
    createAdapter: () => (isMysql ? new MysqlAdapter() : new SqliteAdapter()),
    createIntrospector: (db) => (isMysql ? new MysqlIntrospector(db) : new SqliteIntrospector(db)),
  };
  return (acquire) => new Kysely({ dialect: { createDriver: () => new SharedConnectionDriver(acquire), ...dialect } });
}

class SharedConnectionDriver extends DummyDriver implements DatabaseConnection {
  readonly #acquire: () => Promise<Runner>;

  constructor(acquire: () => Promise<Runner>) {
    super();
    this.#acquire = acquire;
  }

  override async acquireConnection(): Promise<DatabaseConnection> {
    return this;
  }

  async executeQuery<Row>({ sql, parameters }: CompiledQuery): Promise<QueryResult<Row>> {
    const connection = await this.#acquire();
    return (await connection.run(sql, parameters).finally(connection.release)) as QueryResult<Row>;
  }

  streamQuery(): never {
    throw new Error('Queries are paged by key, not streamed.');
  }
}
