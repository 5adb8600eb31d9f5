// What a real wiki cannot be made to do on request.
import assert from 'node:assert/strict';
import { createServer } from 'node:http';
import { join } from 'node:path';
import { test } from 'node:test';
import Sqlite from 'better-sqlite3';
import express from 'express';
import { mediawikiHost } from 'pagepost/mediawiki';
import { all, folderOf, listen } from '../support/scratch.js';

const operator = { operator: true };

async function hostAnswering(t, answer, options) {
  return mediawikiHost({
    api: `http://127.0.0.1:${await listen(t, createServer(express().use(answer)))}/api.php`,
    ...options,
  });
}

test('429, 503 and maxlag are waited out', async (t) => {
  const busy = [[429], [503], [200, { 'MediaWiki-API-Error': 'maxlag' }]];
  const host = await hostAnswering(t, (_request, response) => {
    const [status, headers] = busy.shift() ?? [200];
    response
      .status(status)
      .set({ 'Retry-After': '0', ...headers })
      .json({ query: { categorymembers: [{ title: `After ${status}, ${busy.length} left` }] } });
  });
  assert.deepEqual([await all(host.categoryPages('A', operator)), busy], [['After 200, 0 left'], []]);
});

test('a warning about a parameter, a wiki that stays busy and one that never answers are errors', async (t) => {
  const answers = [
    [
      (_request, response) =>
        response.json({
          warnings: [{ code: 'unrecognizedvalues', text: 'Unrecognized value' }],
          query: { categorymembers: [{ title: 'Everyone' }] },
        }),
      /Unrecognized value/,
    ],
    [(_request, response) => response.status(503).set('Retry-After', '0').end(), /too busy/],
    [(_request, response) => response.send('<html>'), /not a MediaWiki's api\.php/],
    [() => {}, /no answer came in 1 s/],
  ];
  for (const [answer, message] of answers)
    await assert.rejects(all((await hostAnswering(t, answer, { timeoutSeconds: 1 })).categoryPages('A', operator)), {
      code: 'host',
      message,
    });
});

test('cookies follow no redirect to another origin', async (t) => {
  let requests = 0;
  const elsewhere = await listen(
    t,
    createServer((_request, response) => response.end(String(++requests))),
  );
  const host = await hostAnswering(t, (_request, response) =>
    response.redirect(307, `http://127.0.0.1:${elsewhere}/api.php`),
  );
  await assert.rejects(host.identify({ headers: { cookie: 'wiki_session=secret' } }), { message: /answers 307/ });
  assert.equal(requests, 0);
});

test('blocks are also found in the tables of MediaWiki 1.43', async () => {
  const database = join(folderOf(), 'wiki.sqlite');
  new Sqlite(database)
    .exec(`create table user (user_id, user_name, user_real_name, user_email, user_email_authenticated); create table user_properties (up_user, up_property, up_value);
      create table block (bl_target, bl_sitewide, bl_expiry, bl_deleted); create table block_target (bt_id, bt_user);
      insert into user values (1, 'A', '', 'a@example.test', '1'), (2, 'B', '', 'b@example.test', '1'), (3, 'C', '', 'c@example.test', '1');
      insert into block_target values (7, 1), (8, 2), (9, 3); insert into block values (7, 1, 'infinity', 0), (8, 1, '20200101000000', 0), (9, 1, 'infinity', 1)`)
    .close();
  const users = await all(mediawikiHost({ api: 'https://wiki.example.test/api.php', database }).users(operator));
  assert.deepEqual(
    users.map(({ name, leftOut }) => [name, Boolean(leftOut)]),
    [
      ['A', true],
      ['B', false],
      ['A hidden user', true],
    ],
  );
});

test('on MediaWiki 1.42, which has both kinds of block table, a block in either counts', async (t) => {
  const database = join(folderOf(), 'wiki.sqlite');
  new Sqlite(database)
    .exec(`create table user (user_id, user_name, user_real_name, user_email, user_email_authenticated); create table user_properties (up_user, up_property, up_value);
      create table block (bl_target, bl_sitewide, bl_expiry, bl_deleted); create table block_target (bt_id, bt_user);
      create table ipblocks (ipb_user, ipb_sitewide, ipb_expiry, ipb_deleted); create table user_groups (ug_user, ug_group, ug_expiry);
      insert into user values (1, 'Bart', '', 'bart@example.test', '1'), (2, 'B', '', 'b@example.test', '1'), (3, 'C', '', 'c@example.test', '1'), (4, 'D', '', 'd@example.test', '1');
      insert into user_groups select user_id, 'crew', null from user;
      insert into ipblocks values (1, 1, 'infinity', 0), (4, 1, 'infinity', 0);
      insert into block_target values (8, 2), (9, 4); insert into block values (8, 1, 'infinity', 0), (9, 1, 'infinity', 1)`)
    .close();
  // This wiki also withholds its list of users.
  const refuse = (_request, response) => response.json({ errors: [{ code: 'moduledisabled', text: 'Disabled' }] });
  const members = await all((await hostAnswering(t, refuse, { database })).members('crew', operator));
  assert.deepEqual(
    members.map(({ name, leftOut }) => [name, leftOut]),
    [
      ['Bart', 'The account is blocked.'],
      ['B', 'The account is blocked.'],
      ['C', undefined],
      ['A hidden user', 'The account is blocked.'],
    ],
  );
});

test('a shared database is refused beside an SQLite file', () => {
  assert.throws(() => mediawikiHost({ api: 'http://127.0.0.1/api.php', database: 'a.sqlite', sharedDatabase: 'all' }), {
    code: 'bad-option',
    message: /sharedDatabase needs a mysql:/,
  });
});

test('temporary accounts are not among all users', async () => {
  const database = join(folderOf(), 'wiki.sqlite');
  new Sqlite(database)
    .exec(`create table user (user_id, user_name, user_real_name, user_email, user_email_authenticated, user_is_temp);
      create table user_properties (up_user, up_property, up_value); create table ipblocks (ipb_user, ipb_sitewide, ipb_expiry, ipb_deleted);
      insert into user values (1, 'A', '', 'a@example.test', '1', 0), (2, '~2027-1', '', '', null, 1)`)
    .close();
  const users = await all(mediawikiHost({ api: 'http://127.0.0.1/api.php', database }).users(operator));
  assert.deepEqual(
    users.map(({ name }) => name),
    ['A'],
  );
});
