// Slow: each test builds a history of mailings and series.
import assert from 'node:assert/strict';
import { readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { test } from 'node:test';
import { Mentions } from '#plugin/person/mentions.js';
import { commandLine } from '../support/cli.js';
import { bounceOf, importInto, letterFrom } from '../support/mail.js';
import { onEachDatabase, rowsOf, sharedMariadb } from '../support/mariadb.js';
import { countsOf, openSite } from '../support/pagepost.js';
import { zip } from '../support/rows.js';
import { all, folderOf } from '../support/scratch.js';
import { workbook } from '../support/xlsx.js';

const mariadb = sharedMariadb();
const [ZORA, OTTO] = ['zorabel@example.test', 'otto@example.test'];
const LIST = `Name,Email,No,Partner\nZorabel Quill,Zorabel@Example.test,7,\nOtto,${OTTO},8,${ZORA}\n`;
const YEARLY = { repeat: 'FREQ=YEARLY', sendAt: '2099-01-01T09:00' };
const FILE = { name: 'crew.csv', content: LIST, column: 'Email' };

/** Each table and column in which the pattern is found, in UTF-8 or UTF-16. */
async function placesWith(options, pattern) {
  const listing = options.database ? 'show tables' : "select name from sqlite_master where type = 'table'";
  const places = new Set();
  for (const table of (await rowsOf(mariadb, options, listing)).map((row) => Object.values(row)[0]))
    for (const row of await rowsOf(mariadb, options, `select * from ${table}`))
      for (const [column, value] of Object.entries(row))
        if (pattern.test(String(value).replaceAll('\0', ''))) places.add(`${table.replace('pagepost_', '')}.${column}`);
  return [...places].sort();
}

async function upload(user, path, fields) {
  const body = new FormData();
  for (const [name, value] of Object.entries({ csrf: await user.csrf(), ...fields }))
    body.append(
      name,
      ...(Buffer.isBuffer(value) ? [new Blob([value]), name === 'file' ? 'crew.csv' : 'bills.zip'] : [value]),
    );
  return (await user.get(path, { method: 'POST', body })).json();
}

/** A site on which Zorabel has left a trace wherever one can. */
async function busySite(t, place) {
  const site = await openSite(t, place);
  const { pagepost, deliver, smtp, as, options } = site;
  const bills = folderOf({ '7.txt': 'Private bill of hers', '8.txt': 'Bill for Otto' });
  const mailing = await deliver({
    file: FILE,
    attachEach: join(bills, '{no}.txt'),
    subject: 'For {name} and {partner|you}',
  });
  const { messageId, headers } = await smtp.mailTo('Zorabel@Example.test');
  const series = await pagepost.series.create({
    page: 'News',
    file: FILE,
    ...YEARLY,
    onlyIfChanged: true,
  });
  await pagepost.series.run(series.id);
  await deliver({ to: ZORA, subject: 'Your question', text: 'A private answer of ours' });
  const scheduled = await pagepost.send({ page: 'News', to: [ZORA, OTTO], sendAt: '2099-01-01T09:00' });
  const typed = await as('ada').api('/audiences', { name: 'Typed', to: `${ZORA}, ${OTTO}` });
  const filed = await upload(as('ada'), '/api/audiences', {
    name: 'Filed',
    column: 'Email',
    file: Buffer.from(`\ufeff${LIST}`, 'utf16le'),
  });
  await importInto(
    options,
    letterFrom(`Zorabel Quill <${ZORA}>`, 'Re: News', 'Private words of hers', `In-Reply-To: ${messageId}\r\n`),
    bounceOf(ZORA, { quoting: messageId, status: '5.2.2', reply: `552 5.2.2 <${ZORA}>: Mailbox full` }),
    letterFrom(OTTO, 'New crew', `Please add ${ZORA} too.`),
    letterFrom(OTTO, 'Encoded', btoa(`Write to ${ZORA}`), 'Content-Transfer-Encoding: base64\r\n'),
  );
  await fetch(headers.get('list').unsubscribe.url, { method: 'POST', redirect: 'manual' });
  return { ...site, mailing, series, scheduled, typed, filed };
}

onEachDatabase((empty) => {
  test('an export has what was sent, what came back, what they wrote and what they have left', async (t) => {
    const { pagepost, as } = await busySite(t, await empty());
    const person = await pagepost.person.export(' ZORABEL@example.test');
    assert.deepEqual(person.deliveries.map(({ state, attachment }) => `${state} ${attachment}`).sort(), [
      'queued null',
      'sent 7.txt',
      'sent null',
      'sent null',
    ]);
    assert.deepEqual(
      person.responses.map(({ kind }) => kind),
      ['bounce', 'reply'],
    );
    assert.match(person.messages.map(({ text }) => text).join(), /Private words of hers/);
    assert.deepEqual(
      person.suppressions.map(({ reason }) => reason),
      ['unsubscribed'],
    );
    assert.deepEqual(person.lists.map(({ name }) => name).sort(), ['Filed', 'News', 'Typed']);
    assert.doesNotMatch(JSON.stringify(person), /otto/i);
    assert.match(await as('ada').text(`/person?email=${ZORA}`), /Their mailbox is full/);
    assert.equal((await as('sue').get(`/api/person?email=${ZORA}`)).status, 403);
  });

  test('after erasing, the address is nowhere in the database, and counts and the opt-out stay', async (t) => {
    const { pagepost, options, mailing, scheduled, series, filed, report, deliver, as, smtp, dir } = await busySite(
      t,
      await empty(),
    );
    const traces = /zorabel@|zorabel quill|Private (bill|words|answer)/i;
    const before = await placesWith(options, traces);
    for (const table of ['audiences', 'blobs', 'deliveries', 'messages', 'responses', 'suppressions'])
      assert.ok(
        before.some((place) => place.startsWith(table)),
        table,
      );

    assert.equal((await pagepost.person.erase(ZORA)).deliveries, 4);
    assert.deepEqual(await placesWith(options, /zorabel|Private (bill|words|answer)/i), []);
    for (const name of options.database ? [] : readdirSync(options.data))
      assert.doesNotMatch(readFileSync(join(options.data, name), 'latin1'), traces, name);

    const after = await report(mailing.id);
    assert.deepEqual([after.counts, (await all(pagepost.responses(mailing.id))).length], [mailing.counts, 2]);
    assert.deepEqual(countsOf(await report(scheduled.id)), { queued: 1, skipped: 1 });
    assert.deepEqual(
      (await all(pagepost.mailbox.list())).map(({ subject }) => subject),
      ['New crew'],
    );
    assert.deepEqual(await placesWith(options, /Bill for Otto/), ['blobs.data']);
    const { counts } = await as('ada').api('/drafts', {
      page: 'News',
      ...(await as('ada').api(`/audiences/${filed.id}`)),
    });
    assert.equal(counts.recipients, 1);

    const sentBefore = smtp.messages.length;
    assert.deepEqual(countsOf(await deliver({ to: [ZORA, OTTO] })), { sent: 1, skipped: 1 });
    writeFileSync(join(dir, 'News.md'), '# News\n\nChanged.');
    await pagepost.series.run(series.id);
    await pagepost.drain();
    assert.deepEqual(
      smtp.messages.slice(sentBefore).flatMap(({ to }) => to),
      [OTTO, OTTO],
    );
    await pagepost.suppressions.remove(ZORA);
    assert.deepEqual(countsOf(await deliver({ to: ZORA })), { sent: 1 });
  });
}, mariadb);

test("a person's file leaves the zip file of a series, and the others' files stay", async (t) => {
  const { as, pagepost, options, report } = await openSite(t);
  const eachFiles = zip({ '7.txt': 'Private bill', '8.txt': 'Bill for Otto' });
  const form = {
    page: 'News',
    column: 'Email',
    attachEach: '{no}.txt',
    ...YEARLY,
  };
  const { id } = await upload(as('ada'), '/api/series', { ...form, file: Buffer.from(LIST), eachFiles });
  await pagepost.series.run(id);
  await pagepost.drain();
  await pagepost.person.erase(ZORA);
  assert.deepEqual(await placesWith(options, /7\.txt|Private bill/), []);
  const { mailing } = await pagepost.series.run(id);
  await pagepost.drain();
  assert.deepEqual(countsOf(await report(mailing)), { sent: 1 });
});

test('the others in a workbook keep their dates and numbers, and a row that only names the person stays', async (t) => {
  const { pagepost, deliver, smtp } = await openSite(t, {
    files: { 'Due.md': '# {fee}, {fee:money EUR} by {due:date}' },
  });
  const rows = [
    ['Partner', 'Email', 'Fee', 'Due'],
    [ZORA, OTTO, [1200, '#,##0'], [46480, 'dd/mm/yyyy']],
    [OTTO, ZORA, [5, '0'], [46480, 'dd/mm/yyyy']],
  ];
  const file = { name: 'crew.xlsx', content: workbook({ Crew: rows }), column: 'Email', sheet: 'Crew' };
  const { id } = await pagepost.series.create({ page: 'Due', file, where: 'due > 2027-03-20', ...YEARLY });
  await deliver({ page: 'Due', file });
  const before = (await smtp.mailTo(OTTO)).text.split('\n')[0];
  await pagepost.person.erase(ZORA);
  await pagepost.series.run(id);
  await pagepost.drain();
  assert.deepEqual(
    smtp.messages.slice(2).flatMap(({ to }) => to),
    [OTTO],
  );
  assert.match(before, /^1,200, €1,200.00 by .*April/);
  assert.equal((await smtp.mailTo(OTTO)).text.split('\n')[0], before);
});

test('someone whom a series leaves out stays left out, and their name and a file named after them go', async (t) => {
  const { pagepost, deliver, options, smtp } = await openSite(t);
  const NED = 'ned@example.test';
  const earlier = await deliver({
    to: [`Nedward Typed <${NED}>`, OTTO],
    attachments: [{ filename: `${NED}.txt`, content: 'x' }],
  });
  const ways = [{ except: { to: NED } }, { where: `email != ${NED}` }, { except: { mailings: earlier.id } }];
  const made = await Promise.all(
    ways.map((way) => pagepost.series.create({ page: 'News', groups: ['members'], ...way, ...YEARLY })),
  );
  const answered = await pagepost.series.create({ page: 'News', to: OTTO, replyTo: NED, ...YEARLY });
  await assert.rejects(pagepost.person.erase(NED), /The series “News” .* has replies go there/);
  await pagepost.series.delete(answered.id);
  await pagepost.person.erase(NED);
  assert.deepEqual(await placesWith(options, /\bned@|Nedward/), []);
  for (const { id } of made) await pagepost.series.run(id);
  await pagepost.drain();
  assert.deepEqual(
    smtp.messages.slice(2).flatMap(({ to }) => to),
    Array(3).fill('mia@example.test'),
  );
});

test('an address is found however it is written, and never inside a longer one', () => {
  const mentions = new Mentions('ann@bücher.example');
  for (const text of [
    '<ANN@bücher.example>',
    'ann@xn--bcher-kva.example.',
    '"a\\nann@bücher.example"',
    '?to=ann%40xn--bcher-kva.example',
  ])
    assert.ok(mentions.isIn(text), text);
  for (const text of [
    'joann@bücher.example',
    'mary.ann@bücher.example',
    'ann@bücher.example.test',
    'ann@bücher.examples',
  ])
    assert.ok(!mentions.isIn(text), text);
});

test("the commands export and erase, and refuse the site's own address", async (t) => {
  const { run, json } = commandLine(t);
  await run('send', 'News', '--to', ZORA);
  assert.equal(JSON.parse((await run('person', 'export', ZORA)).stdout).deliveries.length, 1);
  assert.match((await run('person', 'erase', ZORA)).stdout, /^Erased from: deliveries 1,/);
  assert.deepEqual((await json('person', 'export', ZORA)).deliveries, []);
  assert.match((await run('person', 'erase', 'wiki@example.test')).stderr, /site's own address/);
  assert.match((await run('person', 'export', 'zorabel')).stderr, /not an email address/);
});
