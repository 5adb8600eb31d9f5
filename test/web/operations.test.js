import assert from 'node:assert/strict';
import { test } from 'node:test';
import { load } from 'cheerio';
import { bounceOf, importInto } from '../support/mail.js';
import { onEachDatabase } from '../support/mariadb.js';
import { countsOf, openSite } from '../support/pagepost.js';
import { addresses, until } from '../support/scratch.js';

onEachDatabase((empty) => {
  test('a site is unhealthy while due mail has no worker, and when its database is away', async (t) => {
    const { as, pagepost, reopen } = await openSite(t, { ...(await empty()), outbox: { worker: false } });
    async function health(query = '') {
      const response = await as().get(`/health${query}`);
      return [response.status, await response.json()];
    }
    const WELL = [200, { status: 'ok', problems: [] }];
    await pagepost.send({ page: 'News', to: 'later@example.test', sendAt: '2099-01-01T09:00' });
    assert.deepEqual(await health(), WELL);
    const { id } = await pagepost.send({ page: 'News', to: addresses(3) });
    assert.deepEqual(await health(), [503, { status: 'unhealthy', problems: ['no-worker'] }]);
    assert.deepEqual(await health('?grace=600'), WELL);
    assert.match(await as('ada').text('/status'), /3 messages are queued.*Mail is due, and no worker is running/s);

    const other = await reopen({ outbox: {} });
    await until(async () => (await pagepost.mailing(id)).state === 'done');
    assert.deepEqual([await health(), (await as('ada').api('/status')).workers.length], [WELL, 1]);
    await other.pagepost.close();
    assert.deepEqual((await as('ada').api('/status')).workers, []);
    await pagepost.close();
    assert.deepEqual(await health(), [503, { status: 'unhealthy', problems: ['database'] }]);
  });

  test('the Status screen sets the rates of bounces and complaints against their thresholds', async (t) => {
    const { as, deliver, smtp, options } = await openSite(t, await empty());
    await deliver({ to: addresses(8) });
    await importInto(
      options,
      bounceOf('p1@example.test', { quoting: (await smtp.mailTo('p1@example.test')).messageId }),
    );
    const text = load(await as('ada').text('/status'))('#pp-health').text();
    assert.match(text, /Hard bounces\s+warn\s+12.5%: 1 of the 8 sent .* from 5%\.\s+Complaints\s+pass\s+0%/);
  });
});

test("a recipient's page lists all that they can be mailed through or have left, and saves their choice", async (t) => {
  const { deliver, smtp, pagepost } = await openSite(t);
  await pagepost.series.create({
    page: 'News',
    subject: 'Race days',
    groups: ['racers'],
    repeat: 'FREQ=YEARLY',
    sendAt: '2099-01-01T09:00',
  });
  await pagepost.series.create({
    page: 'News',
    subject: 'Not for Ned',
    groups: ['committee'],
    repeat: 'FREQ=YEARLY',
    sendAt: '2099-01-01T09:00',
  });
  await deliver({ groups: ['members'] });
  const { url } = (await smtp.mailTo('ned@example.test')).headers.get('list').unsubscribe;
  async function choices() {
    const $ = load(await (await fetch(url)).text());
    return [...$('[name=kept]')].map((box) => ({
      topic: box.attribs.value,
      shown: `${'checked' in box.attribs} ${$(box).parent().text().trim()}`,
    }));
  }
  const before = await choices();
  assert.deepEqual(
    before.map(({ shown }) => shown),
    ['true mail to the group “members”', 'true mail to the group “racers”', 'true the regular mail “Race days”'],
  );

  const listed = [...before.map(({ topic }) => ['listed', topic]), ['listed', 'group:not-his']];
  await fetch(url, {
    method: 'POST',
    body: new URLSearchParams([['choice', 'chosen'], ...listed, ['kept', 'group:members'], ['kept', before[2].topic]]),
  });
  assert.deepEqual(
    (await choices()).map(({ shown }) => shown.split(' ')[0]),
    ['true', 'false', 'true'],
  );
  assert.deepEqual(
    (await pagepost.person.export('ned@example.test')).suppressions.map(({ topic }) => topic),
    ['group:racers'],
  );
  assert.deepEqual(countsOf(await deliver({ groups: ['racers'], to: 'x@example.test' })), { sent: 1, skipped: 1 });
});
