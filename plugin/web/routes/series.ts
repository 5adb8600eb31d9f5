import { t } from '../../base/i18n.js';
import { toArray } from '../../base/iterables.js';
import { formatLocale } from '../../base/text/wording.js';
import { validate } from '../../base/validate.js';
import { formSchema } from '../../sending/form/form.js';
import type { Series, SeriesRun } from '../../series/store.js';
import { redirectWith } from '../notices.js';
import type { Route, RouteContext, RouteResult } from '../route.js';

/** By the series' own clock, as its rule is, and not by the browser's. */
function showTime(time: Date, timeZone: string): string {
  const date = { day: 'numeric', month: 'short', year: 'numeric' } as const;
  return time.toLocaleString(formatLocale(), {
    ...date,
    hour: '2-digit',
    minute: '2-digit',
    timeZone,
    timeZoneName: 'short',
  });
}

function runData(run: SeriesRun, timeZone: string): object {
  const labels = {
    queued: t('Mailed'),
    held: t('Held'),
    unchanged: t('Unchanged'),
    busy: t('Passed over'),
    missed: t('Missed'),
    failed: t('Not sent'),
  };
  const looks = {
    queued: 'sent',
    held: 'held',
    unchanged: 'skipped',
    busy: 'skipped',
    missed: 'unknown',
    failed: 'failed',
  };
  return { ...run, at: showTime(run.at, timeZone), label: labels[run.outcome], look: looks[run.outcome] };
}

function seriesData(series: Series): object {
  const { state, lastRun, timeZone } = series;
  const next = series.next.map((time) => showTime(time, timeZone));
  const label = { active: t('Active'), paused: t('Paused'), ended: t('Ended') }[state];
  const look = { active: 'sending', paused: 'paused', ended: 'skipped' }[state];
  return { ...series, label, look, next, nextRun: next[0], lastRun: lastRun && runData(lastRun, timeZone) };
}

function change(name: string, apply: (context: RouteContext) => Promise<object>, notice: () => string): Route {
  return {
    method: 'post',
    path: `/series/:id/${name}`,
    access: 'reports',
    api: apply,
    async screen(context) {
      await apply(context);
      return redirectWith(context, notice(), name === 'delete' ? 'series' : `series/${context.text('id')}`);
    },
  };
}

async function seriesScreen({ app, actor, text }: RouteContext, view: string): Promise<RouteResult> {
  const series = await app.getSeries(actor, text('id'));
  const runs = series.runs.map((run) => runData(run, series.timeZone));
  return { view, title: series.subject, data: { series: seriesData(series), runs } };
}

export const seriesRoutes: Route[] = [
  {
    method: 'get',
    path: '/series',
    access: 'reports',
    api: async ({ app, actor }) => ({ series: await toArray(app.listSeries(actor)) }),
    screen: async ({ app, actor }) => ({
      view: 'series-list',
      title: t('Series'),
      data: { all: (await toArray(app.listSeries(actor))).map(seriesData) },
    }),
  },
  {
    method: 'post',
    path: '/series',
    access: 'send',
    takesFiles: true,
    api: ({ app, actor, fields }) => app.storeSeries(actor, { form: validate(formSchema, fields, 'bad-request') }),
  },
  {
    method: 'get',
    path: '/series/:id',
    access: 'reports',
    api: ({ app, actor, text }) => app.getSeries(actor, text('id')),
    screen: (context) => seriesScreen(context, 'series'),
  },
  {
    method: 'get',
    path: '/series/:id/form',
    access: 'send',
    api: ({ app, actor, text }) => app.getSeriesForm(actor, text('id')),
  },
  {
    method: 'get',
    path: '/series/:id/delete',
    access: 'reports',
    screen: (context) => seriesScreen(context, 'series-delete'),
  },
  change(
    'pause',
    ({ app, actor, text }) => app.pauseSeries(actor, text('id')),
    () => t('The series is paused.'),
  ),
  change(
    'resume',
    ({ app, actor, text }) => app.resumeSeries(actor, text('id')),
    () => t('The series goes on.'),
  ),
  change(
    'delete',
    ({ app, actor, text }) => app.deleteSeries(actor, text('id')).then(() => ({})),
    () => t('The series is deleted.'),
  ),
  {
    method: 'post',
    path: '/series/:id/run',
    access: 'reports',
    api: ({ app, actor, text }) => app.runSeries(actor, text('id')),
    async screen(context) {
      const { mailing, reason } = await context.app.runSeries(context.actor, context.text('id'));
      return mailing
        ? { redirect: `mailings/${mailing}` }
        : redirectWith(context, `${t('Nothing was sent.')} ${reason}`, `series/${context.text('id')}`);
    },
  },
];
