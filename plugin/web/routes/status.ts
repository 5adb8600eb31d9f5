import type { Status } from '../../app/use-cases/status.js';
import { currentLanguage, t } from '../../base/i18n.js';
import { redirectWith } from '../notices.js';
import type { Route, RouteContext, RouteResult } from '../route.js';

function rateData(label: string, { count, rate, threshold }: Status['recent']['bounces']): object {
  const percent = new Intl.NumberFormat(currentLanguage().tag, { style: 'percent', maximumFractionDigits: 2 }).format;
  return {
    label,
    count,
    rate: percent(rate),
    threshold: percent(threshold),
    state: rate < threshold ? 'pass' : 'warn',
  };
}

async function screen({ app, actor }: RouteContext, more: object = {}): Promise<RouteResult> {
  const status = await app.getStatus(actor);
  const rates = [
    rateData(t('Hard bounces'), status.recent.bounces),
    rateData(t('Complaints'), status.recent.complaints),
  ];
  const data = { ...status, recentRates: rates, testAddress: actor.email, ...more };
  return { view: 'status', title: t('Status'), data };
}

async function finishConsent(context: RouteContext): Promise<RouteResult> {
  const { app, actor, text } = context;
  const answer = { state: text('state'), code: text('code'), error: text('error_description') || text('error') };
  const name = await app.finishConsent(actor, answer);
  return redirectWith(context, t('The account “{name}” is connected.', { name }), 'status');
}

export const statusRoutes: Route[] = [
  {
    method: 'get',
    path: '/status',
    access: 'admin',
    api: ({ app, actor }) => app.getStatus(actor),
    screen: (context) => screen(context),
  },
  {
    method: 'post',
    path: '/status',
    access: 'admin',
    api: ({ app, actor }) => app.runDoctor(actor),
    screen: async (context) => screen(context, await context.app.runDoctor(context.actor)),
  },
  {
    method: 'post',
    path: '/status/test',
    access: 'admin',
    api: ({ app, actor, text }) => app.sendTestMail(actor, text('to')),
    screen: async ({ app, actor, text }) => ({
      redirect: `mailings/${(await app.sendTestMail(actor, text('to'))).id}`,
    }),
  },
  {
    method: 'post',
    path: '/oauth/connect',
    access: 'admin',
    api: ({ app, actor, text }) => ({ url: app.startConsent(actor, text('account')) }),
    screen: ({ app, actor, text }) => ({ redirect: app.startConsent(actor, text('account')) }),
  },
  { method: 'get', path: '/oauth/callback', access: 'admin', screen: finishConsent },
];
