import { isDeepStrictEqual } from 'node:util';
import type { Recipient, Skipped } from '../../audience/recipient.js';
import { firstOf } from '../../base/iterables.js';
import { Personaliser } from '../../letter/personalise.js';
import type { FileInfo } from '../../message/content.js';
import type { ViewableCopy } from '../../outbox/copy.js';
import { copyOf } from '../../outbox/copy.js';
import type { Mailing } from '../../outbox/mailing.js';
import type { Form } from '../../sending/form/form.js';
import { type RecordSuggestion, suggestRecordType } from '../../sending/form/record-type.js';
import { entriesOf, recipientOf, skippedOf } from '../../sending/preview.js';
import { queueTest } from '../../sending/queue-page.js';
import type { Actor } from '../access.js';
import { requireAccess } from '../access.js';
import type { DraftSummary } from '../open-draft.js';
import { openDraft, ownDraft, storedForm, summaryOf } from '../open-draft.js';
import type { Services } from '../services.js';

const NOBODY = { email: 'someone@example.org', name: '', values: new Map<string, string>() };

/** Works out what a form would send. If the draft `earlierId` is of this very form, that is given again. */
export async function createDraft(services: Services, actor: Actor, form: Form, earlierId = ''): Promise<DraftSummary> {
  requireAccess(services, actor, 'send');
  const earlier = services.drafts.get(earlierId, actor);
  return summaryOf(earlier && isDeepStrictEqual(earlier.form, form) ? earlier : await openDraft(services, actor, form));
}

export async function getDraftForm(services: Services, actor: Actor, id: string): Promise<Form> {
  requireAccess(services, actor, 'send');
  return storedForm(services, actor, id);
}

/** The record type that would fill fields which the draft leaves unfilled. */
export async function getDraftRecordType(
  services: Services,
  actor: Actor,
  id: string,
): Promise<RecordSuggestion | undefined> {
  return suggestRecordType(services, await ownDraft(services, actor, id));
}

async function* matching<Item>(
  items: AsyncIterable<Item>,
  matches: (item: Item) => boolean,
  skip: number,
): AsyncGenerator<Item> {
  let seen = 0;
  for await (const item of items) if (matches(item) && seen++ >= skip) yield item;
}

/** A page of a draft's recipients, and of those who are skipped. A recipient's `id` names their copy. */
export async function findDraftRecipients(
  services: Services,
  actor: Actor,
  id: string,
  { search = '', offset = 0, limit }: { search?: string; offset?: number; limit: number },
): Promise<{ recipients: (Recipient & { id: string })[]; skipped: Skipped[]; more: boolean }> {
  const { recipientList, ownFiles } = await ownDraft(services, actor, id);
  const has = (text: string): boolean => text.toLowerCase().includes(search.trim().toLowerCase());
  const entries = await firstOf(
    matching(entriesOf(recipientList), ({ name, email }) => has(`${name} ${email}`), offset),
    limit,
  );
  const skipped = await firstOf(
    matching(skippedOf(recipientList), ({ item, reason }) => has(`${item} ${reason}`), offset),
    limit,
  );
  const recipients = entries.items.map((entry) => ({ id: entry.id, ...recipientOf(entry, ownFiles) }));
  return { recipients, skipped: skipped.items, more: entries.more || skipped.more };
}

/** The copy for the recipient with this id or address, or else for the first, or else for someone with no values. */
export async function getDraftCopy(
  services: Services,
  actor: Actor,
  id: string,
  recipientId: string,
): Promise<ViewableCopy & { recipientId: string; ownFile?: FileInfo }> {
  const { content, recipientList, letter, ownFiles } = await ownDraft(services, actor, id);
  const entry = recipientList.find(recipientId);
  const { email, name } = entry ?? NOBODY;
  return {
    copy: copyOf(content, { email, name, values: (await Personaliser.open(letter)).for(entry ?? NOBODY).values }),
    images: async () => letter.images,
    recipientId: entry?.id ?? '',
    ownFile: entry && ownFiles?.of(entry),
  };
}

/** Sends the actor the copy that this address would get. */
export async function sendDraftTest(services: Services, actor: Actor, id: string, email: string): Promise<Mailing> {
  const draft = await ownDraft(services, actor, id);
  return queueTest(services, draft, draft.recipientList.find(email));
}
