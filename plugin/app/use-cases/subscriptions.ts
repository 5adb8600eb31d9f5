// What a recipient can do. They are not signed in, so the token in their link stands for the actor.

import type { Subscription } from '../../audience/unsubscribe.js';
import { readUnsubscribeToken } from '../../audience/unsubscribe.js';
import { PagepostError } from '../../base/error.js';
import { t } from '../../base/i18n.js';
import { addressKey, findAddresses } from '../../base/text/address.js';
import { describeTopic, EVERYTHING, isSeriesTopic, seriesTopic, type Topic } from '../../base/topics.js';
import { mailsAllRecords } from '../../sending/audience.js';
import type { PageRequest } from '../../sending/requests.js';
import { plainSubject } from '../../series/describe.js';
import { definitionOf, readSeriesRows } from '../../series/store.js';
import type { Services } from '../services.js';

/** Something that a recipient can be mailed through, or has left. */
export interface TopicChoice {
  topic: Topic;
  description: string;
  isLeft: boolean;
  /** False when an admin has stopped it. */
  canChange: boolean;
}

export interface SubscriptionState extends Subscription {
  /** The link's topics in words, unless it is for all mail. */
  descriptions: string[];
  /** The link's topics, and all their others. */
  choices: TopicChoice[];
  /** Whether mail on all of the link's topics is stopped. */
  isStopped: boolean;
  /** Whether all mail is. */
  isAll: boolean;
  /** False when an admin or a bounce has stopped it. */
  canUndo: boolean;
}

/** `topics` is what the link stops, and `named` all that it names. */
function subscriptionOf({ tokens }: Services, token: string): Subscription & { named: Topic[] } {
  const found = readUnsubscribeToken(tokens, token);
  if (!found)
    throw new PagepostError('not-found', t('This unsubscribe link is not valid. Check that all of it was copied.'));
  const { email, topics: named } = found;
  // The link in a series' mail is for that series alone.
  if (named.some(isSeriesTopic)) return { email, named, topics: named.filter(isSeriesTopic) };
  return { email, named, topics: named.length && !named.includes(EVERYTHING) ? named : [EVERYTHING] };
}

function reaches(request: PageRequest, email: string, topics: Topic[]): boolean {
  const ways = [
    ...(request.groups ?? []).map((group) => `group:${group}`),
    ...(mailsAllRecords(request) ? [`records:${request.records}`] : []),
  ];
  const isTyped = request.to?.some((text) =>
    findAddresses(text).some((typed) => addressKey(typed) === addressKey(email)),
  );
  return Boolean(isTyped) || ways.some((way) => topics.some((topic) => topic.toLowerCase() === way.toLowerCase()));
}

async function choicesOf(services: Services, email: string, named: Topic[]): Promise<TopicChoice[]> {
  const stops = await services.suppressions.of(email);
  const ways = [...named, ...(await services.memberships.topicsOf(email)), ...stops.map(({ topic }) => topic)];
  const descriptions = new Map(
    ways.filter((topic) => topic !== EVERYTHING && !isSeriesTopic(topic)).map((topic) => [topic, describeTopic(topic)]),
  );
  for (const row of await readSeriesRows(services.database)) {
    const isTheirs =
      ways.includes(seriesTopic(row.id)) || (row.state !== 'ended' && reaches(definitionOf(row).request, email, ways));
    if (isTheirs)
      descriptions.set(seriesTopic(row.id), t('the regular mail “{subject}”', { subject: plainSubject(row.subject) }));
  }
  return Array.from(descriptions, ([topic, description]) => {
    const stop = stops.find((found) => found.topic === topic);
    return {
      topic,
      description,
      isLeft: stop !== undefined,
      canChange: (stop?.reason ?? 'unsubscribed') === 'unsubscribed',
    };
  });
}

export async function getSubscription(services: Services, token: string): Promise<SubscriptionState> {
  const { email, topics, named } = subscriptionOf(services, token);
  const stops = (await services.suppressions.of(email)).filter(
    ({ topic }) => topic === EVERYTHING || topics.includes(topic),
  );
  const isAll = stops.some(({ topic }) => topic === EVERYTHING);
  const choices = await choicesOf(services, email, named);
  const narrow = topics.filter((topic) => topic !== EVERYTHING);
  return {
    ...{ email, topics, choices, isAll },
    descriptions: narrow.map(
      (topic) => choices.find((choice) => choice.topic === topic)?.description ?? describeTopic(topic),
    ),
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

/** Of the topics that their page `listed`, a recipient stays on those in `kept`, and leaves the others. */
export async function chooseTopics(
  services: Services,
  token: string,
  { listed, kept }: Record<'listed' | 'kept', Topic[]>,
): Promise<void> {
  const { email, named } = subscriptionOf(services, token);
  for (const { topic } of await choicesOf(services, email, named)) {
    if (!listed.includes(topic)) continue;
    if (kept.includes(topic)) await services.suppressions.remove(email, { topic, reason: 'unsubscribed' });
    else await services.suppressions.add(email, [topic], 'unsubscribed');
  }
}
