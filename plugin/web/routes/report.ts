import { t } from '../../base/i18n.js';
import { firstOf } from '../../base/iterables.js';
import { toCsv } from '../../base/text/csv.js';
import type { Control } from '../../outbox/control.js';
import { CONTROLS } from '../../outbox/control.js';
import type { Delivery, Mailing } from '../../outbox/mailing.js';
import { explain } from '../explanations.js';
import { redirectWith } from '../notices.js';
import type { Route, RouteContext } from '../route.js';
import { numberIn } from '../route.js';
import { deliveryFilterIn, reportScreen } from '../screens/report.js';

const API_PAGE_SIZE = 500;

function applyControl(context: RouteContext, name: Control): Promise<Mailing> {
  return context.app.controlMailing(context.actor, context.text('id'), name, numberIn(context, 'position'));
}

function noticeAfter(name: Control): string {
  return {
    pause: t('Paused.'),
    resume: t('Started.'),
    cancel: t('Cancelled.'),
    retry: t('Failed deliveries queued again.'),
    resend: t('Unknown deliveries queued again.'),
    dismiss: t('Unknown deliveries dismissed.'),
  }[name];
}

function deliveriesIn(context: RouteContext): Promise<AsyncIterable<Delivery>> {
  return context.app.listDeliveries(context.actor, context.text('id'), deliveryFilterIn(context));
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
    api: ({ app, actor, text }) => app.getReport(actor, text('id')),
  },
  {
    method: 'get',
    path: '/mailings/:id/deliveries',
    access: 'reports',
    async api(context) {
      const { items, more } = await firstOf(await deliveriesIn(context), API_PAGE_SIZE);
      return { deliveries: items, more };
    },
  },
  {
    method: 'get',
    path: '/mailings/:id/deliveries.csv',
    access: 'reports',
    screen: async (context) => ({
      download: toCsv(await deliveriesIn(context), CSV_COLUMNS),
      filename: `mailing-${context.text('id')}.csv`,
      type: 'csv',
    }),
  },
  {
    method: 'get',
    path: '/mailings/:id/responses',
    access: 'reports',
    async api(context) {
      const all = await context.app.listResponses(context.actor, context.text('id'), numberIn(context, 'offset'));
      const { items, more } = await firstOf(all, API_PAGE_SIZE);
      return { responses: items, more };
    },
  },
  ...CONTROLS.map(
    (name): Route => ({
      method: 'post',
      path: `/mailings/:id/${name}`,
      access: 'reports',
      api: (context) => applyControl(context, name),
      async screen(context) {
        const { id, counts, kind } = await applyControl(context, name);
        const isUndone =
          context.text('undo') !== '' && kind === 'page' && !(counts.sent + counts.sending + counts.unknown);
        return isUndone
          ? redirectWith(context, t('Undone. Nothing was sent.'), 'compose', { again: id })
          : redirectWith(context, noticeAfter(name), `mailings/${id}`);
      },
    }),
  ),
];
