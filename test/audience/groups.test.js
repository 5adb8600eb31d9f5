import assert from 'node:assert/strict';
import { test } from 'node:test';
import { folderHost } from 'pagepost';
import { readList, resolve } from '../support/audience.js';
import { WIKI } from '../support/pagepost.js';
import { folderOf } from '../support/scratch.js';

const host = folderHost({ dir: folderOf(WIKI) });

test('groups give each member once, and name those without an address', async () => {
  const { people, skipped } = await resolve({ groups: ['members', 'racers'], to: 'NED@example.test' }, { host });
  assert.deepEqual(people, ['Mia Member <mia@example.test>', 'Ned Member <ned@example.test>']);
  assert.deepEqual(skipped, [{ item: 'Joe Noaddress', reason: 'This user has no address.' }]);
});

test('an unknown group or record type is an error that helps', async () => {
  await assert.rejects(resolve({ groups: ['membres'] }, { host }), { message: /"membres".*members/ });
  await assert.rejects(resolve({ records: 'Boat' }, { host }), { message: /"Boat".*Person/ });
});

test('all users need allowAllUsers', async () => {
  await assert.rejects(resolve({ groups: ['*'] }, { host }), { message: /allowAllUsers/ });
  assert.equal((await resolve({ groups: ['*'] }, { host, allowAllUsers: true })).recipients.length, 4);
});

test('a record is found by its address in any case, and can stand for an audience', async () => {
  assert.deepEqual((await resolve({ to: 'pia+club@example.test', records: 'Person' }, { host })).people, [
    'Pia Plus <pia+club@example.test>',
  ]);
  assert.equal((await resolve({ records: 'Person', allRecords: true }, { host })).recipients.length, 2);
});

test('a value comes from the row, else the record, else the user', async () => {
  const file = {
    name: 'a.csv',
    content: Buffer.from(
      'Email,Name,Boat\nmia@example.test,,Swift\npia+club@example.test,Pia Row,\nned@example.test,,',
    ),
  };
  const { recipients } = await resolve({ file, records: 'Person' }, { host });
  assert.deepEqual(
    recipients.map(({ name, fields }) => [name, fields.Boat]),
    [
      ['Mia Record', 'Swift'],
      ['Pia Row', ''],
      ['Ned Member', ''],
    ],
  );
});

test('an audience past the limit is refused by name', async () => {
  await assert.rejects(readList('a@example.test\nb@example.test\nc@example.test', { limits: { recipients: 2 } }), {
    message: /limits\.recipients/,
  });
});
