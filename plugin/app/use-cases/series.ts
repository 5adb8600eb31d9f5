import { PagepostError } from '../../base/error.js';
import { t } from '../../base/i18n.js';
import { validate } from '../../base/validate.js';
import type { Warning } from '../../base/warning.js';
import type { Form } from '../../sending/form/form.js';
import { type SeriesRequest, seriesRequest } from '../../series/definition.js';
import { describeRecurrence } from '../../series/describe.js';
import { formOfSeries, repeatingOf } from '../../series/form.js';
import { planOf, saveSeries } from '../../series/save.js';
import {
  readRuns,
  readSeriesRow,
  readSeriesRows,
  removeSeries,
  type Series,
  type SeriesRun,
  setPaused,
  toSeries,
} from '../../series/store.js';
import { runNow } from '../../series/turn.js';
import type { Actor } from '../access.js';
import { requireAccess } from '../access.js';
import { ownerOf, ownSeries, refuseIfHeldByAdmin, saveForm } from '../own-series.js';
import type { Services } from '../services.js';

export interface SeriesWithRuns extends Series {
  /** The latest, newest first. */
  runs: SeriesRun[];
}

const RUNS_SHOWN = 50;

/** Stores a series: a request of the operator's, or a form. With `id`, or the form's `series`, it replaces that one. */
export async function storeSeries(
  services: Services,
  actor: Actor,
  input: { request: SeriesRequest; id?: string } | { form: Form },
  { onWarnings }: { onWarnings?(warnings: Warning[]): void } = {},
): Promise<Series> {
  requireAccess(services, actor, 'form' in input ? 'send' : 'operator');
  const { database } = services;
  if ('form' in input) return saveForm(services, actor, input.form, input.form.idempotencyKey || undefined);
  const { repeat, onlyIfChanged, showChanges, ...request } = validate(seriesRequest, input.request, 'bad-request');
  const replaces = input.id === undefined ? undefined : await readSeriesRow(database, input.id);
  const series = {
    repeat,
    onlyIfChanged,
    showChanges,
    request,
    replaces,
    onWarnings,
    owner: ownerOf(actor),
    eachFiles: [],
  };
  return toSeries(database, await readSeriesRow(database, await saveSeries(services, series)));
}

/** The rule in words and its next few times, for a form or a request that repeats. */
export async function planSeries(
  services: Services,
  actor: Actor,
  input: { request: Pick<SeriesRequest, 'repeat' | 'sendAt' | 'timeZone'> } | { form: Form },
): Promise<Pick<Series, 'schedule' | 'next'> | undefined> {
  requireAccess(services, actor, 'send');
  const given =
    'form' in input
      ? { ...input.form, timeZone: input.form.timeZone || undefined, repeat: repeatingOf(input.form)?.repeat ?? '' }
      : input.request;
  if (!given.repeat) return undefined;
  const replaces =
    'form' in input && input.form.series ? await ownSeries(services, actor, input.form.series) : undefined;
  const plan = await planOf(services, given, replaces);
  return { schedule: describeRecurrence(plan), next: plan.times.map((time) => new Date(time)) };
}

/** The actor's own series, or everybody's for an admin, newest first. */
export async function* listSeries(services: Services, actor: Actor): AsyncGenerator<Series> {
  requireAccess(services, actor, 'reports');
  for (const row of await readSeriesRows(services.database, actor.isAdmin ? undefined : actor.id))
    yield await toSeries(services.database, row);
}

export async function getSeries(services: Services, actor: Actor, id: string): Promise<SeriesWithRuns> {
  const series = await toSeries(services.database, await ownSeries(services, actor, id));
  return { ...series, runs: await readRuns(services.database, id, RUNS_SHOWN) };
}

/** The form that edits a series. Whoever saves it becomes the owner. */
export async function getSeriesForm(services: Services, actor: Actor, id: string): Promise<Form> {
  requireAccess(services, actor, 'send');
  return formOfSeries(services, actor, await ownSeries(services, actor, id));
}

export async function pauseSeries(services: Services, actor: Actor, id: string): Promise<Series> {
  await ownSeries(services, actor, id);
  await setPaused(services.database, id, { byAdmin: actor.isAdmin });
  return getSeries(services, actor, id);
}

export async function resumeSeries(services: Services, actor: Actor, id: string): Promise<Series> {
  refuseIfHeldByAdmin(await ownSeries(services, actor, id), actor);
  await setPaused(services.database, id, undefined);
  services.wake();
  return getSeries(services, actor, id);
}

/** Queues one run now, with the owner's rights, unless it is passed over. */
export async function runSeries(services: Services, actor: Actor, id: string): Promise<SeriesRun> {
  const row = await ownSeries(services, actor, id);
  refuseIfHeldByAdmin(row, actor);
  if (row.state === 'ended')
    throw new PagepostError('bad-request', t('This series has ended. Edit it to give it new times.'));
  return runNow(services, id);
}

export async function deleteSeries(services: Services, actor: Actor, id: string): Promise<void> {
  await ownSeries(services, actor, id);
  await removeSeries(services.database, id);
}
