import { showDuration } from '../../base/text/wording.js';
import { DELIVERY_STATES } from '../../database/tables.js';
import { countResponses, readResponses } from '../../mailbox/responses.js';
import { type Control, controlsFor } from '../../outbox/control.js';
import type { Delivery, Mailing } from '../../outbox/mailing.js';
import { type DeliveryFilter, readActions, readDeliveries } from '../../outbox/store/mailings.js';
import { readProgress } from '../../outbox/store/progress.js';
import { whyWaiting } from '../../outbox/waiting.js';
import { outcomeChart, progressBar } from '../chart.js';
import { explain, explainRefusal } from '../explanations.js';
import { choiceIn, firstOf, linkTo, numberIn, type RouteContext, type RouteResult } from '../route.js';
import { ownMailing } from './mailings.js';

const PAGE_SIZE = 50;
export const WORDS: Record<Control | 'queue', { label: string; done: string }> = {
  queue: { label: 'Send', done: 'Queued' },
  pause: { label: 'Pause', done: 'Paused' },
  resume: { label: 'Resume', done: 'Started' },
  cancel: { label: 'Cancel the rest', done: 'Cancelled' },
  retry: { label: 'Retry the failed', done: 'Failed deliveries queued again' },
  resend: { label: 'Send the unknown again', done: 'Unknown deliveries queued again' },
  dismiss: { label: 'Dismiss the unknown', done: 'Unknown deliveries dismissed' },
};

const ROW_CONTROLS = [
  { state: 'failed', name: 'retry', label: 'Retry' },
  { state: 'unknown', name: 'resend', label: 'Send it again' },
  { state: 'unknown', name: 'dismiss', label: 'Dismiss' },
] as const;

export const named = (context: RouteContext): Promise<Mailing> => ownMailing(context, context.text('id'));

export function filterOf(context: RouteContext): DeliveryFilter {
  return {
    state: choiceIn(context, 'state', DELIVERY_STATES),
    search: context.text('search').trim(),
    after: numberIn(context, 'after'),
  };
}

function buttonsFor(mailing: Mailing, isWaiting: boolean): { name: Control; label: string }[] {
  const { state } = mailing;
  const resume =
    { scheduled: 'Send now', held: 'Send now', paused: 'Resume' }[state as string] ?? (isWaiting && 'Try again now');
  const cancel = state === 'scheduled' || state === 'held' ? 'Cancel' : WORDS.cancel.label;
  const labels: Partial<Record<Control, string | false>> = { resume, cancel };
  return controlsFor(mailing).flatMap((name) =>
    labels[name] === false ? [] : { name, label: labels[name] || WORDS[name].label },
  );
}

function rowControls(mailing: Mailing, { state }: Delivery): { name: Control; label: string }[] {
  return ROW_CONTROLS.filter((row) => row.state === state && controlsFor(mailing).includes(row.name));
}

function figuresFor({ counts }: Mailing, responses: Record<'bounce' | 'reply' | 'complaint', number>): object[] {
  const all = { ...counts, ...responses, queued: counts.queued + counts.sending };
  const labels = {
    sent: 'Sent',
    queued: 'To go',
    failed: 'Failed',
    unknown: 'Unknown',
    skipped: 'Skipped',
    bounce: 'Bounced',
    complaint: 'Complained',
    reply: 'Replied',
  };
  return Object.entries(labels)
    .map(([name, label]) => ({ name, label, count: all[name as keyof typeof labels] }))
    .filter(({ name, count }) => count || name === 'sent');
}

export async function reportScreen(context: RouteContext): Promise<RouteResult> {
  const { parts } = context;
  const mailing = await named(context);
  const { id, state, counts, sendAt, createdAt } = mailing;
  const filter = filterOf(context);
  const { items, more } = await firstOf(readDeliveries(parts, mailing, filter), PAGE_SIZE);
  const [waiting, progress] = [await whyWaiting(parts, mailing), await readProgress(parts.database, mailing)];
  const responseOffset = numberIn(context, 'responses');
  const responses = await readResponses(parts.database, id, { offset: responseOffset, limit: PAGE_SIZE + 1 });
  const bar = progressBar(counts);
  const link = (changes: object): string =>
    linkTo(`mailings/${id}`, { state: filter.state, search: filter.search, ...changes });
  const isGrace =
    state === 'scheduled' && Number(sendAt) - Number(createdAt) <= parts.settings.screens.undoSeconds * 1000 + 60_000;
  const responseCounts = await countResponses(parts.database, id);
  const data = {
    ...{ mailing, filter, bar, waiting, isGrace },
    graceLeft: showDuration(Math.max(1, (Number(sendAt) - Date.now()) / 1000)),
    figures: figuresFor(mailing, responseCounts),
    isMoving: !filter.search && (isGrace || state === 'queued' || state === 'sending' || counts.sending > 0),
    canSendAgain: !isGrace && mailing.kind === 'page' && !mailing.forgotten && context.maySend,
    buttons: isGrace ? [] : buttonsFor(mailing, waiting !== null),
    chart: outcomeChart(progress.points, bar.total),
    rate: progress.perMinute && Math.max(1, Math.round(progress.perMinute)),
    timeLeft: progress.secondsLeft && !waiting?.until && showDuration(progress.secondsLeft),
    tabs: DELIVERY_STATES.filter((name) => counts[name] || name === filter.state).map((name) => ({
      name,
      count: counts[name],
      href: link({ state: name }),
    })),
    all: link({ state: undefined }),
    deliveries: items.map((delivery) => ({
      ...delivery,
      meaning: explain(delivery),
      hasCopy: delivery.state !== 'skipped',
      controls: rowControls(mailing, delivery),
    })),
    newer: filter.after && link({}),
    older: more && link({ after: items.at(-1)?.position }),
    responses: responses
      .slice(0, PAGE_SIZE)
      .map((response) => ({ ...response, meaning: explainRefusal(response.reason) })),
    moreResponses: responses.length > PAGE_SIZE && link({ responses: responseOffset + PAGE_SIZE }),
    actions: (await readActions(parts, id)).map((action) => ({ ...action, what: WORDS[action.what as Control].done })),
  };
  return { view: 'report', title: mailing.subject || '(no subject)', data };
}
