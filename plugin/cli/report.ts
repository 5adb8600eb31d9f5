import type { Command } from 'commander';
import { THE_OPERATOR } from '../app/access.js';
import type { App } from '../app/index.js';
import { firstOf } from '../base/iterables.js';
import { DELIVERY_STATES } from '../database/tables.js';
import type { Mailing } from '../outbox/mailing.js';
import { type Define, DONE, SOME_FAILED } from './command.js';
import type { Output } from './output.js';

export const WHO_DELIVERS = 'The site, or "pagepost work", delivers what is queued.';

function countsInWords({ counts }: Mailing): string {
  return DELIVERY_STATES.flatMap((state) =>
    counts[state] ? `${counts[state].toLocaleString('en')} ${state}` : [],
  ).join(', ');
}

export const localTime = (time: Date): string =>
  time.toLocaleString('en-GB', { dateStyle: 'medium', timeStyle: 'long' });

export function headline(mailing: Mailing): string {
  return `Mailing ${mailing.id}, "${mailing.subject}", is ${mailing.state}: ${countsInWords(mailing)}.`;
}

/** Those who were skipped were never to go out, and are listed with their reasons. */
export function exitStatusOf({ state, counts }: Mailing): number {
  return counts.failed + counts.unknown + counts.queued + counts.sending || state === 'cancelled' ? SOME_FAILED : DONE;
}

/** As text, `which` says whether to list every delivery or only those that ended otherwise than as sent. */
export async function printReport(app: App, output: Output, id: string, which: 'all' | 'exceptions'): Promise<Mailing> {
  const {
    progress: _progress,
    actions: _actions,
    controls: _controls,
    ...mailing
  } = await app.getReport(THE_OPERATOR, id);
  const { waiting, responses } = mailing;
  await output.result({ ...mailing, deliveries: await app.listDeliveries(THE_OPERATOR, id) }, async function* () {
    for (const only of which === 'all' ? [undefined] : (['skipped', 'failed', 'unknown'] as const)) {
      for await (const { state, email, reply } of await app.listDeliveries(THE_OPERATOR, id, { state: only }))
        yield `${state.padEnd(8)} ${email}  ${reply}`.trimEnd();
    }
    yield headline(mailing);
    if (waiting) yield `${waiting.reason}${waiting.until ? ` It waits until ${localTime(waiting.until)}.` : ''}`;
    if (waiting?.advice) yield waiting.advice;
    if (mailing.counts.queued && !/paused|held/.test(mailing.state)) yield WHO_DELIVERS;
    const came = Object.entries(responses).flatMap(([kind, count]) => (count ? `${kind} ${count}` : []));
    if (came.length) yield `Came back: ${came.join(', ')}.`;
    if (mailing.counts.unknown)
      yield `An unknown delivery may have arrived. Settle it with "pagepost resend ${mailing.id}" or "pagepost dismiss ${mailing.id}".`;
  });
  return mailing;
}

export function addReport(program: Command, define: Define): void {
  define(
    program.command('report <id>').description("show what became of a mailing's deliveries"),
    async ({ args: [id = ''], open, output }) => exitStatusOf(await printReport(await open(), output, id, 'all')),
  );
  define(program.command('mailings').description('list the latest 100 mailings'), async ({ open, output }) => {
    const { items: mailings } = await firstOf((await open()).listMailings(THE_OPERATOR), 100);
    await output.result(mailings, () =>
      mailings.length
        ? mailings.map((mailing) => `${localTime(mailing.createdAt)}  ${headline(mailing)}`)
        : ['There are no mailings.'],
    );
    return DONE;
  });
}
