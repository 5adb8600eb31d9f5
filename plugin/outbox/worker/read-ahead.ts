// Where messages go as fast as cycles, a worker that has a mailing to itself reads many deliveries at once. The next
// cycles then read nothing. Their changes hold only where the rows are still as they were read, and if any is not, the
// cycle is rolled back and run with fresh reads.

import { hasRates } from '../store/rate-limits.js';
import type { Capacity, PoolState } from './capacity.js';
import type { Claim } from './claim.js';
import type { Candidate, Due } from './due.js';
import { isSameDelivery } from './lookahead.js';

export const READ_AHEAD_ROWS = 100;
/** This is how late a worker may notice another mailing, or a limit that another worker has met. */
const LONGEST_USE_MS = 100;

/** What a cycle has read. */
export interface Reading {
  /** No delivery is claimed twice from one reading, so its claims can share a token. */
  token: string;
  /** The database's time when it was read, and this process's just after that. */
  now: number;
  readAt: number;
  /** The most by which a time that is worked out from those two is behind. */
  lagMs: number;
  capacities: Capacity[];
  due: Due;
}

export interface ReadAhead {
  from: Reading;
  /** Its deliveries that are not yet claimed. */
  left: Candidate[];
}

/** What a cycle would have read, and the database's time, which is never later than the real one. */
export interface Known {
  from: Reading;
  now: number;
  capacities: Capacity[];
  due: Due;
}

/** Rates are shared through the database, and trouble must be stored there, so each needs a cycle that reads. */
export function isUntroubled({ pool, healthChange }: PoolState): boolean {
  return healthChange === undefined && !pool.backoffMs && !pool.runs.size && !hasRates(pool.transport);
}

export function knownFrom(readAhead: ReadAhead | undefined, pools: PoolState[]): Known | undefined {
  if (!readAhead || !pools.every(isUntroubled)) return undefined;
  const { from, left } = readAhead;
  const age = performance.now() - from.readAt;
  const now = from.now + Math.floor(age);
  const { headLength, nextAt } = from.due;
  if (age > LONGEST_USE_MS || now >= nextAt || left.length < headLength) return undefined;
  const due = { ...from.due, candidates: left.slice(0, headLength), later: left.slice(headLength) };
  const capacities = from.capacities.map((capacity, index) => ({ ...capacity, ...pools[index] }));
  return { from, now, capacities, due };
}

/** What is left for the next cycle, up to the first delivery that is to be skipped. */
export function leftOf({ candidates, later, suppressed }: Due, claims: Claim[]): Candidate[] {
  const isClaimed = ({ addressee }: Candidate): boolean => claims.some((claim) => isSameDelivery(claim, addressee));
  const left = candidates.filter((candidate) => !isClaimed(candidate)).concat(later);
  const end = suppressed.size ? left.findIndex((candidate) => suppressed.has(candidate)) : -1;
  return end < 0 ? left : left.slice(0, end);
}
