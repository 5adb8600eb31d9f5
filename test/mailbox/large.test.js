// Slow: it stores messages of many megabytes.
import assert from 'node:assert/strict';
import { test } from 'node:test';
import { importInto, letterFrom } from '../support/mail.js';
import { onEachDatabase, rowsOf, runSql, sharedMariadb } from '../support/mariadb.js';
import { openSite } from '../support/pagepost.js';

const mariadb = sharedMariadb();
const html = (body) => letterFrom('a@example.test', 'Large', body, 'Content-Type: text/html\r\n');

onEachDatabase((empty) => {
  test('very large HTML shows as text, is stored once and whole, and leaves nothing when deleted', async (t) => {
    const place = await empty();
    const { as, options, pagepost } = await openSite(t, place);
    const raw = html(`<p>${'The tide turns at noon. '.repeat(40)}</p>\r\n`.repeat(4400));
    await importInto(options, raw, raw);
    const screen = await as('ada').text('/mailbox/1');
    assert.match(screen, /too large to show, so this is its text.*Only the start.*The tide turns/s);
    assert.ok(screen.length < 600_000 && !screen.includes('<iframe'));
    const whole = await pagepost.mailbox.read(1);
    assert.deepEqual(
      [whole.html, whole.text.split('noon').length - 1, String(whole.raw) === raw],
      [null, 176_000, true],
    );

    await as('ada').api('/mailbox/delete', { ids: [1] });
    await as('ada').api('/mailbox/empty', {});
    const left = 'select owner from pagepost_blobs union select id from pagepost_uploads';
    assert.deepEqual(await rowsOf(mariadb, place, left), []);
  });

  test('a message is parsed and sanitised once, and later views do not need its bytes', async (t) => {
    const place = await empty();
    const { as, options } = await openSite(t, place);
    await importInto(options, html('<b>Hi</b><img src="https://track.example.test/p.gif">'));
    await as('ada').text('/mailbox/1');
    await runSql(mariadb, place, "delete from pagepost_blobs where name = 'raw'");
    const shown = async (query) => (await as('ada').api(`/mailbox/1${query}`)).html.trim();
    assert.deepEqual(
      [await shown(''), await shown('?images=1')],
      ['<b>Hi</b><img />', '<b>Hi</b><img src="https://track.example.test/p.gif" />'],
    );
  });
}, mariadb);

test('of thousands of addresses the first are shown, with a line that says so', async (t) => {
  const { as, options } = await openSite(t);
  await importInto(options, letterFrom('a@example.test', 'All', 'Hi', `Cc: ${'p@example.test,'.repeat(1500)}\r\n`));
  const { cc, notes } = await as('ada').api('/mailbox/1');
  assert.deepEqual([cc.length, notes], [1000, ['Only the first 1,000 addresses of each header are shown.']]);
});

test('a message that is over the limit says so, and is not called empty', async (t) => {
  const { as, options } = await openSite(t, { mailbox: { messageBytes: 500 } });
  await importInto(options, html('word '.repeat(200)));
  const { problem, notes } = await as('ada').api('/mailbox/1');
  assert.deepEqual([/over the limit/.test(problem), notes], [true, []]);
});
