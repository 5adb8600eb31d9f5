// The API gives nobody's address but one's own, so accounts come from the wiki's tables.
import { type Row, readRows } from '../sql.js';
import type { MediawikiSettings } from './options.js';

/** Each row has the columns of `user`, with `ug_expiry`, `opted_out` and `blocked`, which is 2 for a hidden user. */
export interface Accounts {
  all(): AsyncGenerator<Row>;
  inGroup(group: string): AsyncGenerator<Row>;
  withAddresses(emails: string[]): AsyncGenerator<Row>;
  /** Whether somebody was put in the group by hand. */
  hasMembers(group: string): Promise<boolean>;
}

/** The wiki's times are UTC, as digits, and "infinity" sorts after them all. */
export function wikiTime(): string {
  return new Date().toISOString().replace(/\D/g, '').slice(0, 14);
}

export function accountsIn(database: string, settings: MediawikiSettings): Accounts {
  const { tablePrefix, sharedDatabase, sharedPrefix = tablePrefix, sharedTables } = settings;
  const table = (name: string): string =>
    sharedDatabase && sharedTables.includes(name)
      ? `\`${sharedDatabase}\`.\`${sharedPrefix}${name}\``
      : `\`${tablePrefix}${name}\``;

  async function hasColumn(name: string, column: string): Promise<boolean> {
    return readRows(database, `select ${column} from ${table(name)} where 1 = 0`)
      .next()
      .then(
        () => true,
        () => false,
      );
  }

  /** MediaWiki 1.43 has replaced `ipblocks`. 1.42 has the new tables too, but may write to either kind. */
  async function blockQueries(): Promise<string[]> {
    const older = `select max(1 + ipb_deleted) from ${table('ipblocks')} where ipb_user = user_id and ipb_sitewide = 1 and ipb_expiry > ?`;
    const newer = `select max(1 + bl_deleted) from ${table('block')} join ${table('block_target')} on bt_id = bl_target where bt_user = user_id and bl_sitewide = 1 and bl_expiry > ?`;
    if (!(await hasColumn('block_target', 'bt_user'))) return [older];
    return (await hasColumn('ipblocks', 'ipb_user')) ? [older, newer] : [newer];
  }

  async function* select(rest: string, parameters: string[], expiry = 'null'): AsyncGenerator<Row> {
    const blocks = await blockQueries();
    const sql = `select user_id, user_name, user_real_name, user_email, user_email_authenticated, ${expiry} as ug_expiry,
      ${blocks.map((query, index) => `(${query}) as block${index}`).join()},
      (select up_value from ${table('user_properties')} where up_user = user_id and up_property = 'disablemail') as opted_out
      from ${table('user')} ${rest} order by user_id`;
    for await (const row of readRows(database, sql, [...blocks.map(wikiTime), ...parameters])) {
      row.blocked = row.block1 === '2' ? '2' : row.block0 || row.block1 || '';
      yield row;
    }
  }

  return {
    async *all() {
      yield* select((await hasColumn('user', 'user_is_temp')) ? 'where user_is_temp = 0' : '', []);
    },
    inGroup: (group) =>
      select(`join ${table('user_groups')} on ug_user = user_id where ug_group = ?`, [group], 'ug_expiry'),
    withAddresses: (emails) =>
      select(
        `where lower(cast(user_email as char)) in (${emails.map(() => '?').join()})`,
        emails.map((email) => email.toLowerCase()),
      ),
    async hasMembers(group) {
      const sql = `select 1 from ${table('user_groups')} where ug_group = ? and (ug_expiry is null or ug_expiry > ?) limit 1`;
      for await (const _row of readRows(database, sql, [group, wikiTime()])) return true;
      return false;
    },
  };
}
