// What the providers' webhooks have in common.
import { createHash, timingSafeEqual } from 'node:crypto';
import type { IncomingHttpHeaders } from 'node:http';
import { PagepostError } from '../../base/error.js';
import type { WebhookOptions } from './options.js';

export interface WebhookRequest {
  headers: IncomingHttpHeaders;
  /** As it was sent, unless the host has parsed it and kept no copy. */
  bytes: Buffer | undefined;
  json: unknown;
}

/** What a provider says about one recipient of one message. */
export interface ProviderEvent {
  /** The same whenever the provider sends this event again. */
  id: string;
  /** Of an `other` event, only the id is kept. */
  kind: 'bounce' | 'delay' | 'complaint' | 'unsubscribe' | 'other';
  email: string;
  /** Whether the provider takes the address for dead. */
  isPermanent?: boolean;
  status?: string;
  /** The server's reply, or for a complaint its feedback type. */
  reason?: string;
  /** Texts that may hold our Message-ID. */
  references: string[];
  /** The provider's own id, which it gave when it accepted the message. */
  queueId?: string;
}

/** Verifies a request, and gives its events. */
export type Provider<Name extends keyof WebhookOptions> = (
  request: WebhookRequest,
  options: NonNullable<WebhookOptions[Name]>,
) => ProviderEvent[] | Promise<ProviderEvent[]>;

/** Providers retry for days. A request is remembered for longer than this, so none can be replayed later. */
export const OLDEST_MS = 7 * 86_400_000;

/** The value at a path of keys. The JSON is a stranger's until it is verified, and a provider's after that. */
export function at(value: unknown, ...path: string[]): unknown {
  return path.reduce((inner, key) => (Object.hasOwn(Object(inner), key) ? Object(inner)[key] : undefined), value);
}

export function textAt(value: unknown, ...path: string[]): string {
  const found = at(value, ...path);
  return typeof found === 'string' || typeof found === 'number' ? String(found) : '';
}

export function listAt(value: unknown, ...path: string[]): unknown[] {
  const found = at(value, ...path);
  return Array.isArray(found) ? found : [];
}

export function unverified(why: string): PagepostError {
  return new PagepostError('forbidden', `The webhook's request is refused: ${why}.`);
}

export function isSameSecret(given: string, expected: string): boolean {
  const digestOf = (text: string): Buffer => createHash('sha256').update(text).digest();
  return timingSafeEqual(digestOf(given), digestOf(expected));
}

export function checkAge(signedAt: number): void {
  if (!(Math.abs(Date.now() - signedAt) < OLDEST_MS)) throw unverified('its time is more than a week from now');
}
