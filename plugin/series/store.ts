import { shownAudience } from '../audience/summary.js';
import { PagepostError } from '../base/error.js';
import { t } from '../base/i18n.js';
import { shownName, shownReason, storedCode, wordingOf } from '../base/reasons.js';
import type { Database } from '../database/database.js';
import type { SeriesRow, SeriesRunRow } from '../database/tables.js';
import type { Person } from '../outbox/mailing.js';
import type { Definition, Repeating } from './definition.js';
import { describeRecurrence } from './describe.js';
import { type Recurrence, timesAfter, timesOf } from './recurrence.js';

/** What came of one of a series' times. */
export interface SeriesRun {
  /** The time that it was for. */
  at: Date;
  /** `held` is a mailing that was too late to go unasked, and `missed` a time that passed without a run. */
  outcome: SeriesRunRow['outcome'];
  /** The id of its mailing, if it made one. */
  mailing: string | null;
  reason: string;
  reasonCode: string | null;
}

/** A stored request that makes a mailing again and again. */
export interface Series extends Recurrence, Repeating {
  id: string;
  state: SeriesRow['state'];
  /** The next few times. */
  next: Date[];
  /** The rule, in words. */
  schedule: string;
  page: string;
  subject: string;
  /** In words. */
  audience: string;
  owner: Person;
  /** Why a run that is due has not started. */
  waiting: string | null;
  lastRun: SeriesRun | null;
  createdAt: Date;
}

export const TIMES_SHOWN = 5;

export const definitionOf = (row: SeriesRow): Definition => JSON.parse(row.data);

export function noSuchSeries(id: string): PagepostError {
  return new PagepostError('not-found', t('There is no series "{id}".', { id }));
}

export async function readSeriesRow({ queries }: Database, id: string): Promise<SeriesRow> {
  const row = await queries.selectFrom('series').selectAll().where('id', '=', id).executeTakeFirst();
  if (!row) throw noSuchSeries(id);
  return row;
}

/** Newest first. */
export function readSeriesRows({ queries }: Database, ownerId?: string): Promise<SeriesRow[]> {
  const all = queries.selectFrom('series').selectAll().orderBy('created_at', 'desc').orderBy('id');
  return (ownerId === undefined ? all : all.where('owner_id', '=', ownerId)).execute();
}

export function toRun({ slot, outcome, mailing_id, reason, reason_data }: SeriesRunRow): SeriesRun {
  return {
    at: new Date(slot),
    outcome,
    mailing: mailing_id,
    reason: shownReason(reason, reason_data),
    reasonCode: storedCode(reason_data),
  };
}

/** Newest first. */
export async function readRuns({ queries }: Database, id: string, most: number): Promise<SeriesRun[]> {
  const query = queries.selectFrom('series_runs').selectAll().where('series_id', '=', id);
  return (await query.orderBy('number', 'desc').limit(most).execute()).map(toRun);
}

export async function toSeries(database: Database, row: SeriesRow): Promise<Series> {
  const audience = shownAudience(row.audience, row.audience_data);
  const { id, state, subject, next_at: nextAt } = row;
  const definition = definitionOf(row);
  const { repeat, start, timeZone, onlyIfChanged, showChanges, owner, request } = definition;
  const times = state === 'active' && nextAt ? timesAfter(await timesOf(definition), nextAt - 1, TIMES_SHOWN) : [];
  const [lastRun = null] = await readRuns(database, id, 1);
  return {
    id,
    state,
    next: times.map((time) => new Date(time)),
    schedule: describeRecurrence(definition),
    ...{ page: request.page, subject, audience, repeat, start, timeZone, onlyIfChanged, showChanges },
    owner: { id: owner.id, name: shownName(owner.name) },
    waiting: state === 'active' && row.waiting ? wordingOf(JSON.parse(row.waiting)) : null,
    lastRun,
    createdAt: new Date(row.created_at),
  };
}

/** Pauses or resumes. The times that pass meanwhile are not made up for. */
export async function setPaused(
  database: Database,
  id: string,
  pause: { byAdmin: boolean } | undefined,
): Promise<void> {
  const row = await readSeriesRow(database, id);
  if (row.state === 'ended' || (!pause && row.state === 'active')) return;
  const next = pause ? undefined : (await timesOf(definitionOf(row)))(await database.now());
  const state = pause ? 'paused' : next ? 'active' : 'ended';
  const change = {
    state,
    next_at: next ?? null,
    waiting: '',
    retry_at: 0,
    paused_by_admin: Number(pause ? pause.byAdmin || row.paused_by_admin : 0),
  } as const;
  await database.transaction((db) => db.updateTable('series').set(change).where('id', '=', id).execute());
}

/** Its mailings stay. */
export async function removeSeries(database: Database, id: string): Promise<void> {
  await database.transaction(async (db) => {
    await db.deleteFrom('series').where('id', '=', id).execute();
    await db.deleteFrom('series_runs').where('series_id', '=', id).execute();
    await db.deleteFrom('series_copies').where('series_id', '=', id).execute();
    await db.deleteFrom('blobs').where('owner', '=', id).execute();
  });
}
