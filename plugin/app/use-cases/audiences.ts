import { PagepostError } from '../../base/error.js';
import { t } from '../../base/i18n.js';
import { readAudience, removeAudience, storeAudience } from '../../sending/form/audiences.js';
import { refuseUnfinishedRows } from '../../sending/form/filter-rows.js';
import type { Form } from '../../sending/form/form.js';
import type { Actor } from '../access.js';
import { requireAccess } from '../access.js';
import type { Services } from '../services.js';

/** Saves a form's audience under a name. One of the same name is replaced. An admin may share it with all senders. */
export async function saveAudience(
  services: Services,
  actor: Actor,
  name: string,
  form: Form,
  { shared = false } = {},
): Promise<{ id: string; name: string }> {
  requireAccess(services, actor, 'send');
  if (actor.trust === 'anonymous') throw new PagepostError('forbidden', t('Sign in to save an audience.'));
  if (shared && !actor.isAdmin) throw new PagepostError('forbidden', t('Only an admin may share an audience.'));
  refuseUnfinishedRows(form);
  return storeAudience(services, actor, { name, shared }, form);
}

/** The part of a form that a saved audience fills in. */
export async function getAudience(services: Services, actor: Actor, id: string): Promise<Partial<Form>> {
  requireAccess(services, actor, 'send');
  return readAudience(services, actor, id);
}

export async function deleteAudience(services: Services, actor: Actor, id: string): Promise<void> {
  requireAccess(services, actor, 'send');
  await removeAudience(services, actor, id);
}
