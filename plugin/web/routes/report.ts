import { countResponses, readResponses } from '../../mailbox/responses.js';
import { CONTROLS, type Control, control } from '../../outbox/control.js';
import type { Delivery, Mailing } from '../../outbox/mailing.js';
import { readProgress } from '../../outbox/progress.js';
import { readActions, readDeliveries } from '../../outbox/reports.js';
import { whyWaiting } from '../../outbox/waiting.js';
import { checkQuota } from '../../sending/caps.js';
import { toCsv } from '../../text/csv.js';
import { redirectWith } from '../notices.js';
import { explain } from '../plain-words.js';
import { firstOf, numberIn, type Route, type Visit } from '../route.js';

import { filterOf, named, reportScreen, WORDS } from './report-screen.js';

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
      return {
        download: toCsv(readDeliveries(visit.parts, mailing, filterOf(visit)), CSV_COLUMNS),
        filename: `mailing-${mailing.id}.csv`,
        type: 'csv',
      };
    },
  },
  {
    method: 'get',
    path: '/mailings/:id/responses',
    access: 'reports',
    api: async (visit) => ({
      responses: await readResponses(visit.parts.database, (await named(visit)).id, {
        offset: numberIn(visit, 'offset'),
        limit: 500,
      }),
    }),
  },
  ...CONTROLS.map(
    (name): Route => ({
      method: 'post',
      path: `/mailings/:id/${name}`,
      access: 'reports',
      api: (visit) => applyControl(visit, name),
      async screen(visit) {
        const { id, counts, kind } = await applyControl(visit, name);
        const isUndone =
          visit.text('undo') !== '' && kind === 'page' && !(counts.sent + counts.sending + counts.unknown);
        return isUndone
          ? redirectWith(visit, 'Undone. Nothing was sent.', 'compose', { again: id })
          : redirectWith(visit, `${WORDS[name].done}.`, `mailings/${id}`);
      },
    }),
  ),
];
