import assert from 'node:assert/strict';
import { describe, test } from 'node:test';
import { createPool } from 'mysql2/promise';
import { loadSample, NO_MARIADB, onEachDatabase, runSql, sharedMariadb } from '../support/mariadb.js';
import { countsOf, open, openSite } from '../support/pagepost.js';
import { all, cleanUp } from '../support/scratch.js';

const mariadb = sharedMariadb();

onEachDatabase((empty) => {
  test('processes that start together migrate once, and share one secret', async (t) => {
    const place = await empty();
    const opened = await Promise.all([1, 2, 3, 4].map(() => open(t, { ...place, outbox: { worker: false } })));
    const { id } = await opened[0].deliver({ to: 'a@example.test', text: 'Hello' });
    for (const { report } of opened) assert.equal((await report(id)).counts.sent, 1);
  });

  test('a database from a newer release is refused untouched', async (t) => {
    const place = await empty();
    const { pagepost, reopen } = await open(t, place);
    await pagepost.close();
    await runSql(mariadb, place, "update pagepost_settings set value = '999' where name = 'schema'");
    for (const _time of [1, 2])
      await assert.rejects(reopen(), { code: 'database', message: /newer Pagepost: its format is 999/ });
  });

  test("any text is stored as it is, and two prefixes do not see each other's data", async (t) => {
    const { deliver, smtp, reopen } = await open(t, await empty());
    const subject = "😀 '; drop table x; -- \\ ? %_";
    const report = await deliver({ to: '"😀 O\'Neil?" <a@example.test>', subject, text: subject });
    assert.deepEqual(
      [report.subject, report.deliveries[0].name, (await smtp.mailTo('a@example.test')).subject],
      [subject, "😀 O'Neil?", subject],
    );
    await assert.rejects((await reopen({ tablePrefix: 'other_' })).report(report.id), { code: 'not-found' });
  });

  test('the stored sample of format 1 opens whole, and its queue is delivered', async (t) => {
    const place = await empty();
    await loadSample(mariadb, place, 1);
    const { pagepost, smtp, as } = await openSite(t, place);
    const [mailing] = (await as('ada').api('/mailings')).mailings;
    assert.deepEqual([mailing.state, countsOf(mailing)], ['paused', { queued: 2, skipped: 1 }]);
    await pagepost.control(mailing.id, 'resume');
    await pagepost.drain();
    const mail = await smtp.mailTo('mia@example.test');
    assert.deepEqual(
      [/Dear Mia Record,/.test(mail.html), String(mail.attachments[0].content)],
      [true, 'An attachment'],
    );
    assert.equal((await all(pagepost.suppressions.list()))[0].email, 'gone@example.test');
    const [message] = (await as('ada').api('/mailbox?search=dinghy')).messages;
    assert.match((await as('ada').api(`/mailbox/${message.id}`)).text, /twelve-foot/);
  });
}, mariadb);

describe("with the host's own pool", { skip: NO_MARIADB }, () => {
  async function poolWith(t, options) {
    const pool = createPool({ uri: await (await mariadb()).newDatabase(), ...options });
    cleanUp(t, () => pool.end());
    return pool;
  }

  test('mail goes out, and the pool is left open', async (t) => {
    const database = await poolWith(t, {
      connectionLimit: 1,
      rowsAsArray: true,
      bigNumberStrings: true,
      supportBigNumbers: true,
    });
    const { deliver, pagepost } = await open(t, { database });
    assert.equal((await deliver({ groups: 'members' })).counts.sent, 2);
    await pagepost.close();
    assert.deepEqual((await database.query("select 'open'"))[0], [['open']]);
  });

  test('one that would garble text is refused', async (t) => {
    await assert.rejects(open(t, { database: await poolWith(t, { charset: 'latin1' }) }), { message: /utf8mb4/ });
  });
});
