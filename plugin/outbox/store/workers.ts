// Which workers are running. It is only for telling people: no delivery depends on it.
import { hostname } from 'node:os';
import { newId } from '../../base/id.js';
import type { Database } from '../../database/database.js';

const LONGEST_BEAT_MS = 10_000;

export interface RunningWorker {
  /** The machine and the process. */
  name: string;
  since: Date;
}

export class Heartbeat {
  readonly #id = newId();
  readonly #database: Database;
  readonly #everyMs: number;
  #since: number | undefined;
  #last = 0;

  constructor(database: Database, leaseSeconds: number) {
    this.#database = database;
    this.#everyMs = Math.min(leaseSeconds * 1000, 3 * LONGEST_BEAT_MS) / 3;
  }

  /** `now` is the database's time. An idle worker looks at the clock every two seconds, so that is allowed for. */
  async beat(now: number): Promise<void> {
    if (Math.abs(now - this.#last) < this.#everyMs) return;
    this.#since ??= now;
    this.#last = now;
    const row = {
      id: this.#id,
      name: `${hostname()} (${process.pid})`,
      since: this.#since,
      until: Math.round(now + 3 * this.#everyMs + 2000),
    };
    await this.#database.transaction((db) => db.replaceInto('workers').values(row).execute());
  }

  async end(): Promise<void> {
    if (this.#since)
      await this.#database.transaction((db) => db.deleteFrom('workers').where('id', '=', this.#id).execute());
  }
}

export async function readWorkers({ queries }: Database, now: number): Promise<RunningWorker[]> {
  const rows = await queries.selectFrom('workers').selectAll().where('until', '>', now).orderBy('since').execute();
  return rows.map(({ name, since }) => ({ name, since: new Date(since) }));
}

export async function sweepWorkers(database: Database): Promise<void> {
  await database.transaction((db, now) => db.deleteFrom('workers').where('until', '<', now).execute());
}
