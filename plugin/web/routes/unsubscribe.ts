import { PagepostError } from '../../base/error.js';
import { t } from '../../base/i18n.js';
import { someOf } from '../../base/text/wording.js';
import type { Route, RouteContext, RouteResult } from '../route.js';

/** Does what was asked, which says what it did, and shows the recipient's page. */
async function screen({ app, text }: RouteContext, act?: () => Promise<string | undefined>): Promise<RouteResult> {
  try {
    const done = await act?.();
    const { descriptions, choices, ...state } = await app.getSubscription(text('token'));
    const hasMore = !state.isAll && choices.some(({ topic }) => state.topics.length > 1 || topic !== state.topics[0]);
    const data = { ...state, done, narrow: someOf(descriptions, descriptions.length, 10), choices: hasMore && choices };
    return { view: 'unsubscribe', title: state.isStopped ? t('You are unsubscribed') : t('Unsubscribe'), data };
  } catch (error) {
    if (!(error instanceof PagepostError && error.code === 'not-found')) throw error;
    return { view: 'unsubscribe', title: t('Unsubscribe'), data: { problem: error.message }, status: 404 };
  }
}

async function act({ app, text, fields }: RouteContext): Promise<string | undefined> {
  const [token, choice] = [text('token'), text('choice')];
  const topicsIn = (name: string): string[] => [fields[name] ?? []].flat().map(String);
  if (choice === 'undo') {
    await app.undoUnsubscribe(token);
    return t('That is undone. You will get this mail as before.');
  }
  if (choice === 'chosen') {
    await app.chooseTopics(token, { listed: topicsIn('listed'), kept: topicsIn('kept') });
    return t('Your choice is saved.');
  }
  await app.unsubscribe(token, choice === 'all' ? 'all' : 'these');
  return undefined;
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
  {
    method: 'get',
    path: '/unsubscribe/:token',
    access: 'public',
    forRecipients: true,
    screen: (context) => screen(context),
  },
  // RFC 8058: a mail provider posts here with no cookie and no CSRF token, and must not be redirected.
  {
    method: 'post',
    path: '/unsubscribe/:token',
    access: 'public',
    forRecipients: true,
    screen: (context) => screen(context, () => act(context)),
  },
];
