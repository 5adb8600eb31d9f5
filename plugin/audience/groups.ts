import { PagepostError } from '../base/error.js';
import { yieldToEventLoop } from '../base/event-loop.js';
import { t, translated } from '../base/i18n.js';
import { reason } from '../base/reasons.js';
import { formatAddress, tidyAddress } from '../base/text/address.js';
import { pickKnown } from '../base/text/spelling.js';
import { EVERYTHING } from '../base/topics.js';
import type { Member, Reader } from '../host/host.js';
import type { AudienceSettings } from './options.js';
import type { RecipientList } from './recipient-list.js';

/** The name by which "All users" is picked. */
export const ALL_USERS = '*';

export async function groupsOnOffer({ host, allowAllUsers }: AudienceSettings, reader: Reader): Promise<string[]> {
  const groups = host.members ? ((await host.groups?.(reader)) ?? []) : [];
  return [...groups.filter((group) => group !== ALL_USERS), ...(allowAllUsers && host.users ? [ALL_USERS] : [])];
}

export async function checkGroups(settings: AudienceSettings, groups: string[], reader: Reader): Promise<string[]> {
  if (groups.includes(ALL_USERS) && !settings.allowAllUsers) {
    throw new PagepostError('forbidden', t('Mail to all users is turned off (option "allowAllUsers").'));
  }
  if (groups.length && settings.host.whyNoGroups)
    throw new PagepostError('bad-request', translated(settings.host.whyNoGroups));
  const known = groups.length ? await groupsOnOffer(settings, reader) : [];
  return [...new Set(groups.map((group) => pickKnown(group, known, 'group')))];
}

export function membersOf({ host }: AudienceSettings, group: string, reader: Reader): AsyncIterable<Member> | Member[] {
  return (group === ALL_USERS ? host.users?.(reader) : host.members?.(group, reader)) ?? [];
}

export async function addGroups(
  recipientList: RecipientList,
  groups: string[],
  settings: AudienceSettings,
  reader: Reader,
): Promise<void> {
  const reported = new Set<string>();
  for (const group of groups) {
    const topic = group === ALL_USERS ? EVERYTHING : `group:${group}`;
    const earlier = new Set(reported);
    for await (const { name, email, leftOut } of membersOf(settings, group, reader)) {
      await yieldToEventLoop();
      if (email && !leftOut) {
        recipientList.add({
          name,
          email: tidyAddress(email),
          topic,
          list: `group:${group}`,
          item: formatAddress({ name, email }),
        });
      } else if (!earlier.has(name)) {
        if (groups.length > 1) reported.add(name);
        recipientList.skip(
          name,
          leftOut ? reason('left-out-by-host', { text: leftOut }) : reason('user-without-address'),
        );
      }
    }
  }
}
