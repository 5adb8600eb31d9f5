// Visitors who are not signed in may share an IP address, so each gets a secret that tells them apart.

import { createHash, randomBytes } from 'node:crypto';
import type { Request } from 'express';

export const VISITOR_COOKIE = 'pagepost-visitor';

const IN_COOKIE = new RegExp(`(?:^|;\\s*)${VISITOR_COOKIE}=([\\da-f]{32})`);
/** For a script that keeps no cookies. See web/csrf.ts. */
const IN_TOKEN = /~([\da-f]{32})$/;

/** The secret that came with the request, or else a new one. */
export function visitorSecret({ headers }: Request): string {
  const [, known] = IN_COOKIE.exec(headers?.cookie ?? '') ?? IN_TOKEN.exec(String(headers?.['x-csrf-token'])) ?? [];
  return known ?? randomBytes(16).toString('hex');
}

/** An id is shown to admins, so it must not give the secret away. */
export function visitorId(secret: string): string {
  return createHash('sha256').update(secret).digest('hex').slice(0, 24);
}
