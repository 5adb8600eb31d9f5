import { t } from './i18n.js';

/**
 * What someone can unsubscribe from: `group:members`, `records:Person`, `series:ID`, or everything. A person who was typed in or
 * came from a file is on no narrower list than that.
 */
export type Topic = string;
export const EVERYTHING: Topic = '*';

/** Leaving a series stops it whichever list it goes to. */
export const seriesTopic = (id: string): Topic => `series:${id}`;
export const isSeriesTopic = (topic: Topic): boolean => topic.startsWith('series:');

export function describeTopic(topic: Topic): string {
  const name = topic.slice(topic.indexOf(':') + 1);
  if (topic === EVERYTHING) return t('all mail');
  if (isSeriesTopic(topic)) return t('the series {name}', { name });
  return topic.startsWith('group:')
    ? t('mail to the group “{name}”', { name })
    : t('mail to everyone with a {name} record', { name });
}
