import assert from 'node:assert/strict';
import { test } from 'node:test';
import { loadSample, NO_MARIADB, onEachDatabase, rowsOf, runSql, sharedMariadb } from '../support/mariadb.js';
import { open, openSite } from '../support/pagepost.js';

const mariadb = sharedMariadb();

async function format1(place, changes) {
  await loadSample(mariadb, place, 1);
  if (changes) await runSql(mariadb, place, changes);
  return (await rowsOf(mariadb, place, 'select id from pagepost_mailings'))[0].id;
}

onEachDatabase((empty) => {
  test('what format 1 knew only by its English gets a code, and keeps its words', async (t) => {
    const place = await empty();
    const id = await format1(
      place,
      "update pagepost_deliveries set state = 'sent', due_at = 0, reply = 'Rerouted to staging@example.test: 250 Ok' where position = 1;",
    );
    const { deliveries, waiting } = await (await open(t, place)).report(id);
    assert.deepEqual(
      deliveries.map(({ reasonCode, reply }) => [reasonCode, reply]),
      [
        ['rerouted', 'Rerouted to staging@example.test: 250 Ok'],
        [null, ''],
        [null, 'This user has no address.'],
      ],
    );
    assert.deepEqual(waiting, { code: null, reason: 'Paused by the operator.', advice: '', until: null });
  });

  test('mail of format 1 opens, and can be answered', async (t) => {
    const place = await empty();
    await format1(place);
    const { api } = (await openSite(t, place)).as('ada');
    assert.match((await api('/mailbox/2')).html, /Booking confirmed/);
    await api('/mailbox/write', await api('/mailbox/write?message=2'));
    assert.deepEqual([(await api('/mailbox/2')).answered, (await api('/mailbox?folder=sent')).total], [true, 1]);
  });

  test('a mailing of format 1 can be sent again, with its attachment', async (t) => {
    const place = await empty();
    const id = await format1(place);
    const { as, smtp } = await openSite(t, place);
    await as('ada').api('/mailings', await as('ada').api(`/mailings/${id}/form`));
    assert.equal(String((await smtp.mailTo('mia@example.test')).attachments[0].content), 'An attachment');
  });

  test('an audience of format 1 opens with its list, and with the answers about that list', async (t) => {
    const place = await empty();
    const form = {
      groups: ['racers'],
      categories: [],
      to: '',
      file: 'upload1',
      encoding: 'windows-1250',
      column: 'Work',
      sheet: '',
      records: '',
      allRecords: false,
    };
    const list = Buffer.from('Name;Home;Work\nPawe\xb3 Nowak;home@example.test;work@example.test\n', 'latin1');
    await format1(
      place,
      `insert into pagepost_audiences values ('crew00000001', 'user:Ada Admin/ada@example.test', 'Crew', '${JSON.stringify({ form, listName: 'crew.csv' })}');
      insert into pagepost_blobs values ('crew00000001', 'list', 0, X'${list.toString('hex')}');`,
    );
    const { as, smtp } = await openSite(t, place);
    const request = { ...(await as('ada').api('/audiences/crew00000001')), page: 'News' };
    const { file } = await as('ada').api('/drafts', request);
    assert.deepEqual([request.groups, file.name, file.addressColumns], [['racers'], 'crew.csv', ['Work']]);
    await as('ada').api('/mailings', request);
    assert.match((await smtp.mailTo('work@example.test')).text, /Dear Paweł Nowak,/);
  });
}, mariadb);

test('an upgrade that was cut short runs again', { skip: NO_MARIADB }, async (t) => {
  const place = { database: await (await mariadb()).newDatabase() };
  const id = await format1(place);
  const { pagepost, reopen } = await open(t, place);
  await pagepost.close();
  // Every statement but the last, which records the format, has been run, except for one column.
  await runSql(
    mariadb,
    place,
    "update pagepost_settings set value = '1' where name = 'schema'; alter table pagepost_deliveries drop column reason_data",
  );
  assert.equal((await (await reopen()).report(id)).deliveries[0].reasonCode, null);
  assert.deepEqual(await rowsOf(mariadb, place, "select value from pagepost_settings where name = 'schema'"), [
    { value: '2' },
  ]);
});
