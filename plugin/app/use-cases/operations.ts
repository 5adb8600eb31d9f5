// What programs outside the site ask for. They are not signed in.
import { setTimeout as sleep } from 'node:timers/promises';
import type { WebhookResult } from '../../mailbox/webhooks/index.js';
import { receiveWebhook } from '../../mailbox/webhooks/index.js';
import type { WebhookRequest } from '../../mailbox/webhooks/provider.js';
import { readQueue } from '../../outbox/store/figures.js';
import { readWorkers } from '../../outbox/store/workers.js';
import type { Services } from '../services.js';

export interface Health {
  status: 'ok' | 'unhealthy';
  problems: ('database' | 'no-worker')[];
}

const PATIENCE_MS = 5000;

/** It holds nothing private. Mail that has been due for less than `graceSeconds` needs no worker yet. */
export async function getHealth({ database }: Services, graceSeconds = 0): Promise<Health> {
  async function check(): Promise<Health['problems']> {
    const now = await database.now();
    const { dueSince } = await readQueue(database, now);
    const isWaiting = dueSince !== null && Number(dueSince) + graceSeconds * 1000 <= now;
    return isWaiting && !(await readWorkers(database, now)).length ? ['no-worker'] : [];
  }
  const away: Health['problems'] = ['database'];
  const problems = await Promise.race([check().catch(() => away), sleep(PATIENCE_MS, away, { ref: false })]);
  return { status: problems.length ? 'unhealthy' : 'ok', problems };
}

/** The provider's signature or password stands for the actor. */
export function takeWebhook(
  services: Services,
  provider: string,
  read: () => Promise<WebhookRequest>,
): Promise<WebhookResult> {
  return receiveWebhook(services, provider, read);
}
