import { describeTopic, EVERYTHING } from '../../audience/recipient.js';
import { readUnsubscribeToken, type Subscription } from '../../audience/unsubscribe.js';
import { PagepostError } from '../../base/error.js';
import { someOf } from '../../base/text/wording.js';
import { pingAnswer } from '../../doctor/address.js';
import type { Route, RouteContext, RouteResult } from '../route.js';

function subscriptionOf({ parts, text }: RouteContext): Subscription {
  const found = readUnsubscribeToken(parts.tokens, text('token'));
  if (!found)
    throw new PagepostError('not-found', 'This unsubscribe link is not valid. Check that all of it was copied.');
  return found.topics.length && !found.topics.includes(EVERYTHING) ? found : { ...found, topics: [EVERYTHING] };
}

async function screen(context: RouteContext, isUndone = false): Promise<RouteResult> {
  const { email, topics } = subscriptionOf(context);
  const stops = (await context.parts.suppressions.of(email)).filter(
    ({ topic }) => topic === EVERYTHING || topics.includes(topic),
  );
  const isAll = stops.some(({ topic }) => topic === EVERYTHING);
  const isStopped = isAll || stops.length === topics.length;
  const narrow = topics[0] === EVERYTHING ? '' : someOf(topics.map(describeTopic), topics.length, 10);
  const data = {
    email,
    isAll,
    isStopped,
    isUndone,
    narrow,
    canUndo: stops.every(({ reason }) => reason === 'unsubscribed'),
  };
  return { view: 'unsubscribe', title: isStopped ? 'You are unsubscribed' : 'Unsubscribe', data };
}

export const unsubscribeRoutes: Route[] = [
  // It is below /unsubscribe so that it meets whatever a proxy or a login does to the real links.
  {
    method: 'get',
    path: '/unsubscribe/ping',
    access: 'public',
    screen: ({ parts }) => ({ asset: pingAnswer(parts.tokens), type: 'text' }),
  },
  {
    method: 'get',
    path: '/unsubscribe/preview',
    access: 'public',
    screen: () => ({
      view: 'error',
      title: 'This is only a preview',
      data: { message: "In the mail itself, this link leads to the recipient's own page for unsubscribing." },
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
      const { email, topics } = subscriptionOf(context);
      const { suppressions } = context.parts;
      const choice = context.text('choice');
      if (choice === 'undo')
        for (const topic of [...topics, EVERYTHING])
          await suppressions.remove(email, { topic, reason: 'unsubscribed' });
      else await suppressions.add(email, choice === 'all' ? [EVERYTHING] : topics, 'unsubscribed');
      return screen(context, choice === 'undo');
    },
  },
];
