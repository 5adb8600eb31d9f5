// The statements of one transaction, sent in as few trips to the server as they allow.

import type { QueryResult } from 'kysely';
import type { Begun, DbConnection, EarlyRead, Statement } from './engine.js';

function isSame(a: Statement, b: Statement | undefined): boolean {
  return (
    a.sql === b?.sql &&
    a.parameters.length === b.parameters.length &&
    a.parameters.every((value, index) => value === b.parameters[index])
  );
}

/** For a transaction that runs again and again: the reads with which the last two began, and so the next is likely to. */
export class UsualReads {
  expected: Statement[] = [];
  #last: Statement[] = [];

  note(reads: Statement[]): void {
    const firstNew = reads.findIndex((read, index) => !isSame(read, this.#last[index]));
    this.expected = firstNew < 0 ? reads : reads.slice(0, firstNew);
    this.#last = reads;
  }
}

export class OpenTransaction {
  /** The reads that it has begun with. */
  readonly firstReads: Statement[] = [];
  readonly afterCommit: (() => void)[] = [];
  readonly #connection: DbConnection;
  #early: EarlyRead[];
  readonly #deferred: Statement[];
  #hasWritten = false;

  /** The early reads stand in for the same reads in the same order, until anything else is run. */
  constructor({ connection, early = [], deferred = [] }: Begun) {
    this.#connection = connection;
    this.#early = early;
    this.#deferred = [...deferred];
  }

  /** For a change whose result is not needed. It goes with the next statement, which fails if it does. */
  defer(statement: Statement): void {
    this.#hasWritten = true;
    this.#early = [];
    this.#deferred.push(statement);
  }

  async run(sql: string, parameters: readonly unknown[] = []): Promise<QueryResult<unknown>> {
    const statement = { sql, parameters };
    this.#hasWritten ||= !sql.startsWith('select ');
    if (!this.#hasWritten) this.firstReads.push(statement);
    const early = this.#early.shift();
    if (early && isSame(statement, early)) return early.result;
    this.#early = [];
    if (!this.#deferred.length) return this.#connection.run(sql, parameters);
    const results = await this.#connection.runAll([...this.#deferred.splice(0), statement]);
    return results.at(-1) as QueryResult<unknown>;
  }

  /** The connection is kept until the transaction ends. */
  release(): void {}
}
