import type { Report } from '../../app/use-cases/mailings.js';
import { t, translated } from '../../base/i18n.js';
import { firstOf } from '../../base/iterables.js';
import { showDuration } from '../../base/text/wording.js';
import { DELIVERY_STATES } from '../../database/tables.js';
import type { Control } from '../../outbox/control.js';
import type { Delivery } from '../../outbox/mailing.js';
import type { DeliveryFilter } from '../../outbox/store/deliveries.js';
import { outcomeChart, progressBar } from '../chart.js';
import { explain, explainRefusal } from '../explanations.js';
import { modeLabel } from '../labels.js';
import type { RouteContext, RouteResult } from '../route.js';
import { choiceIn, linkTo, numberIn } from '../route.js';

const PAGE_SIZE = 50;

interface Button {
  name: Control;
  label: string;
}

function describeAction(action: string, who: string): string | undefined {
  return {
    queue: t('Queued by {who}', { who }),
    pause: t('Paused by {who}', { who }),
    resume: t('Started by {who}', { who }),
    cancel: t('Cancelled by {who}', { who }),
    retry: t('Failed deliveries queued again by {who}', { who }),
    resend: t('Unknown deliveries queued again by {who}', { who }),
    dismiss: t('Unknown deliveries dismissed by {who}', { who }),
  }[action];
}

function describeMailing({ kind, audience, mode }: Report): string {
  if (mode === 'live')
    return kind === 'test' ? t('A test to {audience}', { audience }) : t('To {audience}', { audience });
  const values = { audience, mode: modeLabel(mode) };
  return kind === 'test'
    ? t('A test to {audience}, in the mode “{mode}”', values)
    : t('To {audience}, in the mode “{mode}”', values);
}

export function deliveryFilterIn(context: RouteContext): DeliveryFilter {
  return {
    state: choiceIn(context, 'state', DELIVERY_STATES),
    search: context.text('search').trim(),
    after: numberIn(context, 'after'),
  };
}

function buttonsFor({ state, waiting, controls }: Report): Button[] {
  const isUnstarted = state === 'scheduled' || state === 'held';
  const resume = state === 'paused' ? t('Resume') : waiting && t('Try again now');
  const labels = {
    pause: t('Pause'),
    resume: isUnstarted ? t('Send now') : resume,
    cancel: isUnstarted ? t('Cancel') : t('Cancel the rest'),
    retry: t('Retry the failed'),
    resend: t('Send the unknown again'),
    dismiss: t('Dismiss the unknown'),
  };
  return controls.flatMap((name) => (labels[name] ? { name, label: labels[name] } : []));
}

function rowButtonsFor({ controls }: Report, { state }: Delivery): Button[] {
  const all = [
    { state: 'failed', name: 'retry', label: t('Retry') },
    { state: 'unknown', name: 'resend', label: t('Send it again') },
    { state: 'unknown', name: 'dismiss', label: t('Dismiss') },
  ] as const;
  return all.filter((button) => button.state === state && controls.includes(button.name));
}

function figuresFor({ counts, responses }: Report): object[] {
  return [
    { name: 'sent', label: t('Sent'), count: counts.sent },
    { name: 'queued', label: t('To go'), count: counts.queued + counts.sending },
    { name: 'failed', label: t('Failed'), count: counts.failed },
    { name: 'unknown', label: t('Unknown'), count: counts.unknown },
    { name: 'skipped', label: t('Skipped'), count: counts.skipped },
    { name: 'bounce', label: t('Bounced'), count: responses.bounce },
    { name: 'complaint', label: t('Complained'), count: responses.complaint },
    { name: 'reply', label: t('Replied'), count: responses.reply },
  ].filter(({ name, count }) => count || name === 'sent');
}

export async function reportScreen(context: RouteContext): Promise<RouteResult> {
  const { app, actor } = context;
  const mailing = await app.getReport(actor, context.text('id'));
  const { id, state, counts, sendAt, createdAt, waiting, progress } = mailing;
  const filter = deliveryFilterIn(context);
  const deliveries = await firstOf(await app.listDeliveries(actor, id, filter), PAGE_SIZE);
  const responseOffset = numberIn(context, 'responses');
  const responses = await firstOf(await app.listResponses(actor, id, responseOffset), PAGE_SIZE);
  const bar = progressBar(counts);
  const link = (changes: object): string =>
    linkTo(`mailings/${id}`, { state: filter.state, search: filter.search, ...changes });
  const isGrace =
    state === 'scheduled' && Number(sendAt) - Number(createdAt) <= app.site.screens.undoSeconds * 1000 + 60_000;
  const canSendAgain = !isGrace && mailing.kind === 'page' && !mailing.forgotten && actor.maySend;
  const data = {
    ...{ mailing, filter, bar, waiting, isGrace },
    about: describeMailing(mailing),
    graceLeft: showDuration(Math.max(1, (Number(sendAt) - Date.now()) / 1000)),
    figures: figuresFor(mailing),
    isMoving: !filter.search && (isGrace || state === 'queued' || state === 'sending' || counts.sending > 0),
    canSendAgain,
    canSendToNew: canSendAgain && counts.sent > 0,
    buttons: isGrace ? [] : buttonsFor(mailing),
    chart: outcomeChart(progress.points, bar.total),
    rate: progress.perMinute && Math.max(1, Math.round(progress.perMinute)),
    timeLeft: progress.secondsLeft && !waiting?.until && showDuration(progress.secondsLeft),
    tabs: DELIVERY_STATES.filter((name) => counts[name] || name === filter.state).map((name) => ({
      name,
      count: counts[name],
      href: link({ state: name }),
    })),
    all: link({ state: undefined }),
    deliveries: deliveries.items.map((delivery) => ({
      ...delivery,
      meaning: explain(delivery),
      hasCopy: delivery.state !== 'skipped',
      controls: rowButtonsFor(mailing, delivery),
    })),
    newer: filter.after && link({}),
    older: deliveries.more && link({ after: deliveries.items.at(-1)?.position }),
    responses: responses.items.map((response) => ({ ...response, meaning: explainRefusal(response.reason) })),
    moreResponses: responses.more && link({ responses: responseOffset + PAGE_SIZE }),
    actions: mailing.actions.map(({ at, what, who }) => ({ at, text: describeAction(what, translated(who)) })),
  };
  return { view: 'report', title: mailing.subject || t('(no subject)'), data };
}
