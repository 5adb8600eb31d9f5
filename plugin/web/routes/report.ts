import { DELIVERY_STATES } from '../../database/tables.js';
import { countResponses, readResponses } from '../../mailbox/responses.js';
import { CONTROLS, type Control, control, controlsFor } from '../../outbox/control.js';
import type { Delivery, Mailing } from '../../outbox/mailing.js';
import { readProgress } from '../../outbox/progress.js';
import { type DeliveryFilter, readActions, readDeliveries } from '../../outbox/reports.js';
import { whyWaiting } from '../../outbox/waiting.js';
import { checkQuota } from '../../sending/caps.js';
import { showDuration } from '../../text/wording.js';
import { outcomeChart, progressBar } from '../chart.js';
import { toCsv } from '../csv.js';
import { redirectWith } from '../notices.js';
import { explain, explainRefusal } from '../plain-words.js';
import { firstOf, linkTo, numberIn, type Reply, type Route, type Visit } from '../route.js';
import { ownMailing } from './mailings.js';

const PAGE_SIZE = 50;
const WORDS: Record<Control | 'queue', { label: string; done: string }> = {
  queue: { label: 'Send', done: 'Queued' },
  pause: { label: 'Pause', done: 'Paused' },
  resume: { label: 'Resume', done: 'Started' },
  cancel: { label: 'Cancel the rest', done: 'Cancelled' },
  retry: { label: 'Retry the failed', done: 'Failed deliveries queued again' },
  resend: { label: 'Send the unknown again', done: 'Unknown deliveries queued again' },
  dismiss: { label: 'Dismiss the unknown', done: 'Unknown deliveries dismissed' },
};

const named = (visit: Visit): Promise<Mailing> => ownMailing(visit, visit.text('id'));

function filterOf(visit: Visit): DeliveryFilter {
  return { state: DELIVERY_STATES.find((state) => state === visit.text('state')), search: visit.text('search').trim(), after: numberIn(visit, 'after') };
}

function buttonsFor(mailing: Mailing, isWaiting: boolean): { name: Control; label: string }[] {
  const { state } = mailing;
  const resume = { scheduled: 'Send now', held: 'Send now', paused: 'Resume' }[state as string] ?? (isWaiting && 'Try again now');
  const cancel = state === 'scheduled' || state === 'held' ? 'Cancel' : WORDS.cancel.label;
  const labels: Partial<Record<Control, string | false>> = { resume, cancel };
  return controlsFor(mailing).flatMap((name) => (labels[name] === false ? [] : { name, label: labels[name] || WORDS[name].label }));
}

async function reportScreen(visit: Visit): Promise<Reply> {
  const { parts } = visit;
  const mailing = await named(visit);
  const { id, state, counts, sendAt, createdAt } = mailing;
  const filter = filterOf(visit);
  const { items, more } = await firstOf(readDeliveries(parts, mailing, filter), PAGE_SIZE);
  const [waiting, progress] = [await whyWaiting(parts, mailing), await readProgress(parts.database, mailing)];
  const responseOffset = numberIn(visit, 'responses');
  const responses = await readResponses(parts.database, id, { offset: responseOffset, limit: PAGE_SIZE + 1 });
  const bar = progressBar(counts);
  const link = (changes: object): string => linkTo(`mailings/${id}`, { state: filter.state, search: filter.search, ...changes });
  const isGrace = state === 'scheduled' && Number(sendAt) - Number(createdAt) <= parts.settings.screens.undoSeconds * 1000 + 60_000;
  const data = {
    ...{ mailing, filter, bar, waiting, isGrace },
    isMoving: !filter.search && (isGrace || state === 'queued' || state === 'sending' || counts.sending > 0),
    canSendAgain: mailing.kind === 'page' && !mailing.forgotten && visit.maySend,
    buttons: isGrace ? [] : buttonsFor(mailing, waiting !== null),
    chart: outcomeChart(progress.points, bar.total),
    rate: progress.perMinute && Math.max(1, Math.round(progress.perMinute)),
    timeLeft: progress.secondsLeft && !waiting?.until && showDuration(progress.secondsLeft),
    tabs: DELIVERY_STATES.filter((name) => counts[name] || name === filter.state).map((name) => ({ name, count: counts[name], href: link({ state: name }) })),
    all: link({ state: undefined }),
    deliveries: items.map((delivery) => ({ ...delivery, meaning: explain(delivery), hasCopy: delivery.state !== 'skipped' })),
    newer: filter.after && link({}),
    older: more && link({ after: items.at(-1)?.position }),
    responses: responses.slice(0, PAGE_SIZE).map((response) => ({ ...response, meaning: explainRefusal(response.reason) })),
    moreResponses: responses.length > PAGE_SIZE && link({ responses: responseOffset + PAGE_SIZE }),
    responseCounts: await countResponses(parts.database, id),
    actions: (await readActions(parts, id)).map((action) => ({ ...action, what: WORDS[action.what as Control].done })),
  };
  return { view: 'report', title: mailing.subject || '(no subject)', data };
}

async function applyControl(visit: Visit, name: Control): Promise<Mailing> {
  const { parts, sender } = visit;
  const { id } = await named(visit);
  const position = numberIn(visit, 'position');
  if (name === 'retry' || name === 'resend') await checkQuota(parts, sender);
  return control(parts, id, name, sender, position ? [position] : undefined).finally(parts.wake);
}

const CSV_COLUMNS = {
  Email: ({ email }) => email,
  Name: ({ name }) => name,
  State: ({ state }) => state,
  Meaning: explain,
  Reply: ({ reply }) => reply,
  Tries: ({ attempts }) => attempts,
  Time: ({ updatedAt }) => updatedAt.toISOString(),
} satisfies Record<string, (delivery: Delivery) => string | number>;

export const reportRoutes: Route[] = [
  {
    method: 'get',
    path: '/mailings/:id',
    access: 'reports',
    screen: reportScreen,
    async api(visit) {
      const { parts } = visit;
      const mailing = await named(visit);
      return {
        ...mailing,
        waiting: await whyWaiting(parts, mailing),
        progress: await readProgress(parts.database, mailing),
        responses: await countResponses(parts.database, mailing.id),
        actions: (await readActions(parts, mailing.id)).map((action) => ({ ...action, at: new Date(action.at) })),
      };
    },
  },
  {
    method: 'get',
    path: '/mailings/:id/deliveries',
    access: 'reports',
    async api(visit) {
      const { items, more } = await firstOf(readDeliveries(visit.parts, await named(visit), filterOf(visit)), 500);
      return { deliveries: items, more };
    },
  },
  {
    method: 'get',
    path: '/mailings/:id/deliveries.csv',
    access: 'reports',
    async screen(visit) {
      const mailing = await named(visit);
      return { download: toCsv(readDeliveries(visit.parts, mailing, filterOf(visit)), CSV_COLUMNS), filename: `mailing-${mailing.id}.csv`, type: 'csv' };
    },
  },
  {
    method: 'get',
    path: '/mailings/:id/responses',
    access: 'reports',
    api: async (visit) => ({ responses: await readResponses(visit.parts.database, (await named(visit)).id, { offset: numberIn(visit, 'offset'), limit: 500 }) }),
  },
  ...CONTROLS.map((name): Route => ({
    method: 'post',
    path: `/mailings/:id/${name}`,
    access: 'reports',
    api: (visit) => applyControl(visit, name),
    async screen(visit) {
      const { id, counts, kind } = await applyControl(visit, name);
      const isUndone = visit.text('undo') !== '' && kind === 'page' && !(counts.sent + counts.sending + counts.unknown);
      return isUndone ? redirectWith(visit, 'Undone. Nothing was sent.', 'compose', { again: id }) : redirectWith(visit, `${WORDS[name].done}.`, `mailings/${id}`);
    },
  })),
];
