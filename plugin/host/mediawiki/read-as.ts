// The API cannot act for a user without their cookies. So a series reads with rights that are no more than theirs.
import type { Request } from 'express';
import { PagepostError } from '../../base/error.js';
import { t } from '../../base/i18n.js';
import { type Host, OPERATOR, type Reader } from '../host.js';
import type { Api } from './api.js';
import type { MediawikiSettings } from './options.js';
import type { Site } from './site.js';

interface Listed {
  name: string;
  missing?: boolean;
  groups?: string[];
  rights?: string[];
  blockid?: number;
  blockpartial?: boolean;
}

/** These give no right to read that other users lack. */
const ORDINARY_GROUPS = ['bot', 'autoconfirmed'];

/** It reads as the configured account if the user is in all of that account's groups, and otherwise as a visitor. */
export function readerAs(
  api: Api,
  settings: MediawikiSettings,
  siteFor: (reader: Reader) => Promise<Site | null>,
): NonNullable<Host['readAs']> {
  async function isWithinRights(groups: string[]): Promise<boolean> {
    if (!settings.user) return false;
    const query = { action: 'query', meta: 'userinfo', uiprop: 'groups' };
    const own = (await api.call<{ query: { userinfo: { groups: string[] } } }>(query, OPERATOR)).query.userinfo.groups;
    return own.every((group) => groups.includes(group) || ORDINARY_GROUPS.includes(group));
  }

  return async (id) => {
    if (!/^\d+$/.test(id)) return null;
    const query = { action: 'query', list: 'users', ususerids: id, usprop: 'groups|rights|blockinfo' };
    const [listed] = (await api.call<{ query: { users: Listed[] } }>(query, OPERATOR)).query.users;
    if (!listed || listed.missing) return null;
    const { groups = [], rights = [] } = listed.blockid && !listed.blockpartial ? {} : listed;
    const request = { headers: {} } as Request;
    if (rights.includes('read') && (await isWithinRights(groups))) api.useAccountFor(request);
    else if (rights.includes('read') && (await siteFor(OPERATOR))?.isPrivate) {
      const message = t(
        'On a private wiki, a series reads as the account in "mediawiki.user". That account is in groups that {name} is not in, so it might read more than they may.',
        { name: listed.name },
      );
      throw new PagepostError('forbidden', message);
    }
    return { user: { id, name: listed.name, groups, rights }, request };
  };
}
