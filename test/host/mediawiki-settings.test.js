// One wiki with the settings and pages that a new installation does not have.
import assert from 'node:assert/strict';
import { after, before, describe, test } from 'node:test';
import { mediawikiHost } from 'pagepost/mediawiki';
import { NO_MARIADB, sharedMariadb } from '../support/mariadb.js';
import { LANGUAGE, NO_MEDIAWIKI, signIn, startMediawiki } from '../support/mediawiki.js';
import { openSite } from '../support/pagepost.js';
import { all } from '../support/scratch.js';

const operator = { operator: true };
const mariadb = sharedMariadb();
const WORDS = {
  en: { pageName: 'PAGENAMEE', help: 'Help', noContents: '__NOTOC__' },
  de: { pageName: 'SEITENNAME', help: 'Hilfe', noContents: '__KEIN_INHALTSVERZEICHNIS__' },
}[LANGUAGE];

const PAGES = {
  News: 'Hello.',
  'Template:Person': '<noinclude>[[Category:Records]]</noinclude>',
  'Template:Own name': '{{PAGENAME}}',
  'Anna Alt': '{{Person|Root={{ROOTPAGENAME}}|Name={{Own name}}|Key={{#switch:{{Own name}}|Anna Alt=mine|other}}}}',
  'Help:Crew/Bo': '{{Person|Root={{ROOTPAGENAME}}|Name={{SUBPAGENAME}}|Up=[[../]]}}',
  'Cy/Di': `{{Person|Name={{${WORDS.pageName}}}|Last={{SUBPAGENAME}}}}`,
  'Template:Guest': '<noinclude>[[Category:Records]]</noinclude>',
  'User:Alice/common.js': "const example = '{{Guest|Name=Nobody}}';",
  Gus: '{{Guest|Name=Gus}}',
  Secret: '{{Guest|Name=Sam}}',
  Gwen: '{{Guest|Name=Gwen}}',
};

const settingsFor = (shared) => `
  $wgSharedDB = '${shared}'; $wgSharedPrefix = 'all_'; $wgSharedTables = ['user', 'user_properties'];
  $wgAutoCreateTempUser['enabled'] = true;
  foreach (['confirmed', 'bureaucrat'] as $group) $wgAutopromote[$group] = APCOND_EMAILCONFIRMED;
  $wgGroupPermissions['confirmed']['read'] = true;
  $wgHooks['getUserPermissionsErrors'][] = function ($title, $user, $action, &$result) {
    if ($action !== 'read' || $title->getText() !== 'Secret') return true;
    $result = ['badaccess-group0'];
    return false;
  };`;

/** The cookies of a visitor who has saved one edit. */
async function editAsVisitor(origin) {
  const body = new URLSearchParams({
    wpTextbox1: 'Hi',
    wpEditToken: '+\\',
    wpUnicodeCheck: 'ℳ𝒲♥𝓊𝓃𝒾𝒸ℴ𝒹ℯ',
    wpUltimateParam: '1',
    wpSave: '1',
  });
  const url = `${origin}/index.php?title=Sandbox&action=submit`;
  const response = await fetch(url, { method: 'POST', body, redirect: 'manual' });
  assert.equal(response.status, 302);
  return response.headers
    .getSetCookie()
    .map((line) => line.split(';')[0])
    .join('; ');
}

describe('a MediaWiki with shared, temporary and promoted accounts', { skip: NO_MEDIAWIKI || NO_MARIADB }, () => {
  let wiki;
  let sharedUrl;
  let shared;
  before(async () => {
    const server = await mariadb();
    const mysql = await server.newDatabase();
    sharedUrl = await server.newDatabase();
    shared = sharedUrl.split('/').at(-1);
    const copy = (name) =>
      `create table ${shared}.all_${name} like mw_${name}; insert into ${shared}.all_${name} select * from mw_${name};`;
    const tables = ['user', 'user_properties', 'user_groups'];
    const run = (sql) => server.query(sql, mysql.split('/').at(-1));
    wiki = await startMediawiki({
      mysql,
      pages: PAGES,
      users: { Alice: '', Bob: '', Carl: 'outside' },
      settings: settingsFor(shared),
      afterInstall: () => run(tables.map(copy).join('')),
    });
    // The shared database belongs to another wiki, which has a group of the same name.
    await server.query(
      `create table all_ipblocks (ipb_user int, ipb_sitewide int, ipb_expiry text, ipb_deleted int);
      insert into all_user_groups (ug_user, ug_group) select user_id, 'newsletter' from all_user where user_name = 'Carl'`,
      shared,
    );
  });
  after(() => wiki.stop());
  const hostWith = (more) =>
    mediawikiHost({
      api: wiki.api,
      database: wiki.database,
      tablePrefix: 'mw_',
      sharedDatabase: shared,
      sharedPrefix: 'all_',
      ...more,
    });
  const membersWith = async (more, group = 'newsletter') =>
    (await all(hostWith(more).members(group, operator))).map(({ name, email, leftOut }) =>
      leftOut ? `${name}: ${leftOut.split('.')[0]}` : email,
    );

  test("a group is this wiki's own, with addresses from the shared accounts", async () => {
    assert.deepEqual(await membersWith(), ['alice@example.test', 'bob@example.test']);
  });

  test('with the wrong database nobody is picked, and each member has the reason', async () => {
    const disputed = (...names) => names.map((name) => `${name}: The wiki and its database disagree on this member`);
    assert.deepEqual(await membersWith({ sharedDatabase: undefined }), disputed('Alice', 'Bob'));
    assert.deepEqual(
      await membersWith({ sharedDatabase: undefined, database: sharedUrl, tablePrefix: 'all_' }),
      disputed('Carl', 'Alice', 'Bob'),
    );
  });

  test('a group that is filled by promotion is offered only if it also has members by hand, and says so', async () => {
    const groups = await hostWith().groups(operator);
    assert.deepEqual(
      ['newsletter', 'confirmed', 'bureaucrat'].filter((group) => groups.includes(group)),
      ['newsletter', 'bureaucrat'],
    );
    assert.deepEqual(await membersWith({}, 'bureaucrat'), [
      '',
      'Members by automatic promotion: The wiki keeps no list of them',
    ]);
  });

  test('a temporary account is a visitor, who is refused groups and records', async (t) => {
    const cookie = await editAsVisitor(wiki.origin);
    const known = await fetch(`${wiki.api}?action=query&meta=userinfo&format=json`, { headers: { cookie } });
    assert.ok((await known.json()).query.userinfo.id > 0);
    assert.equal(await hostWith().identify({ headers: { cookie } }), null);
    assert.equal((await hostWith().identify({ headers: { cookie: await signIn(wiki.api) } })).name, 'Admin');

    const { url } = await openSite(t, { host: hostWith(), senderGroup: '' });
    const session = await fetch(`${url}/api/session`, { headers: { cookie } });
    const headers = {
      cookie: [cookie, ...session.headers.getSetCookie().map((line) => line.split(';')[0])].join('; '),
      'content-type': 'application/json',
      'x-csrf-token': (await session.json()).csrf,
    };
    for (const request of [{ groups: ['newsletter'] }, { records: 'Person', to: 'a@example.test' }]) {
      const body = JSON.stringify({ page: 'News', ...request });
      const { error } = await (await fetch(`${url}/api/mailings`, { method: 'POST', headers, body })).json();
      assert.match(error.message, /Sign in/);
    }
  });

  test("a record's values are worked out on its own page", async () => {
    assert.deepEqual(
      (await all(hostWith().records('Person', operator))).map(({ fields }) => fields),
      [
        { Root: 'Anna Alt', Name: 'Anna Alt', Key: 'mine' },
        { Root: 'Crew', Name: 'Bo', Up: `${WORDS.help}:Crew` },
        // The main namespace has no subpages.
        { Name: 'Cy/Di', Last: 'Cy/Di' },
      ],
    );
  });

  test('a script and a page that may not be read are left out, and the other records are read', async () => {
    assert.deepEqual(
      (await all(hostWith().records('Guest', operator))).map(({ fields, leftOut }) => fields?.Name ?? leftOut),
      ['It is not a wikitext page, so it holds no record.', 'Gus', 'The wiki does not let you read its text.', 'Gwen'],
    );
  });

  test("a list loses the switches in the wiki's language", async () => {
    assert.equal(await hostWith().expandList(`${WORDS.noContents}a@example.test`, operator), 'a@example.test');
  });
});
