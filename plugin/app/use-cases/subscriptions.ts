// What a recipient can do. They are not signed in, so the token in their link stands for the actor.

import type { Subscription } from '../../audience/unsubscribe.js';
import { readUnsubscribeToken } from '../../audience/unsubscribe.js';
import { PagepostError } from '../../base/error.js';
import { t } from '../../base/i18n.js';
import { describeTopic, EVERYTHING, isSeriesTopic } from '../../base/topics.js';
import { plainSubject } from '../../series/describe.js';
import { readSeriesRow } from '../../series/store.js';
import type { Services } from '../services.js';

export interface SubscriptionState extends Subscription {
  /** The link's topics in words, unless it is for all mail. */
  descriptions: string[];
  /** Whether mail on all of the link's topics is stopped. */
  isStopped: boolean;
  /** Whether all mail is. */
  isAll: boolean;
  /** False when an admin or a bounce has stopped it. */
  canUndo: boolean;
}

function subscriptionOf({ tokens }: Services, token: string): Subscription {
  const found = readUnsubscribeToken(tokens, token);
  if (!found)
    throw new PagepostError('not-found', t('This unsubscribe link is not valid. Check that all of it was copied.'));
  // The link in a series' mail is for that series alone.
  if (found.topics.some(isSeriesTopic)) return { ...found, topics: found.topics.filter(isSeriesTopic) };
  return found.topics.length && !found.topics.includes(EVERYTHING) ? found : { ...found, topics: [EVERYTHING] };
}

async function describe({ database }: Services, topic: string): Promise<string> {
  const series = isSeriesTopic(topic)
    ? await readSeriesRow(database, topic.replace(/^series:/, '')).catch(() => undefined)
    : undefined;
  return series ? t('the regular mail “{subject}”', { subject: plainSubject(series.subject) }) : describeTopic(topic);
}

export async function getSubscription(services: Services, token: string): Promise<SubscriptionState> {
  const { email, topics } = subscriptionOf(services, token);
  const stops = (await services.suppressions.of(email)).filter(
    ({ topic }) => topic === EVERYTHING || topics.includes(topic),
  );
  const isAll = stops.some(({ topic }) => topic === EVERYTHING);
  return {
    email,
    topics,
    descriptions: await Promise.all(
      topics.filter((topic) => topic !== EVERYTHING).map((topic) => describe(services, topic)),
    ),
    isAll,
    isStopped: isAll || stops.length === topics.length,
    canUndo: stops.every(({ reason }) => reason === 'unsubscribed'),
  };
}

export async function unsubscribe(services: Services, token: string, from: 'these' | 'all'): Promise<void> {
  const { email, topics } = subscriptionOf(services, token);
  await services.suppressions.add(email, from === 'all' ? [EVERYTHING] : topics, 'unsubscribed');
}

export async function undoUnsubscribe(services: Services, token: string): Promise<void> {
  const { email, topics } = subscriptionOf(services, token);
  for (const topic of [...topics, EVERYTHING])
    await services.suppressions.remove(email, { topic, reason: 'unsubscribed' });
}
