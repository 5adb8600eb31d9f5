// The state of the whole outbox, for the Status screen and for monitors.
import type { Database } from '../../database/database.js';

export interface QueueFigures {
  /** How many deliveries are queued in mailings that have started, or should have. */
  depth: number;
  /** When the oldest of those mailings was to start. */
  since: Date | null;
  /** Since when something has been due that a worker could take: a delivery, or a series' run. */
  dueSince: Date | null;
}

export interface Rate {
  count: number;
  /** Of the messages that were sent, from 0 to 1. */
  rate: number;
  /** Where providers start to act. */
  threshold: number;
}

export interface RecentRates {
  days: number;
  sent: number;
  bounces: Rate;
  complaints: Rate;
}

/** Amazon SES reviews an account at these, and Gmail asks senders to stay under the second. */
const THRESHOLDS = { bounces: 0.05, complaints: 0.001 };
const RECENT_DAYS = 30;

const earliest = (times: number[]): Date | null => (times.length ? new Date(Math.min(...times)) : null);

export async function readQueue({ queries }: Database, now: number): Promise<QueueFigures> {
  const open = await queries
    .selectFrom('mailings')
    .select(['id', 'status', 'queued', 'created_at', 'send_at'])
    .where('status', 'in', ['active', 'scheduled', 'paused', 'held'])
    .where('queued', '>', 0)
    .execute();
  const started = open
    .map((row) => ({ ...row, start: row.send_at ?? row.created_at }))
    .filter(({ start }) => start <= now);
  const series = await queries.selectFrom('series').select('next_at').where('next_at', '<=', now).execute();
  const due = series.map(({ next_at }) => next_at ?? now);
  for (const { id, status, start } of started) {
    const waiting = queries
      .selectFrom('deliveries')
      .select('due_at')
      .where((where) => where.and({ mailing_id: id, state: 'queued' }));
    const first = /^(active|scheduled)$/.test(status)
      ? await waiting.orderBy('due_at').limit(1).executeTakeFirst()
      : undefined;
    if (first && first.due_at <= now) due.push(Math.max(start, first.due_at));
  }
  return {
    depth: started.reduce((sum, { queued }) => sum + queued, 0),
    since: earliest(started.map(({ start }) => start)),
    dueSince: earliest(due),
  };
}

/** For the mailings of the last days: how many of those who were sent one bounced for good, or complained. */
export async function readRates({ queries }: Database, now: number): Promise<RecentRates> {
  const recent = queries
    .selectFrom('mailings')
    .where('started_at', '>', now - RECENT_DAYS * 86_400_000)
    .where('forgotten', '=', 0);
  const sent = Number((await recent.select(({ fn }) => fn.sum('sent').as('total')).executeTakeFirstOrThrow()).total);
  async function rateOf(threshold: number, which: { kind: 'bounce'; hard: 1 } | { kind: 'complaint' }): Promise<Rate> {
    const rows = await queries
      .selectFrom('responses')
      .select(({ fn }) => fn.count('position').distinct().as('count'))
      .where((where) => where.and(which))
      .where('mailing_id', 'in', recent.select('id'))
      .groupBy('mailing_id')
      .execute();
    const count = rows.reduce((sum, row) => sum + Number(row.count), 0);
    return { count, rate: sent ? count / sent : 0, threshold };
  }
  return {
    days: RECENT_DAYS,
    sent,
    bounces: await rateOf(THRESHOLDS.bounces, { kind: 'bounce', hard: 1 }),
    complaints: await rateOf(THRESHOLDS.complaints, { kind: 'complaint' }),
  };
}
