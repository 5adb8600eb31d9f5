import type { Tokens } from '../base/tokens.js';
import type { Topic } from '../base/topics.js';

/** Who an unsubscribe link is for. It is all in the token, so the link outlives the mailing's data. */
export interface Subscription {
  email: string;
  topics: Topic[];
}

export function unsubscribeUrl(tokens: Tokens, publicUrl: string, { email, topics }: Subscription): string {
  return `${publicUrl}/unsubscribe/${tokens.seal('unsubscribe', [email, ...topics])}`;
}

export function readUnsubscribeToken(tokens: Tokens, token: string): Subscription | undefined {
  const [email, ...topics] = tokens.unseal<string[]>('unsubscribe', token) ?? [];
  return email ? { email, topics } : undefined;
}
