import type { Suppression } from '../../audience/suppressions.js';
import { PagepostError } from '../../base/error.js';
import { t } from '../../base/i18n.js';
import type { Topic } from '../../base/topics.js';
import { EVERYTHING } from '../../base/topics.js';
import type { Actor } from '../access.js';
import { requireAccess } from '../access.js';
import type { Services } from '../services.js';

/** In order of address: all of them, or those whose address contains `search`, from `after` on. */
export function listSuppressions(
  services: Services,
  actor: Actor,
  filter?: { search?: string; after?: string },
): AsyncIterable<Suppression> {
  requireAccess(services, actor, 'admin');
  return services.suppressions.list(filter);
}

/** Stops all mailings to these addresses. */
export async function addSuppressions(
  services: Services,
  actor: Actor,
  addresses: string[],
  note?: string,
): Promise<{ added: number }> {
  requireAccess(services, actor, 'admin');
  if (!addresses.length) throw new PagepostError('bad-request', t('Give at least one address.'));
  for (const address of addresses) await services.suppressions.add(address, [EVERYTHING], 'admin', note);
  return { added: addresses.length };
}

/** Removes all of these addresses' suppressions, or those of one topic. */
export async function removeSuppressions(
  services: Services,
  actor: Actor,
  addresses: string[],
  topic?: Topic,
): Promise<{ removed: number }> {
  requireAccess(services, actor, 'admin');
  let removed = 0;
  for (const address of addresses) removed += await services.suppressions.remove(address, topic ? { topic } : {});
  return { removed };
}
