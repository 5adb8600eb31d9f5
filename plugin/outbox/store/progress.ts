import type { Database } from '../../database/database.js';
import type { MailingRow } from '../../database/tables.js';
import type { Mailing } from '../mailing.js';

/** A mailing's outcomes up to a moment. */
export interface Point {
  at: number;
  sent: number;
  failed: number;
  unknown: number;
}

export interface Progress {
  /** From the start to the present, or to the end. */
  points: Point[];
  perMinute: number | null;
  secondsLeft: number | null;
}

/** Progress is noted about this often for each doubling of a mailing's age. */
const POINTS = 30;
/** The rate is that of about this long before the last point. */
const RECENT_MS = 60_000;

export async function noteProgress(database: Database, now: number, mailings: MailingRow[]): Promise<void> {
  for (const { id, started_at, sent, failed, unknown } of mailings) {
    if (started_at === null) continue;
    const width = 1000 * 2 ** Math.ceil(Math.log2(Math.max(1, (now - started_at) / 1000 / POINTS)));
    const point = { mailing_id: id, at: now, sent, failed, unknown };
    const recent = database.queries
      .selectFrom('progress')
      .select('at')
      .where('mailing_id', '=', id)
      .where('at', '>', now - width + 100);
    if (await recent.executeTakeFirst()) continue;
    await database.transaction((db) => database.insertIfNew(db.insertInto('progress').values(point)));
  }
}

export async function readProgress(
  { queries }: Database,
  { id, state, counts, updatedAt }: Mailing,
): Promise<Progress> {
  const { started_at: start } = await queries
    .selectFrom('mailings')
    .select('started_at')
    .where('id', '=', id)
    .executeTakeFirstOrThrow();
  if (start === null) return { points: [], perMinute: null, secondsLeft: null };
  const { sent, failed, unknown } = counts;
  const first = { at: start, sent: 0, failed: 0, unknown: 0 };
  const last = { at: Math.max(state === 'sending' ? Date.now() : 0, updatedAt.getTime()), sent, failed, unknown };
  const noted = queries.selectFrom('progress').select(['at', 'sent', 'failed', 'unknown']).where('mailing_id', '=', id);
  const points = [first, ...(await noted.where('at', '<', last.at).orderBy('at').execute()), last];

  const ended = (point: Point): number => point.sent + point.failed + point.unknown;
  const since = (state === 'sending' && points.findLast(({ at }) => at < last.at - RECENT_MS)) || first;
  const perMinute = last.at - since.at < 1000 ? 0 : ((ended(last) - ended(since)) * 60_000) / (last.at - since.at);
  if (perMinute <= 0) return { points, perMinute: null, secondsLeft: null };
  return {
    points,
    perMinute,
    secondsLeft: state === 'sending' ? Math.ceil(((counts.queued + counts.sending) * 60) / perMinute) : null,
  };
}
