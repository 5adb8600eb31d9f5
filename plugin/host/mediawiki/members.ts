// The API gives nobody's address but one's own, so members come from the wiki's tables.
import type { Host, Member } from '../host.js';
import { type Row, readRows } from '../sql.js';
import type { MediawikiSettings } from './options.js';

/** The implicit group of everyone with an account. */
export const EVERY_USER = 'user';

export function membersIn(
  database: string,
  { tablePrefix, emailAuthentication }: MediawikiSettings,
): Required<Pick<Host, 'members' | 'users' | 'usersByAddress'>> {
  const table = (name: string): string => `\`${tablePrefix}${name}\``;

  async function hasTable(name: string): Promise<boolean> {
    return readRows(database, `select 1 from ${table(name)} where 1 = 0`)
      .next()
      .then(
        () => true,
        () => false,
      );
  }

  /** Gives 1 for a user who is blocked, and 2 for one who is hidden too. MediaWiki 1.43 has replaced `ipblocks`. */
  async function blockQuery(): Promise<string> {
    return (await hasTable('block_target'))
      ? `select max(1 + bl_deleted) from ${table('block')} join ${table('block_target')} on bt_id = bl_target where bt_user = user_id and bl_sitewide = 1 and bl_expiry > ?`
      : `select max(1 + ipb_deleted) from ${table('ipblocks')} where ipb_user = user_id and ipb_sitewide = 1 and ipb_expiry > ?`;
  }

  function toMember(row: Row, now: string): Member {
    const reasons: [unknown, string][] = [
      [row.ug_expiry && row.ug_expiry <= now, 'Their membership of the group has expired.'],
      [row.blocked, 'The account is blocked.'],
      [
        row.user_email && emailAuthentication && !row.user_email_authenticated,
        'They have not confirmed their address.',
      ],
      [row.opted_out === '1', 'They have turned off email from the wiki.'],
    ];
    if (row.blocked === '2') return { name: 'A hidden user', leftOut: 'The account is blocked.' };
    return {
      name: row.user_real_name || row.user_name || '',
      email: row.user_email,
      leftOut: reasons.find(([applies]) => applies)?.[1],
    };
  }

  async function* select(rest: string, parameters: string[], expiry = 'null'): AsyncGenerator<Member> {
    // The wiki's times are UTC, as digits, and "infinity" sorts after them all.
    const now = new Date().toISOString().replace(/\D/g, '').slice(0, 14);
    const sql = `select user_name, user_real_name, user_email, user_email_authenticated, ${expiry} as ug_expiry, (${await blockQuery()}) as blocked,
      (select up_value from ${table('user_properties')} where up_user = user_id and up_property = 'disablemail') as opted_out
      from ${table('user')} ${rest} order by user_id`;
    for await (const row of readRows(database, sql, [now, ...parameters])) yield toMember(row, now);
  }

  return {
    users: () => select('', []),
    members: (group) =>
      group === EVERY_USER
        ? select('', [])
        : select(`join ${table('user_groups')} on ug_user = user_id where ug_group = ?`, [group], 'ug_expiry'),
    async usersByAddress(emails) {
      const found: Member[] = [];
      const where = `where lower(cast(user_email as char)) in (${emails.map(() => '?').join()})`;
      for await (const member of select(
        where,
        emails.map((email) => email.toLowerCase()),
      ))
        if (!member.leftOut) found.push(member);
      return found;
    },
  };
}
