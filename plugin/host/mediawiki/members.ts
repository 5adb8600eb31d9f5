// Who is in a group, and which of them may be mailed.
import { english } from '../../base/i18n.js';
import type { Host, Member, Reader } from '../host.js';
import type { Row } from '../sql.js';
import { accountsIn, wikiTime } from './accounts.js';
import type { Api } from './api.js';
import type { MediawikiSettings } from './options.js';
import type { Site } from './site.js';

/** The implicit group of everyone with an account. */
export const EVERY_USER = 'user';

/** A group as the wiki itself gives it, up to its first 500 members. */
interface Listing {
  /** By user id. */
  names: Map<string, string>;
  isComplete: boolean;
}

/** A wiki may withhold its list of users. The database alone then decides. */
async function listingOf(api: Api, augroup: string, reader: Reader): Promise<Listing> {
  type Found = { query?: { allusers?: { userid: number; name: string }[] } };
  const found = await api
    .call<Found>({ action: 'query', list: 'allusers', augroup, aulimit: '500' }, reader)
    .catch(() => null);
  const users = found?.query?.allusers;
  return {
    names: new Map(users?.map(({ userid, name }) => [String(userid), name])),
    isComplete: Boolean(users && !found?.continue),
  };
}

function toMember(row: Row, now: string, emailAuthentication: boolean): Member {
  const reasons: [unknown, string][] = [
    [row.ug_expiry && row.ug_expiry <= now, english('Their membership of the group has expired.')],
    [row.blocked, english('The account is blocked.')],
    [
      row.user_email && emailAuthentication && !row.user_email_authenticated,
      english('They have not confirmed their address.'),
    ],
    [row.opted_out === '1', english('They have turned off email from the wiki.')],
  ];
  if (row.blocked === '2') return { name: english('A hidden user'), leftOut: english('The account is blocked.') };
  return {
    name: row.user_real_name || row.user_name || '',
    email: row.user_email,
    leftOut: reasons.find(([applies]) => applies)?.[1],
  };
}

function disputed(name: string): Member {
  return {
    name,
    leftOut: english(
      'The wiki and its database disagree on this member. Check the option "mediawiki.database", and set "mediawiki.sharedDatabase" if the wiki shares its accounts.',
    ),
  };
}

export function membersIn(
  database: string,
  settings: MediawikiSettings,
  api: Api,
  siteFor: (reader: Reader) => Promise<Site | null>,
): Required<Pick<Host, 'groups' | 'members' | 'users' | 'usersByAddress'>> {
  const accounts = accountsIn(database, settings);

  async function* asMembers(rows: AsyncIterable<Row>): AsyncGenerator<Member> {
    const now = wikiTime();
    for await (const row of rows) yield toMember(row, now, settings.emailAuthentication);
  }

  /** The tables of another wiki look just as good as the right ones, so the wiki's own list is compared with them. */
  async function* membersOf(group: string, reader: Reader): AsyncGenerator<Member> {
    const { names, isComplete } = await listingOf(api, group, reader);
    const now = wikiTime();
    for await (const row of accounts.inGroup(group)) {
      const { user_id: id = '', user_name: name } = row;
      const member = toMember(row, now, settings.emailAuthentication);
      const isListed = names.get(id) === name && names.delete(id);
      yield member.leftOut || isListed || !(isComplete || names.has(id)) ? member : disputed(member.name);
    }
    for (const name of names.values()) yield disputed(name);
    if ((await siteFor(reader).catch(() => null))?.automaticGroups.includes(group))
      yield {
        name: english('Members by automatic promotion'),
        leftOut: english('The wiki keeps no list of them. Only members who were added by hand can be mailed.'),
      };
  }

  return {
    async groups(reader) {
      const { groups = [], automaticGroups = [] } = (await siteFor(reader)) ?? {};
      const offered: string[] = [];
      for (const group of groups)
        if (!automaticGroups.includes(group) || (await accounts.hasMembers(group))) offered.push(group);
      return offered;
    },
    users: () => asMembers(accounts.all()),
    members: (group, reader) => (group === EVERY_USER ? asMembers(accounts.all()) : membersOf(group, reader)),
    async usersByAddress(emails) {
      const found: Member[] = [];
      for await (const member of asMembers(accounts.withAddresses(emails))) if (!member.leftOut) found.push(member);
      return found;
    },
  };
}
