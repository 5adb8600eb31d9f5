import { toCsv } from '../../base/text/csv.js';
import { countResponses, readResponses } from '../../mailbox/responses.js';
import { CONTROLS, type Control, control } from '../../outbox/control.js';
import type { Delivery, Mailing } from '../../outbox/mailing.js';
import { readActions, readDeliveries } from '../../outbox/store/mailings.js';
import { readProgress } from '../../outbox/store/progress.js';
import { whyWaiting } from '../../outbox/waiting.js';
import { checkQuota } from '../../sending/caps.js';
import { explain } from '../explanations.js';
import { redirectWith } from '../notices.js';
import { firstOf, numberIn, type Route, type RouteContext } from '../route.js';

import { filterOf, named, reportScreen, WORDS } from './report-screen.js';

async function applyControl(context: RouteContext, name: Control): Promise<Mailing> {
  const { parts, sender } = context;
  const { id } = await named(context);
  const position = numberIn(context, 'position');
  if (name === 'retry' || name === 'resend') await checkQuota(parts, sender);
  return control(parts, id, name, sender, position ? [position] : undefined).finally(parts.wake);
}

const CSV_COLUMNS = {
  Email: ({ email }) => email,
  Name: ({ name }) => name,
  State: ({ state }) => state,
  Meaning: explain,
  RouteResult: ({ reply }) => reply,
  Tries: ({ attempts }) => attempts,
  Time: ({ updatedAt }) => updatedAt.toISOString(),
} satisfies Record<string, (delivery: Delivery) => string | number>;

export const reportRoutes: Route[] = [
  {
    method: 'get',
    path: '/mailings/:id',
    access: 'reports',
    screen: reportScreen,
    async api(context) {
      const { parts } = context;
      const mailing = await named(context);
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
    async api(context) {
      const { items, more } = await firstOf(
        readDeliveries(context.parts, await named(context), filterOf(context)),
        500,
      );
      return { deliveries: items, more };
    },
  },
  {
    method: 'get',
    path: '/mailings/:id/deliveries.csv',
    access: 'reports',
    async screen(context) {
      const mailing = await named(context);
      return {
        download: toCsv(readDeliveries(context.parts, mailing, filterOf(context)), CSV_COLUMNS),
        filename: `mailing-${mailing.id}.csv`,
        type: 'csv',
      };
    },
  },
  {
    method: 'get',
    path: '/mailings/:id/responses',
    access: 'reports',
    api: async (context) => ({
      responses: await readResponses(context.parts.database, (await named(context)).id, {
        offset: numberIn(context, 'offset'),
        limit: 500,
      }),
    }),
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
          ? redirectWith(context, 'Undone. Nothing was sent.', 'compose', { again: id })
          : redirectWith(context, `${WORDS[name].done}.`, `mailings/${id}`);
      },
    }),
  ),
];
