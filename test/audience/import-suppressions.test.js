import assert from 'node:assert/strict';
import { test } from 'node:test';
import { commandLine } from '../support/cli.js';
import { bounceOf, importInto } from '../support/mail.js';
import { onEachDatabase } from '../support/mariadb.js';
import { countsOf, open, openSite } from '../support/pagepost.js';
import { addresses, all, fileOf } from '../support/scratch.js';

const counts = ({ added, known, skipped }) => [added, known, skipped];

onEachDatabase((empty) => {
  test("another tool's list is counted as added, known and skipped", async (t) => {
    const { pagepost, deliver } = await open(t, await empty());
    await pagepost.suppressions.add('p1@example.test');
    const content = ['Email Address;Name', ...addresses(450), 'P2@example.test', 'nobody@'].join(';x\r\n');
    const result = await pagepost.suppressions.import({ name: 'unsubscribed.csv', content });
    assert.deepEqual(counts(result), [449, 2, 1]);
    assert.match(JSON.stringify(result.examples), /nobody@.*Not a valid address/);
    assert.deepEqual(countsOf(await deliver({ to: ['p450@example.test', 'new@example.test'] })), {
      sent: 1,
      skipped: 1,
    });
  });

  test("Pagepost's own export comes back whole, with those who were erased", async (t) => {
    const old = await openSite(t, await empty());
    await old.deliver({ groups: ['members'] });
    const [mia, ned] = [await old.smtp.mailTo('mia@example.test'), await old.smtp.mailTo('ned@example.test')];
    await fetch(mia.headers.get('list').unsubscribe.url, { method: 'POST', redirect: 'manual' });
    await importInto(old.options, bounceOf('ned@example.test', { quoting: ned.messageId }));
    await old.pagepost.suppressions.add('+tag@example.test', '=1+1, "said" Åsa');
    await old.pagepost.suppressions.add('gone@example.test');
    await old.pagepost.person.erase('gone@example.test');
    const file = { name: 'suppressions.csv', content: await old.as('ada').text('/suppressions.csv') };

    const { pagepost, deliver } = await open(t, await empty());
    assert.deepEqual(counts(await pagepost.suppressions.import(file)), [4, 0, 0]);
    const imported = await all(pagepost.suppressions.list());
    assert.deepEqual(imported, await all(old.pagepost.suppressions.list()));
    assert.ok(imported.some(({ topic, reason }) => topic === 'group:members' && reason === 'unsubscribed'));
    assert.deepEqual(counts(await pagepost.suppressions.import(file)), [0, 4, 0]);
    assert.deepEqual(countsOf(await deliver({ to: ['gone@example.test', 'mia@example.test'] })), {
      sent: 1,
      skipped: 1,
    });
  });
});

test('an export keeps its topics and reasons after it has been rearranged in a spreadsheet', async (t) => {
  const { pagepost } = await open(t);
  const content =
    'Opt-outs\n\nREASON;Checked;TIME;TOPIC;EMAIL;\nBounce;x;;ALL;a@example.test;\nunsubscribed;;;Group:Crew;b@example.test;\nadmin;;;news;c@example.test;\n';
  const { examples } = await pagepost.suppressions.import({ name: 'saved.csv', content });
  const found = (await all(pagepost.suppressions.list())).map(
    ({ email, topic, reason }) => `${email} ${topic} ${reason}`,
  );
  assert.deepEqual(found, ['a@example.test * bounce', 'b@example.test group:Crew unsubscribed']);
  assert.match(JSON.stringify(examples), /Line 6: c@example.test.*“news” is not something/);
});

test('the command takes only the rows that meet a condition, and names the flag for a question', async (t) => {
  const { run, json } = commandLine(t);
  const mixed = fileOf('all.csv', 'email,status\na@example.test,enabled\nb@example.test,blocklisted\n');
  const { stdout } = await run('suppressions', 'import', mixed, '--where', 'status = blocklisted');
  assert.equal(stdout, 'Added 1, known 0, skipped 0, filtered out 1.\n');
  const two = fileOf('two.csv', 'Old,New\na@example.test,c@example.test\n');
  assert.match((await run('suppressions', 'import', two)).stderr, /Use --column/);
  assert.deepEqual(counts(await json('suppressions', 'import', two, '--column', 'New')), [1, 0, 0]);
});
