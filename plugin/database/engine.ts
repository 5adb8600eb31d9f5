import type { QueryResult } from 'kysely';

/** A connection that is taken from the engine, until it is released. */
export interface DbConnection {
  run(sql: string, parameters?: readonly unknown[]): Promise<QueryResult<unknown>>;
  /** `broken` says that the connection's state is not known, so that nobody should get it again. */
  release(broken?: boolean): void;
}

/** What differs between SQLite and MySQL below the level of queries. */
export interface Engine {
  kind: 'sqlite' | 'mysql';
  /** For error messages and the status screen, with no password in it. */
  description: string;
  read(): Promise<DbConnection>;
  /** Opens a transaction, and gives the database's time in milliseconds. */
  begin(): Promise<{ connection: DbConnection; now: number }>;
  /** Runs `migrate` while no other process may. */
  exclusively(migrate: (connection: DbConnection) => Promise<void>): Promise<void>;
  /** Empties a log of its own, which may still hold what has been deleted. */
  clearLog?(): Promise<void>;
  close(): Promise<void>;
}
