import { ALL_USERS, groupsOnOffer, membersOf } from '../../audience/groups.js';
import { yieldToEventLoop } from '../../base/event-loop.js';
import { t, translated } from '../../base/i18n.js';
import type { Sender, SendingContext } from '../context.js';
import { listAudiences, type SavedAudience } from './audiences.js';

/** What the host offers this sender to pick from. */
export interface Choices {
  /** `members` counts those who can be mailed. */
  groups: { name: string; label: string; members: number }[];
  /** Why there are no groups, where that needs saying. */
  groupsNote: string;
  categories: string[];
  recordTypes: string[];
  stylesheets: string[];
  defaultStylesheet: string;
  transports: string[];
  audiences: SavedAudience[];
}

async function countedGroups({ settings }: SendingContext, { reader }: Sender): Promise<Choices['groups']> {
  const groups: Choices['groups'] = [];
  for (const name of await groupsOnOffer(settings, reader)) {
    let members = 0;
    for await (const { email, leftOut } of membersOf(settings, name, reader)) {
      if (email && !leftOut) members++;
      await yieldToEventLoop();
    }
    groups.push({ name, label: name === ALL_USERS ? t('All users') : name, members });
  }
  return groups;
}

export async function readChoices(context: SendingContext, sender: Sender): Promise<Choices> {
  const { host } = context.settings;
  const { reader } = sender;
  const isKnown = sender.trust !== 'anonymous';
  const stylesheets = (await host.stylesheets?.(reader)) ?? [];
  return {
    groups: isKnown ? await countedGroups(context, sender) : [],
    groupsNote: isKnown
      ? translated(host.whyNoGroups ?? '')
      : host.groups
        ? t('Sign in to use groups and records.')
        : '',
    categories: (await host.categories?.(reader)) ?? [],
    recordTypes: (isKnown && (await host.recordTypes?.(reader))) || [],
    stylesheets,
    defaultStylesheet: stylesheets.find((title) => title === host.defaultStylesheet) ?? '',
    transports: context.transports.map(({ name }) => name),
    audiences: await listAudiences(context.database, sender),
  };
}
