// Those whom a sender leaves out. Any doubt is refused, since it would mail somebody who was to be spared.
import { PagepostError } from '../base/error.js';
import { yieldToEventLoop } from '../base/event-loop.js';
import { t } from '../base/i18n.js';
import { reason, wordingOf } from '../base/reasons.js';
import { addressProblem, tidyAddress } from '../base/text/address.js';
import { someOf } from '../base/text/wording.js';
import type { Warning } from '../base/warning.js';
import type { Reader } from '../host/host.js';
import { checkGroups, membersOf } from './groups.js';
import type { AudienceSettings } from './options.js';
import type { RecipientList } from './recipient-list.js';
import { addTypedList } from './typed-list.js';

export interface Exclusions {
  groups: string[];
  /** A typed list. */
  to: string;
  /** The ids of earlier mailings. */
  mailings: string[];
}

export interface ExclusionContext {
  settings: AudienceSettings;
  /** The addresses that a mailing went to, or is still to go to. */
  recipientsOf(mailingId: string): AsyncIterable<string>;
}

export function hasExclusions({ groups, to, mailings }: Exclusions): boolean {
  return groups.length > 0 || mailings.length > 0 || to.trim() !== '';
}

function refuse(item: string, why: Parameters<typeof wordingOf>[0]): never {
  throw new PagepostError('bad-request', t('“{item}” cannot be left out. {why}', { item, why: wordingOf(why) }));
}

/** Notes on the list whom to leave out. Warns of a typed address that is not on it, since that may be a slip for one that is. */
export async function addExclusions(
  recipientList: RecipientList,
  { groups, to, mailings }: Exclusions,
  { settings, recipientsOf }: ExclusionContext,
  reader: Reader,
): Promise<Warning[]> {
  for (const group of await checkGroups(settings, groups, reader)) {
    for await (const { email } of membersOf(settings, group, reader)) {
      if (email) recipientList.exclude(tidyAddress(email));
      await yieldToEventLoop();
    }
  }
  for (const id of new Set(mailings)) for await (const email of recipientsOf(id)) recipientList.exclude(email);

  const unmatched = new Set<string>();
  const typed: Pick<RecipientList, 'add' | 'skip'> = {
    add({ email, item, list }) {
      const problem = addressProblem(email);
      if (problem) refuse(item, reason('invalid-address', { problem }));
      recipientList.exclude(email);
      if (/^(typed|contacts)$/.test(list) && !recipientList.has(email)) unmatched.add(email);
    },
    skip: refuse,
  };
  if (to.trim()) await addTypedList(typed, to, { host: settings.host, reader, separators: settings.separators });
  if (!unmatched.size || !recipientList.recipientCount) return [];
  const message = t('These are to be left out, but are not in the audience: {addresses}. Check their spelling.', {
    addresses: someOf([...unmatched]),
  });
  return [{ code: 'except-unmatched', message }];
}
