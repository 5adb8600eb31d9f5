// Applies what the runs of refusals show, inside a cycle's transaction.

import type { Reason } from '../../base/reasons.js';
import { wordingOf } from '../../base/reasons.js';
import type { WorkerContext } from '../context.js';
import type { HealthChange } from '../store/health.js';
import { bringSamplesForward } from '../store/refusals.js';
import type { Capacity } from './capacity.js';
import type { Cycle } from './claim.js';
import type { Run, Runs, Standing } from './runs.js';
import { conclude, FEW, forgetOldRuns, isAboutUs, noteAccepted, noteDoubt, noteTried, othersAlike } from './runs.js';
import type { Finished } from './settle.js';
import { changeFor } from './settle.js';

/** What a cycle has found out about one transport. The pool takes it over once the cycle is committed. */
export interface Review {
  runs: Runs;
  /** The mailings whose refusals have turned out to be about us, with the time from which that holds. */
  verdicts: { mailingId: string; since: number; pause: Reason | undefined }[];
  /** For the screens and the `fault` event, when a mailing has been given a back-off. */
  backoff: NonNullable<HealthChange> | undefined;
  /** The outcomes that are to be stored as if their messages had not been tried. */
  released: Finished[];
}

async function standingOf(
  cycle: Cycle,
  id: string,
  finished: Finished[],
  { settings }: WorkerContext,
): Promise<Standing> {
  const counts = cycle.db.selectFrom('mailings').select(['sent', 'queued', 'sending']).where('id', '=', id);
  const { sent, queued, sending } = await counts.executeTakeFirstOrThrow();
  const ending = finished.filter(
    (one) => one.claim.mailingId === id && changeFor(one, cycle.now, settings.retry).state !== 'queued',
  );
  return { sent, isExhausted: !queued && sending <= ending.length };
}

/** `finished` is all of the cycle's outcomes, of which this looks at the pool's own. It changes nothing of the pool. */
export async function reviewRefusals(
  cycle: Cycle,
  { pool, isBackoffCleared }: Capacity,
  finished: Finished[],
  context: WorkerContext,
): Promise<Review | undefined> {
  const own = finished.filter(({ claim }) => claim.pool === pool);
  if (!pool.runs.size && !own.some(({ outcome }) => outcome.doubt || outcome.pause)) return undefined;
  const { now } = cycle;
  const runs = structuredClone(pool.runs);
  const review: Review = { runs, verdicts: [], backoff: undefined, released: [] };
  forgetOldRuns(runs, now);
  if (isBackoffCleared) for (const run of runs.values()) run.backoffUntil = 0;

  for (const { claim, outcome } of own) if (outcome.kind === 'sent') noteAccepted(runs, claim, now);
  for (const one of own) {
    const { claim, outcome } = one;
    noteTried(runs, claim);
    if (outcome.pause) review.verdicts.push({ mailingId: claim.mailingId, since: now, pause: outcome.pause });
    if (outcome.doubt && noteDoubt(runs, claim, outcome.doubt, wordingOf(outcome.reply), now))
      review.released.push(one);
  }

  function decide(mailingId: string, run: Run, standing: Standing): void {
    const pause = conclude(runs, mailingId, run, standing, now);
    review.verdicts.push({ mailingId, since: run.since, pause });
    review.released.push(...own.filter(({ claim, outcome }) => claim.mailingId === mailingId && outcome.doubt));
    if (pause) {
      // Whoever resumes it may have mended the cause, so it is then judged afresh.
      Object.assign(run, { verdicts: 0, timesSingledOut: 0 });
      return;
    }
    review.backoff = {
      fault: run.doubt.fault,
      reason: run.reply,
      backoffMs: pool.backoffAfter(run.verdicts, run.doubt.fault),
    };
    run.backoffUntil = now + review.backoff.backoffMs;
  }

  for (const id of new Set(own.map(({ claim }) => claim.mailingId))) {
    const run = runs.get(id);
    if (!run?.positions.length) continue;
    const standing = await standingOf(cycle, id, finished, context);
    if (isAboutUs(runs, id, standing, context.settings.outbox.pauseAfterFailures)) {
      const others = othersAlike(runs, id).filter(([, other]) => other.positions.length);
      decide(id, run, standing);
      for (const [otherId, other] of others)
        decide(otherId, other, await standingOf(cycle, otherId, finished, context));
    } else if (run.positions.length >= FEW) {
      run.samples ??= await bringSamplesForward(cycle, id);
    }
  }
  return review;
}
