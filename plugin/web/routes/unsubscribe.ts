import { t } from '../../base/i18n.js';
import { someOf } from '../../base/text/wording.js';
import type { Route, RouteContext, RouteResult } from '../route.js';

async function screen({ app, text }: RouteContext, isUndone = false): Promise<RouteResult> {
  const { descriptions, ...state } = await app.getSubscription(text('token'));
  const narrow = someOf(descriptions, descriptions.length, 10);
  const title = state.isStopped ? t('You are unsubscribed') : t('Unsubscribe');
  return { view: 'unsubscribe', title, data: { ...state, isUndone, narrow } };
}

function ping({ app }: RouteContext): RouteResult {
  return { asset: app.answerPing(), type: 'text' };
}

export const unsubscribeRoutes: Route[] = [
  // It is below /unsubscribe so that it meets whatever a proxy or a login does to the real links.
  { method: 'get', path: '/unsubscribe/ping', access: 'public', screen: ping },
  { method: 'post', path: '/unsubscribe/ping', access: 'public', screen: ping },
  {
    method: 'get',
    path: '/unsubscribe/preview',
    access: 'public',
    screen: () => ({
      view: 'error',
      title: t('This is only a preview'),
      data: { message: t("In the mail itself, this link leads to the recipient's own page for unsubscribing.") },
    }),
  },
  // Scanners follow links, so a GET only asks.
  { method: 'get', path: '/unsubscribe/:token', access: 'public', screen: (context) => screen(context) },
  // RFC 8058: a mail provider posts here with no cookie and no CSRF token, and must not be redirected.
  {
    method: 'post',
    path: '/unsubscribe/:token',
    access: 'public',
    async screen(context) {
      const { app, text } = context;
      const choice = text('choice');
      if (choice === 'undo') await app.undoUnsubscribe(text('token'));
      else await app.unsubscribe(text('token'), choice === 'all' ? 'all' : 'these');
      return screen(context, choice === 'undo');
    },
  },
];
