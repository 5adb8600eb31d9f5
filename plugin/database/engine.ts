import type { QueryResult } from 'kysely';

export interface Statement {
  sql: string;
  parameters: readonly unknown[];
  /** For a change that must affect just this many rows, and otherwise fails with `UnexpectedRows`. */
  expectedRows?: number;
}

/** The rows were not as the caller took them to be. Its transaction is rolled back. */
export class UnexpectedRows extends Error {}

/** What a transaction that runs again and again knows before it begins. */
export interface Foreseen {
  /** The reads that it is likely to start with. */
  reads?: Statement[];
  /** The database's time, for one that reads nothing. It can then be begun in the same trip as its changes. */
  now?: number;
}

export interface Begun {
  connection: DbConnection;
  /** The database's time in milliseconds. */
  now: number;
  /** The foreseen reads, if the engine saves trips by running them at once. */
  early?: EarlyRead[];
  /** What has yet to be sent, before any other statement. */
  deferred?: Statement[];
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
    for (const { sql, parameters, expectedRows } of statements) {
      const result = await run(sql, parameters);
      if (expectedRows !== undefined && Number(result.numAffectedRows) !== expectedRows) throw new UnexpectedRows();
      results.push(result);
    }
    return results;
  };
}

/** What differs between SQLite and MySQL below the level of queries. */
export interface Engine {
  kind: 'sqlite' | 'mysql';
  /** For error messages and the status screen, with no password in it. */
  description: string;
  read(): Promise<DbConnection>;
  begin(foreseen?: Foreseen): Promise<Begun>;
  /** Runs `migrate` while no other process may. */
  exclusively(migrate: (connection: DbConnection) => Promise<void>): Promise<void>;
  /** Empties a log of its own, which may still hold what has been deleted. */
  clearLog?(): Promise<void>;
  close(): Promise<void>;
}
