// A run is a mailing's doubtful refusals by one transport, with no message of that mailing accepted in between.
// One refusal fails its delivery. A run may show that they were about us, and then they go back to the queue.

import type { Reason } from '../../base/reasons.js';
import { reason } from '../../base/reasons.js';
import type { Claim } from './claim.js';
import type { Doubt } from './diagnosis.js';

export interface Run {
  doubt: Doubt;
  reply: string;
  /** Times are the database's. */
  since: number;
  lastAt: number;
  /** The deliveries refused since the last verdict, and how many of the latest got the same reply. */
  positions: number[];
  alike: number;
  /** Deliveries from elsewhere in the list that were brought forward, and have not been tried yet. */
  samples: number[] | undefined;
  /** How many verdicts there have been, and when the last was. */
  verdicts: number;
  verdictAt: number;
  /** Until then, the transport is not given this mailing. */
  backoffUntil: number;
  /** Whether another mailing's message has been accepted since the last verdict, and before how many verdicts one was. */
  othersAccepted: boolean;
  timesSingledOut: number;
  /** The signature of a reply that has come, caused a back-off and passed, as a quota's does. */
  knownLimit: string | undefined;
}

export type Runs = Map<string, Run>;

/** What is known of the mailing when its run is judged. */
export interface Standing {
  sent: number;
  /** Nothing of it is left to try. */
  isExhausted: boolean;
}

/** This many like refusals have others tried first, and are a run if nobody is left to try. */
export const FEW = 3;
const MANY = 10;
/** A run that nothing has added to for this long is forgotten. It is longer than any back-off. */
const FORGOTTEN_MS = 3_600_000;
/** How long a mailing is tried again: past an hourly limit, or past a daily one if some of it has gone. */
const PATIENCE_MS = { unstarted: 75 * 60_000, started: 26 * 3_600_000 };

function newRun(doubt: Doubt, now: number, knownLimit: string | undefined): Run {
  const counts = { alike: 0, verdicts: 0, verdictAt: 0, backoffUntil: 0, timesSingledOut: 0 };
  return {
    doubt,
    reply: '',
    since: now,
    lastAt: now,
    positions: [],
    samples: undefined,
    othersAccepted: false,
    knownLimit,
    ...counts,
  };
}

const isOpen = (run: Run): boolean => run.positions.length > 0 || run.verdicts > 0;

export function forgetOldRuns(runs: Runs, now: number): void {
  for (const [id, run] of runs) if (now - Math.max(run.lastAt, run.backoffUntil) > FORGOTTEN_MS) runs.delete(id);
}

export function noteTried(runs: Runs, { mailingId, position }: Claim): void {
  const run = runs.get(mailingId);
  if (run?.samples) run.samples = run.samples.filter((sample) => sample !== position);
}

/** A message that was already on its way when a run began proves nothing about it. */
export function noteAccepted(runs: Runs, { mailingId, claimedAt }: Claim, now: number): void {
  for (const [id, run] of runs) {
    if (claimedAt < run.since) continue;
    if (id !== mailingId) {
      run.othersAccepted ||= claimedAt >= run.verdictAt;
      continue;
    }
    const knownLimit = run.verdicts && claimedAt > run.verdictAt ? run.doubt.signature : run.knownLimit;
    if (knownLimit) runs.set(id, { ...newRun(run.doubt, now, knownLimit), since: claimedAt });
    else runs.delete(id);
  }
}

/** Says whether an earlier verdict covers this refusal, since it was on its way at the time. */
export function noteDoubt(
  runs: Runs,
  { mailingId, position, claimedAt }: Claim,
  doubt: Doubt,
  reply: string,
  now: number,
): boolean {
  const earlier = runs.get(mailingId);
  if (earlier && claimedAt <= earlier.verdictAt) return true;
  const run = earlier && isOpen(earlier) ? earlier : newRun(doubt, now, earlier?.knownLimit);
  const isAlike = doubt.signature === run.doubt.signature;
  const isRepeat = run.positions.includes(position);
  // A reply of another kind is not the one that the verdicts were about.
  if (!isAlike) Object.assign(run, { alike: 0, verdicts: 0 });
  if (!isRepeat) run.positions.push(position);
  if (!isRepeat || !isAlike) run.alike++;
  Object.assign(run, { doubt, reply, lastAt: now });
  runs.set(mailingId, run);
  return false;
}

/** The other mailings that the transport is refusing with the same reply. */
export function othersAlike(runs: Runs, id: string): [id: string, Run][] {
  const signature = runs.get(id)?.doubt.signature;
  return [...runs].filter(
    ([other, run]) =>
      other !== id &&
      isOpen(run) &&
      run.doubt.signature === signature &&
      run.doubt.weight !== 'slight' &&
      !run.othersAccepted,
  );
}

/** Whether there is now reason enough to say that the refusals are not about their recipients. */
export function isAboutUs(runs: Runs, id: string, { isExhausted }: Standing, pauseAfterFailures: number): boolean {
  const run = runs.get(id);
  if (!run?.positions.length || run.doubt.weight === 'slight') return false;
  if (run.doubt.weight === 'strong' || run.verdicts || run.doubt.signature === run.knownLimit) return true;
  const many = Math.min(MANY, pauseAfterFailures);
  // A sample is waited for, but not for ever, since another worker may have taken it.
  if (run.positions.length >= (run.samples?.length ? 3 * many : many)) return true;
  const elsewhere = othersAlike(runs, id).reduce((sum, [, other]) => sum + (other.verdicts ? many : other.alike), 0);
  return run.alike + elsewhere >= (isExhausted ? FEW : elsewhere ? many : Infinity);
}

/** Records a verdict. Gives the reason to pause the mailing, or nothing if it is to be tried again after a back-off. */
export function conclude(runs: Runs, id: string, run: Run, { sent }: Standing, now: number): Reason | undefined {
  const { doubt, reply, positions } = run;
  // Another mailing from the same person is no sign that the trouble is everybody's.
  const isAlone = othersAlike(runs, id).every(([, other]) => doubt.ownFrom && other.doubt.ownFrom === doubt.ownFrom);
  if (run.othersAccepted) run.timesSingledOut++;
  Object.assign(run, { verdicts: run.verdicts + 1, verdictAt: now, positions: [], alike: 0, othersAccepted: false });

  if (doubt.ownFrom && !sent && isAlone) return reason('from-refused', { from: doubt.ownFrom, reply });
  // A server that took the same text before has more likely blocked the account for a while.
  if (doubt.isAboutContent && !sent) return reason('repeated-failures', { count: positions.length, reply });
  // Under a rolling quota, another mailing may by chance get the one message that is allowed.
  if (run.timesSingledOut >= (!sent && isAlone ? 1 : FEW)) return reason('mailing-refused', { reply });
  const isHopeless = now - run.since > (sent ? PATIENCE_MS.started : PATIENCE_MS.unstarted);
  return isHopeless ? reason('refused-for-long', { reply }) : undefined;
}
