import type { Mailing } from '../outbox/mailing.js';
import { noSuchMailing, readMailing } from '../outbox/store/mailings.js';
import type { Actor } from './access.js';
import { requireAccess } from './access.js';
import type { Services } from './services.js';

/** Somebody else's mailing does not exist, except for an admin. */
export async function ownMailing(services: Services, actor: Actor, id: string): Promise<Mailing> {
  requireAccess(services, actor, 'reports');
  const mailing = await readMailing(services.database, id);
  if (!actor.isAdmin && mailing.sender.id !== actor.id) throw noSuchMailing(id);
  return mailing;
}
