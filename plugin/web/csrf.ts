// The token is signed and names its user, so it needs no session.

import type { Request } from 'express';
import type { Actor } from '../app/access.js';
import { PagepostError } from '../base/error.js';
import { t } from '../base/i18n.js';
import type { Tokens } from '../base/tokens.js';

const GOOD_FOR_MS = 7 * 86_400_000;

/** A visitor's first request has no secret yet, so their token names their IP address. */
const holderOf = (actor: Actor): string => (actor.visitorSecret ? actor.name : actor.id);

export function csrfToken(tokens: Tokens, actor: Actor): string {
  const token = tokens.seal(`csrf`, [tokens.sign('csrf-user', holderOf(actor)), Date.now()]);
  return actor.visitorSecret ? `${token}~${actor.visitorSecret}` : token;
}

export function checkCsrf(tokens: Tokens, actor: Actor, request: Request, field: unknown): void {
  const token = request.headers['x-csrf-token'] ?? field;
  const [user, madeAt = 0] =
    (typeof token === 'string' && tokens.unseal<[string, number]>('csrf', token.replace(/~[\da-f]{32}$/, ''))) || [];
  // Origin cannot be relied on: under "Referrer-Policy: no-referrer" a form's is "null".
  const isForeign = request.headers['sec-fetch-site'] === 'cross-site';
  if (user === tokens.sign('csrf-user', holderOf(actor)) && Date.now() - madeAt < GOOD_FOR_MS && !isForeign) return;
  throw new PagepostError('forbidden', t('The CSRF token is missing or out of date. Load the form again.'));
}
