// Who runs a series now, and the one transaction that ends a run. The lease only spares work: a run's mailing has an
// idempotency key, which is what keeps a stalled or killed worker from making a second one.
import { newId } from '../base/id.js';
import { englishOf, type ReasonOrText, reasonData } from '../base/reasons.js';
import type { Database } from '../database/database.js';
import type { SeriesRow, SeriesRunRow } from '../database/tables.js';
import type { SeriesContext } from './context.js';
import { outlineBlob } from './earlier-version.js';
import type { Running } from './run.js';

const RUNS_KEPT = 500;

export interface Ending {
  outcome: SeriesRunRow['outcome'];
  mailingId?: string;
  why?: ReasonOrText;
}

const leaseMsOf = ({ settings }: SeriesContext): number => Math.max(settings.outbox.leaseSeconds, 1) * 1000;

/** A series that this process has to itself, until it lets go or its lease runs out. */
export class Claim {
  /** As it is stored. */
  row: SeriesRow;
  readonly #database: Database;
  readonly #renewal: NodeJS.Timeout;

  /** Gives nothing if another process has the series. */
  static async take(context: SeriesContext, id: string): Promise<Claim | undefined> {
    const row = await context.database.transaction(async (db, now) => {
      const lease = { claim: newId(), lease_until: now + leaseMsOf(context) };
      const query = db.updateTable('series').set(lease).where('id', '=', id).where('lease_until', '<=', now);
      const { numUpdatedRows } = await query.executeTakeFirstOrThrow();
      return numUpdatedRows ? db.selectFrom('series').selectAll().where('id', '=', id).executeTakeFirst() : undefined;
    });
    return row && new Claim(context, row);
  }

  private constructor(context: SeriesContext, row: SeriesRow) {
    this.row = row;
    this.#database = context.database;
    const leaseMs = leaseMsOf(context);
    const renew = (): unknown => this.change((now) => ({ lease_until: now + leaseMs })).catch(() => {});
    this.#renewal = setInterval(renew, leaseMs / 3).unref();
  }

  /** Says whether the claim still held. */
  async change(changes: (now: number) => Partial<SeriesRow>): Promise<boolean> {
    const { id, claim } = this.row;
    return this.#database.transaction(async (db, now) => {
      const own = db
        .updateTable('series')
        .set(changes(now))
        .where((where) => where.and({ id, claim }));
      const isHeld = (await own.executeTakeFirstOrThrow()).numUpdatedRows > 0;
      if (isHeld) this.#database.afterCommit(db, () => Object.assign(this.row, changes(now)));
      return isHeld;
    });
  }

  async release(): Promise<void> {
    clearInterval(this.#renewal);
    await this.change(() => ({ claim: null, lease_until: 0 }));
  }

  /** Records how a run ended, and moves the series on to `next`. It does nothing if another process has taken over. */
  async end(
    running: Running,
    { outcome, mailingId, why = '' }: Ending,
    next: number | undefined,
    told: string,
  ): Promise<SeriesRunRow> {
    const { id, claim, next_at: nextAt } = this.row;
    const { number, slot, isManual } = running;
    const run = {
      series_id: id,
      number,
      slot,
      outcome,
      mailing_id: mailingId ?? null,
      reason: englishOf(why),
      reason_data: reasonData(why),
    };
    const row = await this.#database.transaction(async (db) => {
      const stored = await this.#database
        .locking(db.selectFrom('series').selectAll().where('id', '=', id))
        .executeTakeFirst();
      if (stored?.claim !== claim) return stored;
      // An edit or a pause during the run has set the next time already.
      const movesOn = !isManual && stored.next_at !== null && stored.next_at === nextAt && stored.next_at <= slot;
      const change: Partial<SeriesRow> = {
        ...{ running: null, runs: number, waiting: '', retry_at: 0, told },
        ...(movesOn && { next_at: next ?? null, state: next ? 'active' : 'ended' }),
        ...(mailingId && { mailing_id: mailingId }),
      };
      await db.updateTable('series').set(change).where('id', '=', id).execute();
      await db.insertInto('series_runs').values(run).execute();
      await db
        .deleteFrom('series_runs')
        .where('series_id', '=', id)
        .where('number', '<=', number - RUNS_KEPT)
        .execute();
      return { ...stored, ...change };
    });
    if (row?.claim === claim) this.row = row;
    return run;
  }

  /** Makes a run the one that later runs compare with, and removes what the others have noted. */
  async keepNotesOf(number: number | null): Promise<void> {
    const { id } = this.row;
    if (!(await this.change(() => ({ sent_run: number })))) return;
    await this.#database.transaction(async (db) => {
      await db
        .deleteFrom('series_copies')
        .where('series_id', '=', id)
        .where('run', '!=', number ?? 0)
        .where('run', '<=', this.row.runs)
        .execute();
      await db
        .deleteFrom('blobs')
        .where('owner', '=', id)
        .where('name', 'like', 'outline-%')
        .where('name', '!=', outlineBlob(number ?? 0))
        .execute();
    });
  }
}
