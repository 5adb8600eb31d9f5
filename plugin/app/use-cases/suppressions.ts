import { buffer } from 'node:stream/consumers';
import * as z from 'zod';
import type { SuppressionImport } from '../../audience/import-suppressions.js';
import type { Suppression } from '../../audience/suppressions.js';
import { PagepostError } from '../../base/error.js';
import { t } from '../../base/i18n.js';
import type { Topic } from '../../base/topics.js';
import { EVERYTHING } from '../../base/topics.js';
import { validate } from '../../base/validate.js';
import { readListFile } from '../../sending/files.js';
import { listFile } from '../../sending/requests.js';
import type { Actor } from '../access.js';
import { requireAccess } from '../access.js';
import type { Services } from '../services.js';

const suppressionFile = z.strictObject({ file: listFile, where: z.string().optional() });
export type SuppressionFile = z.input<typeof suppressionFile>;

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

/** Suppresses everybody in a list file, or those who meet `where`. */
export async function importSuppressions(
  services: Services,
  actor: Actor,
  request: SuppressionFile,
): Promise<SuppressionImport> {
  requireAccess(services, actor, 'admin');
  const { file, where } = validate(suppressionFile, request, 'bad-request');
  const importer = await import('../../audience/import-suppressions.js');
  return importer.importSuppressions(services, await readListFile(file, services.settings.limits), where);
}

/** The same for a form, which names one of the admin's uploads. */
export async function importUploadedSuppressions(
  services: Services,
  actor: Actor,
  { file: id, where, ...answers }: Record<string, string>,
): Promise<SuppressionImport> {
  requireAccess(services, actor, 'admin');
  const [upload] = await services.uploads.require(actor.id, id ? [id] : []);
  if (!upload) throw new PagepostError('bad-request', t('Choose a file.'));
  const given = Object.fromEntries(Object.entries(answers).filter(([, value]) => value));
  const file = { ...given, name: upload.name, content: await buffer(services.uploads.read(upload)) };
  return importSuppressions(services, actor, { file, where: where || undefined });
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
