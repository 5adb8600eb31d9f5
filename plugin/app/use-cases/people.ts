// All that is held about one address.
import { readBlob } from '../../database/blobs.js';
import { findMessage } from '../../mailbox/messages.js';
import { onThread } from '../../mailbox/reading/index.js';
import type { Erasure } from '../../person/erase.js';
import type { PersonData } from '../../person/look-up.js';
import { Mentions } from '../../person/mentions.js';
import type { Actor } from '../access.js';
import { requireAccess } from '../access.js';
import type { Services } from '../services.js';

export interface PersonExport extends PersonData {
  messages: (PersonData['messages'][number] & { text: string })[];
}

export async function getPerson(services: Services, actor: Actor, email: string): Promise<PersonData> {
  requireAccess(services, actor, 'admin');
  return (await import('../../person/look-up.js')).lookUp(services, new Mentions(email));
}

/** The same, with the text of each message. */
export async function exportPerson(services: Services, actor: Actor, email: string): Promise<PersonExport> {
  const person = await getPerson(services, actor, email);
  const messages: PersonExport['messages'] = [];
  for (const summary of person.messages) {
    const raw = await readBlob(services.database, (await findMessage(services.database, summary.id)).owner, 'raw');
    messages.push({ ...summary, text: (await onThread('examine', raw, { withText: true })).described.text });
  }
  return { ...person, messages };
}

/** Counts stay, and so do suppressions, under a hash of the address. */
export async function erasePerson(services: Services, actor: Actor, email: string): Promise<Erasure> {
  requireAccess(services, actor, 'admin');
  const erasure = await (await import('../../person/erase.js')).erase(services, new Mentions(email));
  services.drafts.forgetAll();
  services.memberships.forget();
  return erasure;
}
