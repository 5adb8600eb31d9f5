import { messageOf, PagepostError } from '../../base/error.js';
import { inEnglish } from '../../base/i18n.js';
import { databaseFault } from '../../base/mysql-url.js';
import type { WorkerContext } from '../context.js';
import { forgetOld } from '../store/removal.js';
import { Heartbeat, sweepWorkers } from '../store/workers.js';
import { Dispatcher } from './dispatcher.js';
import { type Maintenance, runMaintenance, sweepAbandoned } from './maintenance.js';
import { Sleeper } from './sleeper.js';

export interface WorkerOptions {
  /** `drain` ends when nothing is due. `background` does not keep an otherwise finished process alive. */
  life: 'drain' | 'foreground' | 'background';
  /** Deliver this one mailing. */
  only?: string;
}

/** How soon an idle worker notices what another process has queued. */
const POLL_MS = 2000;
const MAINTENANCE_MS = 1000;
const CLEANING_MS = 10 * 60_000;

/** Delivers what is due until it is stopped. It installs no signal handlers: that is the host's business. */
export class Worker {
  /** Settles when the worker has ended. It rejects if outcomes could not be stored. */
  readonly ended: Promise<void>;
  readonly #context: WorkerContext;
  readonly #options: WorkerOptions;
  readonly #sleeper = new Sleeper();
  readonly #stopping = new AbortController();
  readonly #dispatcher: Dispatcher;
  readonly #leaseMs: number;
  readonly #heartbeat: Heartbeat;
  #maintenance: Maintenance & { at: number } = { at: Number.NEGATIVE_INFINITY, now: 0, nextInMs: 0, sending: [] };
  #cleaning = { at: Number.NEGATIVE_INFINITY, done: Promise.resolve() };
  readonly #awaitingDrain: (() => void)[] = [];
  #idleSince: number | undefined;
  #failingSince: number | undefined;

  constructor(context: WorkerContext, options: WorkerOptions) {
    this.#context = context;
    this.#options = options;
    this.#leaseMs = context.settings.outbox.leaseSeconds * 1000;
    this.#heartbeat = new Heartbeat(context.database, context.settings.outbox.leaseSeconds);
    this.#dispatcher = new Dispatcher(context, options.only, () => this.#sleeper.wake());
    // A screen may start it, as for a test mail, and all that it words is stored or logged.
    this.ended = inEnglish(() => this.#run());
  }

  /** Says that something has been queued or changed. */
  wake(): void {
    this.#maintenance.at = Number.NEGATIVE_INFINITY;
    this.#sleeper.wake();
  }

  /** Resolves when nothing is left that is due, or when the worker ends. */
  drained(): Promise<void> {
    const drained = new Promise<void>((resolve) => this.#awaitingDrain.push(resolve));
    this.wake();
    return Promise.race([drained, this.ended]);
  }

  /** Takes nothing new, and finishes what is in flight. */
  stop(): Promise<void> {
    this.#stopping.abort();
    this.#sleeper.wake();
    return this.ended;
  }

  async #run(): Promise<void> {
    try {
      for (;;) {
        const next = await this.#round().catch((error: unknown) => this.#afterFailure(error));
        if (!next) return;
        await this.#sleeper.sleep(
          next.waitMs,
          next.busy || this.#awaitingDrain.length > 0 || this.#options.life !== 'background',
        );
      }
    } finally {
      this.#dispatcher.close();
      await this.#cleaning.done;
      // If the database is away, the row runs out by itself.
      await this.#heartbeat.end().catch(() => {});
    }
  }

  /** Says how long to sleep, or nothing when the work is over. */
  async #round(): Promise<{ waitMs: number; busy: boolean } | undefined> {
    const stopping = this.#stopping.signal.aborted;
    const isSettled = (): boolean => !this.#dispatcher.inFlight && !this.#dispatcher.unstored;
    if (stopping && isSettled()) return undefined;
    // Those who ask during this round may have queued something that it does not see.
    const awaiting = this.#awaitingDrain.length;
    const maintained = !stopping && (await this.#maintain());
    // Asked before the cycle, which would not see a mailing that is queued during it.
    const isProducing = !stopping && !this.#options.only && this.#context.producer().isBusy;
    const { waitMs, busy: isSending } = await this.#dispatcher.cycle(this.#stopping.signal);
    const busy = isSending || isProducing;
    this.#failingSince = undefined;
    if (stopping && isSettled()) return undefined;

    this.#idleSince = busy ? undefined : (this.#idleSince ?? performance.now());
    if (!busy) for (const resolve of this.#awaitingDrain.splice(0, awaiting)) resolve();
    if (!busy && this.#options.life === 'drain') {
      if (maintained && !this.#awaitsOthers()) return undefined;
      this.#maintenance.at = Number.NEGATIVE_INFINITY;
      return { waitMs: maintained ? 100 : 0, busy };
    }
    const untilScheduled = stopping ? POLL_MS : this.#maintenance.at + this.#maintenance.nextInMs - performance.now();
    return { waitMs: Math.min(waitMs, untilScheduled, POLL_MS), busy };
  }

  /** Another worker's deliveries get one lease in which to end, or to turn out `unknown`, so that a report is final. */
  #awaitsOthers(): boolean {
    const { only } = this.#options;
    const waited = performance.now() - (this.#idleSince ?? 0);
    return this.#maintenance.sending.some((id) => id === (only ?? id)) && waited < this.#leaseMs + 500;
  }

  async #maintain(): Promise<boolean> {
    const now = performance.now();
    if (now - this.#maintenance.at < Math.min(MAINTENANCE_MS, this.#maintenance.nextInMs)) return false;
    this.#maintenance.at = now;
    Object.assign(this.#maintenance, await runMaintenance(this.#context));
    await this.#heartbeat.beat(this.#maintenance.now);
    if (!this.#options.only) await this.#context.producer().startDue(this.#maintenance.now);
    if (now - this.#cleaning.at > CLEANING_MS)
      this.#cleaning = { at: now, done: this.#cleaning.done.then(() => this.#clean()) };
    return true;
  }

  /** This can take long, so it runs beside the sending. */
  async #clean(): Promise<void> {
    const { database, settings } = this.#context;
    try {
      await sweepAbandoned(this.#context);
      await sweepWorkers(database);
      await this.#context.sweep();
      if (settings.retentionDays) await forgetOld(database, settings.retentionDays, this.#stopping.signal);
    } catch (err) {
      settings.logger.warn({ err }, `Old data could not be removed: ${messageOf(err)}`);
    }
  }

  /** The database is away or full. Nothing new is sent, and the outcomes wait in memory. */
  #afterFailure(error: unknown): { waitMs: number; busy: boolean } {
    const problem = `The outbox cannot use its database: ${databaseFault(error)}.`;
    if (this.#failingSince === undefined)
      this.#context.settings.logger.warn({ err: error }, `${problem} Sending waits until it can.`);
    this.#failingSince ??= performance.now();
    const failingFor = performance.now() - this.#failingSince;
    const { inFlight, unstored } = this.#dispatcher;
    const wantsToEnd = this.#stopping.signal.aborted || this.#options.life === 'drain';
    if (wantsToEnd && !inFlight && failingFor > Math.max(this.#leaseMs, 10_000)) {
      throw new PagepostError(
        'database',
        `${problem}${unstored ? ' The deliveries in flight will show as unknown.' : ''}`,
        { cause: error },
      );
    }
    return { waitMs: Math.min(100 + failingFor / 4, POLL_MS), busy: unstored > 0 };
  }
}
