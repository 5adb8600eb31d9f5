// The token is signed and names its user, so it needs no session and no cookie of ours.

import type { Request } from 'express';
import type { Actor } from '../app/access.js';
import { PagepostError } from '../base/error.js';
import type { Tokens } from '../base/tokens.js';

const GOOD_FOR_MS = 7 * 86_400_000;

export function csrfToken(tokens: Tokens, actor: Actor): string {
  return tokens.seal(`csrf`, [tokens.sign('csrf-user', actor.id), Date.now()]);
}

export function checkCsrf(tokens: Tokens, actor: Actor, request: Request, field: unknown): void {
  const token = request.headers['x-csrf-token'] ?? field;
  const [user, madeAt = 0] = (typeof token === 'string' && tokens.unseal<[string, number]>('csrf', token)) || [];
  // Origin cannot be relied on: under "Referrer-Policy: no-referrer" a form's is "null".
  const isForeign = request.headers['sec-fetch-site'] === 'cross-site';
  if (user === tokens.sign('csrf-user', actor.id) && Date.now() - madeAt < GOOD_FOR_MS && !isForeign) return;
  throw new PagepostError('forbidden', 'The CSRF token is missing or out of date. Load the form again.');
}
