// What happens when a series is due, or is asked to run now.
import { messageOf, PagepostError } from '../base/error.js';
import { yieldToEventLoop } from '../base/event-loop.js';
import { english, inEnglish, t } from '../base/i18n.js';
import { type Reason, reason, wordingOf } from '../base/reasons.js';
import type { SeriesRow } from '../database/tables.js';
import { control } from '../outbox/control.js';
import type { Mailing } from '../outbox/mailing.js';
import { findByKey } from '../outbox/queue.js';
import { readMailing } from '../outbox/store/mailings.js';
import { Claim, type Ending } from './claim.js';
import type { SeriesContext } from './context.js';
import { tellOwner } from './notice.js';
import { timesOf } from './recurrence.js';
import { keyOf, performRun, type Running } from './run.js';
import { definitionOf, type SeriesRun, toRun } from './store.js';
import { forgetUnsent } from './unchanged.js';

/** A wiki that is down at nine may be up again a minute later. */
const RETRY_MS = 60_000;
const RETRYING_MS = 3_600_000;
const LOOK_AGAIN_MS = 2000;

const isPassing = (error: unknown): boolean =>
  !(error instanceof PagepostError) || /^(host|database|render-failed)$/.test(error.code);
const isUnfinished = ({ state, counts }: Mailing): boolean => state !== 'held' && counts.queued + counts.sending > 0;

class Turn {
  readonly #context: SeriesContext;
  readonly #claim: Claim;

  constructor(context: SeriesContext, claim: Claim) {
    this.#context = context;
    this.#claim = claim;
  }

  get #row(): SeriesRow {
    return this.#claim.row;
  }

  /** Ends a run whose worker died after it had queued the mailing. One that had not got so far keeps its number. */
  async recover(): Promise<void> {
    const running: Running | null = JSON.parse(this.#row.running ?? 'null');
    const mailing = running && (await this.#mailingOf(running));
    if (running && mailing) await this.#end(running, { outcome: 'queued', mailingId: mailing.id });
  }

  async runDue(): Promise<void> {
    const now = await this.#context.database.now();
    const { state, next_at: due } = this.#row;
    if (state !== 'active' || due === null || due > now) return;
    const next = await timesOf(definitionOf(this.#row));
    let [missed, slot, count] = [due, due, 0];
    for (let later = next(slot); later !== undefined && later <= now; later = next(slot)) {
      [missed, slot, count] = [slot, later, count + 1];
      await yieldToEventLoop();
    }
    const last = await this.#lastMailing();
    const isBusy = last !== undefined && isUnfinished(last);
    if (count)
      await this.#end(
        this.#next(missed),
        { outcome: 'missed', why: reason('series-missed', { count, isBusy }) },
        isBusy,
      );
    if (isBusy) return this.#wait(reason('series-busy'), LOOK_AGAIN_MS);
    await this.#run(this.#next(slot), last, now);
  }

  async runNow(): Promise<SeriesRun> {
    const now = await this.#context.database.now();
    const running = { ...this.#next(now), isManual: true };
    const last = await this.#lastMailing();
    if (last && isUnfinished(last)) return this.#end(running, { outcome: 'busy', why: reason('series-busy') });
    const run = await this.#run(running, last, now);
    if (!run)
      throw new PagepostError('changed', t('Another process has taken over this run. Look at the series in a moment.'));
    return run;
  }

  #next(slot: number): Running {
    return { number: this.#row.runs + 1, slot, isManual: false, ownerId: this.#row.owner_id };
  }

  #mailingOf(running: Running): Promise<Mailing | undefined> {
    return findByKey(this.#context, { id: running.ownerId, name: '' }, keyOf(this.#row.id, running));
  }

  async #lastMailing(): Promise<Mailing | undefined> {
    const { mailing_id: id } = this.#row;
    return id ? readMailing(this.#context.database, id) : undefined;
  }

  async #wait(why: Reason, ms: number): Promise<void> {
    await this.#claim.change((now) => ({ waiting: JSON.stringify(why), retry_at: now + ms }));
  }

  /** A held mailing gives way to the next run, so that there is never a backlog. Only one that went out is compared with. */
  async #settle(last: Mailing | undefined): Promise<void> {
    const { database, operator } = this.#context;
    if (last?.state === 'held')
      await control(this.#context, last.id, 'cancel', { ...operator, name: english('the next run'), isAdmin: true });
    const mailing = last?.state === 'held' ? await readMailing(database, last.id) : last;
    const query = database.queries.selectFrom('series_runs').select('number').where('series_id', '=', this.#row.id);
    const run = mailing && (await query.where('mailing_id', '=', mailing.id).executeTakeFirst());
    const wentOut = mailing && run && mailing.counts.sent + mailing.counts.unknown + mailing.counts.failed > 0;
    await this.#claim.keepNotesOf(wentOut ? run.number : this.#row.sent_run);
    if (wentOut) await forgetUnsent(database, this.#row, mailing);
    await this.#claim.change(() => ({ mailing_id: null }));
  }

  async #run(running: Running, last: Mailing | undefined, now: number): Promise<SeriesRun | undefined> {
    const { settings } = this.#context;
    await this.#settle(last);
    if (!(await this.#claim.change(() => ({ running: JSON.stringify(running) })))) return undefined;
    const isOverdue = now - running.slot > settings.outbox.holdAfterHours * 3_600_000;
    let ending: Ending;
    try {
      const result = await inEnglish(() => performRun(this.#context, this.#row, running, isOverdue));
      ending =
        'code' in result
          ? { outcome: 'unchanged', why: result }
          : { outcome: isOverdue ? 'held' : 'queued', mailingId: result.id, why: isOverdue ? reason('overdue') : '' };
    } catch (error) {
      const queued = await this.#mailingOf(running);
      if (!(error instanceof PagepostError))
        settings.logger.error({ err: error }, `A series could not run: ${messageOf(error)}`);
      const { code, message } =
        error instanceof PagepostError
          ? error
          : { code: 'internal', message: "Something went wrong. The site's log has the details." };
      const why = reason('series-failed', { code, error: message });
      const mayRetry =
        !running.isManual && isPassing(error) && (now - running.slot < RETRYING_MS || !this.#row.waiting);
      if (!queued && mayRetry) return void (await this.#wait(why, RETRY_MS));
      ending = queued ? { outcome: 'queued', mailingId: queued.id } : { outcome: 'failed', why };
    }
    return this.#end(running, ending);
  }

  async #end(running: Running, ending: Ending, isTrouble = /^(failed|held)$/.test(ending.outcome)): Promise<SeriesRun> {
    const wentWell = /^(queued|unchanged)$/.test(ending.outcome);
    const { told } = this.#row;
    if (isTrouble && told !== ending.outcome) await tellOwner(this.#context, this.#row, running, ending.why ?? '');
    const next = (await timesOf(definitionOf(this.#row)))(running.slot);
    return toRun(await this.#claim.end(running, ending, next, isTrouble ? ending.outcome : wentWell ? '' : told));
  }
}

/** Gives nothing if another process has the series. */
async function withTurn<Result>(
  context: SeriesContext,
  id: string,
  work: (turn: Turn) => Promise<Result>,
): Promise<Result | undefined> {
  const claim = await Claim.take(context, id);
  if (!claim) return undefined;
  try {
    const turn = new Turn(context, claim);
    await turn.recover();
    return await work(turn);
  } finally {
    await claim.release();
  }
}

export async function runIfDue(context: SeriesContext, id: string): Promise<void> {
  await withTurn(context, id, (turn) => turn.runDue());
}

/** One run outside the rule, which does not move the next time. */
export async function runNow(context: SeriesContext, id: string): Promise<SeriesRun> {
  const why = reason('series-busy');
  const busy: SeriesRun = {
    at: new Date(),
    outcome: 'busy',
    mailing: null,
    reason: wordingOf(why),
    reasonCode: why.code,
  };
  return (await withTurn(context, id, (turn) => turn.runNow())) ?? busy;
}
