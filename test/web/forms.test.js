import assert from 'node:assert/strict';
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { test } from 'node:test';
import { load } from 'cheerio';
import { parse } from 'csv-parse/sync';
import { onEachDatabase } from '../support/mariadb.js';
import { openSite } from '../support/pagepost.js';
import { addresses } from '../support/scratch.js';

const screen = async (response) => load(await (await response).text());

test('a mistake is explained, nothing is queued, and the form keeps what was typed', async (t) => {
  const { as } = await openSite(t);
  const typed = { subject: '"><b>Hi', message: '\n</textarea><b>', action: 'send' };
  for (const [more, message] of [
    [{ page: 'Nope', to: 'a@example.test' }, /no page called "Nope"/],
    [{ page: 'News', to: '' }, /nobody to send to/],
    [{ page: 'News', to: 'x', groups: 'nope' }, /"nope"/],
  ]) {
    const $ = await screen(as('ada').post('/compose', { ...typed, ...more }));
    assert.match($('[role=alert]').text(), message);
    assert.deepEqual(
      ['page', 'to', 'subject', 'message'].map((name) => $(`[name=${name}]`).val()),
      [more.page, more.to, typed.subject, typed.message],
    );
  }
  assert.deepEqual((await as('ada').api('/mailings')).mailings, []);
});

test('a form that is submitted twice makes one mailing', async (t) => {
  const { as } = await openSite(t);
  const idempotencyKey = (await screen(as('ada').get('/compose')))('[name=idempotencyKey]').val();
  const answers = await Promise.all(
    [1, 2].map(() =>
      as('ada').post('/compose', { page: 'News', to: 'a@example.test', action: 'send', idempotencyKey }),
    ),
  );
  assert.equal(answers[0].headers.get('location'), answers[1].headers.get('location'));
  assert.equal((await as('ada').api('/mailings')).mailings.length, 1);
});

test('a page or an audience that has changed since the preview is pointed out before sending', async (t) => {
  const { as, dir } = await openSite(t);
  const form = { page: 'News', groups: ['racers'] };
  const { id: draft, fingerprint } = await as('ada').api('/drafts', form);
  writeFileSync(join(dir, 'News.md'), 'Edited');
  writeFileSync(join(dir, 'users.yaml'), '- { name: Ada Admin, email: ada@example.test, groups: [sysop, racers] }');
  assert.equal((await as('ada').api('/mailings', { ...form, fingerprint })).error.code, 'changed');
  assert.match(
    (await screen(as('ada').post('/confirm', { draft, fingerprint })))('[role=alert]').text(),
    /page has been edited.*recipients.*changed/s,
  );
  assert.deepEqual((await as('ada').api('/mailings')).mailings, []);
});

test('the preview is the very HTML that is sent', async (t) => {
  const { as, smtp } = await openSite(t);
  const form = { page: 'News', groups: ['members'], mustRead: true };
  const { id } = await as('ada').api('/drafts', form);
  await as('ada').api('/mailings', form);
  assert.equal(
    (await smtp.mailTo('ned@example.test')).html.trim(),
    (await as('ada').api(`/drafts/${id}/preview?as=ned@example.test`)).html.trim(),
  );
});

onEachDatabase((empty) => {
  test("users' text stays text on every screen and in the export", async (t) => {
    const { as, deliver } = await openSite(t, { ...(await empty()), server: { refuse: () => '550 <b>No' } });
    const file = {
      name: '<b>.csv',
      content: Buffer.from('Email,Name\na@example.test,=1+1\nb@example.test,<b>\n@SUM(1),'),
    };
    const { id } = await deliver({ file, subject: '<b>' });
    await as('ada').api('/suppressions', { email: 'c@example.test', note: '<b>' });
    for (const path of [
      '/mailings?page=<b>',
      `/mailings/${id}`,
      `/mailings/${id}/copies/2`,
      '/suppressions',
      `/compose?again=${id}`,
    ]) {
      const $ = await screen(as('ada').get(path));
      assert.deepEqual([$('b').length, $('main').text().includes('<b>')], [0, true], path);
    }
    const rows = parse(await as('ada').text(`/mailings/${id}/deliveries.csv`), { columns: true, bom: true });
    assert.deepEqual(Object.keys(rows[0]), ['Email', 'Name', 'State', 'Meaning', 'Reply', 'Tries', 'Time']);
    assert.deepEqual(
      rows.map(({ Name }) => Name),
      ["'=1+1", '<b>', ''],
    );
  });

  test('the history and the deliveries can be filtered, searched and paged', async (t) => {
    const { as, deliver } = await openSite(t, {
      ...(await empty()),
      server: { refuse: (address) => address.startsWith('p7@') && '550 5.1.1 No' },
    });
    const { id } = await deliver({ to: addresses(60), subject: '100% news', text: 'Hello' });
    const later = await deliver({ to: 'a@example.test', text: 'Hello', sendAt: '2099-01-01T09:00' });
    const found = async (query) => (await as('ada').api(`/mailings?${query}`)).mailings.map((mailing) => mailing.id);
    assert.deepEqual(
      [await found('state=scheduled'), await found('page=%25'), await found('state=paused')],
      [[later.id], [id], []],
    );
    const emails = async (query) =>
      (await as('ada').api(`/mailings/${id}/deliveries?${query}`)).deliveries.map(({ email }) => email);
    assert.deepEqual(
      [await emails('state=failed'), await emails('search=P60'), await emails('after=59')],
      [['p7@example.test'], ['p60@example.test'], ['p60@example.test']],
    );
    const $ = await screen(as('ada').get(`/mailings/${id}`));
    assert.deepEqual(
      [$('#pp-deliveries tbody tr').length, $('[rel=next]').attr('href')],
      [50, `../mailings/${id}?after=50`],
    );
    assert.match($('#pp-delivery-7').text(), /There is no such address/);
  });
});

test('the JSON API refuses what it would otherwise misread', async (t) => {
  const { api } = (await openSite(t)).as('ada');
  const form = { page: 'News', to: 'a@example.test' };
  const { fingerprint } = await api('/drafts', form);
  for (const other of [{ page: 'Secret' }, { groups: ['members'] }, { fingerprint: 'junk' }])
    assert.equal((await api('/mailings', { ...form, fingerprint, ...other })).error.code, 'changed');
  assert.match((await api('/mailings', { page: 'News', records: 'Person' })).error.message, /"allRecords"/);

  const { id } = await api('/mailings', { ...form, fingerprint });
  for (const path of ['/mailings?state=sent', `/mailings/${id}/deliveries?state=done`, '/mailbox?folder=spam'])
    assert.match((await api(path)).error.message, /must be one of/, path);
});
