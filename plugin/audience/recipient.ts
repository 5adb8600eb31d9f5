/** One person who gets a copy. */
export interface Recipient {
  email: string;
  name: string;
  /** Their values, under the names that the file or record gives them. */
  fields: Record<string, string>;
}

/** Something that the sender picked and that gets no copy. */
export interface Skipped {
  item: string;
  reason: string;
}

/**
 * What someone can unsubscribe from: `group:members`, `records:Person`, or everything. A person who was typed in or
 * came from a file is on no narrower list than that.
 */
export type Topic = string;
export const EVERYTHING: Topic = '*';

export function describeTopic(topic: Topic): string {
  const name = topic.slice(topic.indexOf(':') + 1);
  if (topic === EVERYTHING) return 'all mail';
  return topic.startsWith('group:') ? `mail to the group “${name}”` : `mail to everyone with a ${name} record`;
}
