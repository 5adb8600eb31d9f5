import type { Command } from 'commander';
import { THE_OPERATOR } from '../app/access.js';
import { toArray } from '../base/iterables.js';
import type { Series, SeriesRun } from '../series/store.js';
import { type Define, DONE, SOME_FAILED } from './command.js';
import { localTime, WHO_DELIVERS } from './report.js';

const headline = ({ id, subject, state, schedule }: Series): string =>
  `Series ${id}, "${subject}", is ${state}. ${schedule}.`;

export function nextLines({ next }: Pick<Series, 'next'>): string[] {
  return next.map((time) => `Next: ${localTime(time)}`);
}

export function seriesLines(series: Series): string[] {
  return [
    headline(series),
    `To ${series.audience}.`,
    ...nextLines(series),
    ...(series.waiting ? [series.waiting] : []),
  ];
}

function runLine({ at, outcome, mailing, reason }: SeriesRun): string {
  return [localTime(at), outcome.padEnd(9), mailing && `mailing ${mailing}`, reason].filter(Boolean).join('  ');
}

export function addSeries(program: Command, define: Define): void {
  const series = program.command('series').description('manage the pages that are sent again and again');
  define(series.command('list').description('list the series'), async ({ open, output }) => {
    const all = await toArray((await open()).listSeries(THE_OPERATOR));
    await output.result(all, () => (all.length ? all.map(headline) : ['There are no series.']));
    return DONE;
  });
  define(
    series.command('show <id>').description('show a series, with its next times and its latest runs'),
    async ({ args: [id = ''], open, output }) => {
      const found = await (await open()).getSeries(THE_OPERATOR, id);
      await output.result(found, () => [...seriesLines(found), ...found.runs.map(runLine)]);
      return DONE;
    },
  );
  for (const [name, meaning] of [
    ['pause', 'stop its runs for now'],
    ['resume', 'go on from its next time'],
  ] as const) {
    define(series.command(`${name} <id>`).description(meaning), async ({ args: [id = ''], open, output }) => {
      const changed = await (await open())[`${name}Series`](THE_OPERATOR, id);
      await output.result(changed, () => seriesLines(changed));
      return DONE;
    });
  }
  define(
    series.command('delete <id>').description('delete a series; its mailings stay'),
    async ({ args: [id = ''], open, output }) => {
      await (await open()).deleteSeries(THE_OPERATOR, id);
      await output.result({ id, state: 'deleted' }, () => [`Series ${id} is deleted.`]);
      return DONE;
    },
  );
  define(series.command('run <id>').description('queue one run now'), async ({ args: [id = ''], open, output }) => {
    const run = await (await open()).runSeries(THE_OPERATOR, id);
    await output.result(run, () => [runLine(run), ...(run.mailing ? [WHO_DELIVERS] : [])]);
    return run.outcome === 'failed' ? SOME_FAILED : DONE;
  });
}
