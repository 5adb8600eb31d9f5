import type { QueryResult } from 'kysely';

export interface Statement {
  sql: string;
  parameters: readonly unknown[];
}

export interface EarlyRead extends Statement {
  result: QueryResult<unknown>;
}

/** A connection that is taken from the engine, until it is released. */
export interface DbConnection {
  run(sql: string, parameters?: readonly unknown[]): Promise<QueryResult<unknown>>;
  /** Runs them in order, in one trip to the server if it can, and stops at the first that fails. */
  runAll(statements: Statement[]): Promise<QueryResult<unknown>[]>;
  /** `broken` says that the connection's state is not known, so that nobody should get it again. */
  release(broken?: boolean): void;
}

/** Gives `runAll` for a connection that takes one statement at a time. */
export function oneByOne(run: DbConnection['run']): DbConnection['runAll'] {
  return async (statements) => {
    const results: QueryResult<unknown>[] = [];
    for (const { sql, parameters } of statements) results.push(await run(sql, parameters));
    return results;
  };
}

/** What differs between SQLite and MySQL below the level of queries. */
export interface Engine {
  kind: 'sqlite' | 'mysql';
  /** For error messages and the status screen, with no password in it. */
  description: string;
  read(): Promise<DbConnection>;
  /**
   * Opens a transaction, and gives the database's time in milliseconds. An engine that saves trips by it also runs the
   * reads that are `expected`, and gives their results.
   */
  begin(expected?: Statement[]): Promise<{ connection: DbConnection; now: number; early?: EarlyRead[] }>;
  /** Runs `migrate` while no other process may. */
  exclusively(migrate: (connection: DbConnection) => Promise<void>): Promise<void>;
  /** Empties a log of its own, which may still hold what has been deleted. */
  clearLog?(): Promise<void>;
  close(): Promise<void>;
}
