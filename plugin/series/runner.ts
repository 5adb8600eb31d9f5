import { messageOf } from '../base/error.js';
import type { Producer } from '../outbox/context.js';
import type { SeriesContext } from './context.js';

/** After a failure that could not be stored, as when the database is away. */
const BACK_OFF_MS = 5000;

/** Runs the series that are due, one at a time, beside a worker's sending. */
export class SeriesRunner implements Producer {
  readonly #context: SeriesContext;
  #work: Promise<void> | undefined;
  #pausedUntil = 0;
  #isStopped = false;

  constructor(context: SeriesContext) {
    this.#context = context;
  }

  get isBusy(): boolean {
    return this.#work !== undefined;
  }

  async startDue(now: number): Promise<void> {
    if (this.#work || this.#isStopped || performance.now() < this.#pausedUntil) return;
    const due = await this.#context.database.queries
      .selectFrom('series')
      .select('id')
      .where('next_at', '<=', now)
      .where('lease_until', '<=', now)
      .where('retry_at', '<=', now)
      .orderBy('next_at')
      .execute();
    if (!due.length || this.#work) return;
    this.#work = this.#runAll(due).finally(() => {
      this.#work = undefined;
      this.#context.wake();
    });
  }

  /** Finishes the run that is under way. */
  async stop(): Promise<void> {
    this.#isStopped = true;
    await this.#work;
  }

  async #runAll(due: { id: string }[]): Promise<void> {
    for (const { id } of due) {
      try {
        if (!this.#isStopped) await (await import('./turn.js')).runIfDue(this.#context, id);
      } catch (err) {
        this.#pausedUntil = performance.now() + BACK_OFF_MS;
        this.#context.settings.logger.warn(
          { err },
          `The series ${id} could not run, and is tried again: ${messageOf(err)}`,
        );
      }
    }
  }
}
