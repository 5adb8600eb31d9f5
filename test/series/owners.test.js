import assert from 'node:assert/strict';
import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { test } from 'node:test';
import { folderHost } from 'pagepost';
import { open, openSite, WIKI } from '../support/pagepost.js';
import { all, folderOf } from '../support/scratch.js';

const FORM = { page: 'News', groups: 'members', repeat: 'FREQ=DAILY', sendAt: '2099-01-01T09:00', timeZone: 'UTC' };

test("each run has its owner's rights and caps as they are then, and the owner is told once", async (t) => {
  const { as, dir, smtp, pagepost } = await openSite(t, { senders: { recipientsPerHour: 3 } });
  const { id } = await as('sue').api('/series', FORM);
  async function run() {
    const { reason } = await pagepost.series.run(id);
    await pagepost.drain();
    return reason;
  }
  assert.equal(await run(), '');
  assert.equal((await all(pagepost.mailings()))[0].sender.name, 'Sue Sender');
  assert.match(await run(), /past 3 recipients in an hour/);
  writeFileSync(join(dir, 'News.md'), '---\nreaders: [committee]\n---\nSecret');
  assert.match(await run(), /no page called "News" that you may read/);
  writeFileSync(
    join(dir, 'users.yaml'),
    readFileSync(join(dir, 'users.yaml'), 'utf8').replace('rights: [emailpage]', 'rights: []'),
  );
  assert.match(await run(), /Sue Sender may no longer email pages/);
  assert.deepEqual(smtp.recipients(), ['mia@example.test', 'ned@example.test', 'sue@example.test']);
});

test("a series is its owner's and the admins', and an admin's pause holds", async (t) => {
  const { as } = await openSite(t, { senderGroup: '' });
  const { id } = await as('sue').api('/series', { ...FORM, idempotencyKey: 'k' });
  assert.equal((await as('sue').api('/series', { ...FORM, idempotencyKey: 'k' })).id, id);
  assert.deepEqual((await as('mia').api('/series')).series, []);
  for (const path of ['pause', 'run', 'delete'])
    assert.equal((await as('mia').api(`/series/${id}/${path}`, {})).error.code, 'not-found');
  assert.equal((await as('mia').api('/series', { ...FORM, series: id })).error.code, 'not-found');
  assert.match(
    (await as().api('/series', { ...FORM, groups: [], to: 'a@example.test' })).error.message,
    /Sign in|token/,
  );
  assert.match((await as('sue').api('/mailings', FORM)).error.message, /to "series"/);

  await as('ada').api(`/series/${id}/pause`, {});
  await as('sue').api(`/series/${id}/pause`, {});
  assert.equal(
    (await as('sue').api('/series', { ...(await as('sue').api(`/series/${id}/form`)), subject: 'New' })).state,
    'paused',
  );
  for (const path of ['resume', 'run'])
    assert.match((await as('sue').api(`/series/${id}/${path}`, {})).error.message, /An admin has paused/);
});

test('the screens give the times by the clock of the series, and say what is marked', async (t) => {
  const { as } = await openSite(t);
  const sue = as('sue');
  const { id } = await sue.api('/series', { ...FORM, timeZone: 'Europe/Oslo', showChanges: 'added' });
  const screen = await sue.text(`/series/${id}`);
  assert.match(screen, /1 Jan 2099, 09:00 CET[\s\S]*The times are those of Europe\/Oslo/);
  assert.match(screen, /With what is new marked, and removed text left out/);
  assert.doesNotMatch(screen, /With the changes marked/);
  assert.match(await sue.text('/series'), /1 Jan 2099, 09:00 CET/);
  await sue.api('/series', { ...FORM, showChanges: 'true', series: id });
  assert.match(await sue.text(`/series/${id}`), /With the changes marked/);
});

test('a host that cannot read as a user offers series to the operator alone, and the form says why', async (t) => {
  const { readAs: _none, ...host } = folderHost({ dir: folderOf(WIKI), user: () => 'ada@example.test' });
  const { as, pagepost } = await openSite(t, { host });
  assert.match(await as().text('/compose?page=News'), /cannot read them on your behalf/);
  assert.equal((await as().api('/series', FORM)).error.code, 'forbidden');
  assert.equal((await pagepost.series.create(FORM)).state, 'active');
});

test('a recipient leaves one series by its link, and still gets the rest', async (t) => {
  const { pagepost, smtp, deliver } = await openSite(t);
  const [one, other] = [
    await pagepost.series.create({ ...FORM, subject: 'Rota for {name}' }),
    await pagepost.series.create(FORM),
  ];
  await pagepost.series.run(one.id);
  const { url } = (await smtp.mailTo('mia@example.test')).headers.get('list').unsubscribe;
  assert.match(await (await fetch(url)).text(), /Stop the regular mail “Rota for …”/);
  await fetch(url, { method: 'POST', body: new URLSearchParams({ 'List-Unsubscribe': 'One-Click' }) });
  await pagepost.drain();
  const sentBy = async ({ id }) => (await pagepost.mailing((await pagepost.series.run(id)).mailing)).counts.skipped;
  assert.deepEqual(
    [await sentBy(one), await sentBy(other), (await deliver({ groups: 'members' })).counts.skipped],
    [2, 1, 1],
  );
});

test('what would stop every run is refused when the series is made', async (t) => {
  const { pagepost } = await open(t);
  for (const [more, message] of [
    [{ page: 'Gone' }, /no page called/],
    [{ groups: [] }, /nobody to send to/],
    [{ repeat: 'FREQ=DAILY;UNTIL=20200101' }, /would never run/],
    [{ onlyIfChange: true }, /Did you mean "onlyIfChanged"/],
  ])
    await assert.rejects(pagepost.series.create({ ...FORM, ...more }), { message });
  assert.deepEqual(await all(pagepost.series.list()), []);
});
