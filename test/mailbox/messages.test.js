import assert from 'node:assert/strict';
import { join } from 'node:path';
import { test } from 'node:test';
import { gzipSync } from 'node:zlib';
import { createTransport } from 'nodemailer';
import { commandLine } from '../support/cli.js';
import { picture } from '../support/letter.js';
import { importInto, letterFrom } from '../support/mail.js';
import { onEachDatabase, rowsOf, sharedMariadb } from '../support/mariadb.js';
import { openSite } from '../support/pagepost.js';
import { EXAMPLE, fileOf } from '../support/scratch.js';

const mariadb = sharedMariadb();

const build = async (message) =>
  (
    await createTransport({ streamTransport: true, buffer: true }).sendMail({
      from: '"Roe, Rita" <rita@example.test>',
      to: 'wiki@example.test',
      ...message,
    })
  ).message;

test('mailbox import, list and show work from the command line, and a missing file does not hold up the rest', async (t) => {
  const cli = commandLine(t);
  const { status, stderr, json } = await cli.start([
    'mailbox',
    'import',
    '/nonexistent.eml',
    join(EXAMPLE, 'mailbox.mbox'),
    fileOf('a.eml', letterFrom('a@example.test', '\u001b[2JHi')),
    '--json',
  ]).ended;
  assert.deepEqual(
    [status, json.map(({ kind }) => kind), json[1].attachments[0].filename],
    [1, ['message', 'message', 'autoreply', 'message'], 'lifting-order.csv'],
  );
  assert.match(stderr, /nonexistent\.eml.*no such file/);
  assert.deepEqual(
    (await cli.json('mailbox', 'list')).map(({ id }) => id),
    [3, 2, 1, 4],
  );
  assert.match((await cli.run('mailbox', 'show', '1')).stdout, /^From: Rita Roe.*Cc: Jane Doe.*twelve-foot/s);
  assert.ok(!(await cli.run('mailbox', 'list')).stdout.includes('\u001b'));
});

test('a file that is no mail is refused for what it is', async (t) => {
  const cli = commandLine(t);
  const { status, stderr } = await cli.run(
    'mailbox',
    'import',
    fileOf('mail.mbox.gz', gzipSync(letterFrom('a@example.test', 'Hi'))),
  );
  assert.deepEqual([status, await cli.json('mailbox', 'list')], [2, []]);
  assert.match(stderr, /mail\.mbox\.gz is compressed with gzip/);
});

onEachDatabase((empty) => {
  test('folders are paged, and search finds the starts of words in any script, case or accent', async (t) => {
    const { as, options } = await openSite(t, { ...(await empty()), mailbox: { pageSize: 2 } });
    await importInto(
      options,
      ...(await Promise.all(
        ['Café is on', '会議のお知らせ', 'Привет, Zoë'].map((text, index) => build({ subject: `S${index + 1}`, text })),
      )),
    );
    const found = async (search) =>
      (await as('ada').api(`/mailbox?${new URLSearchParams({ search })}`)).messages
        .map(({ subject }) => subject)
        .join();
    assert.deepEqual(
      await Promise.all(['CAFE on', 'お知らせ', 'прив zo', 'cafe zoe', '"*+(', 'rita@example.test s1'].map(found)),
      ['S1', 'S2', 'S3', '', '', 'S1'],
    );
    const at = async (offset) =>
      (await as('ada').api(`/mailbox?offset=${offset}`)).messages.map(({ subject }) => subject).join();
    assert.deepEqual(await Promise.all([0, 1, 2, 3, 9].map(at)), ['S3,S2', 'S2,S1', 'S1', '', '']);
    assert.match(await as('ada').text('/mailbox?offset=2'), /3-3 of 3/);

    await importInto(
      options,
      letterFrom('a@example.test', 'S4', 'Søren, Łódź, Straße, ΟΔΟΣΤΡΩΜΑ', 'Bcc: hidden@example.test\r\n'),
    );
    for (const search of ['soren lodz strasse', 'SØREN straß', 'ΟΔΟΣ', 'hidden'])
      assert.equal(await found(search), 'S4', search);
  });

  test('emptying the Trash removes the stored bytes of its messages, and of no others', async (t) => {
    const place = await empty();
    const { as, options } = await openSite(t, place);
    const holding = (content) =>
      build({ attachments: [{ filename: 'note.txt', content, contentTransferEncoding: '7bit' }] });
    await importInto(options, await holding('thrown-away'), await holding('still-wanted'));
    const stored = async () =>
      (await rowsOf(mariadb, place, 'select data from pagepost_blobs'))
        .flatMap(({ data }) => String(data).match(/thrown-away|still-wanted/) ?? [])
        .sort();
    await as('ada').api('/mailbox/delete', { ids: [1] });
    assert.deepEqual(await stored(), ['still-wanted', 'thrown-away']);
    await as('ada').api('/mailbox/empty', {});
    assert.deepEqual(await stored(), ['still-wanted']);
  });

  test('once the size limit is raised, a whole message takes the place of its headers', async (t) => {
    const { as, options } = await openSite(t, await empty());
    const large = letterFrom('a@example.test', 'Large', 'word '.repeat(2000));
    await importInto({ ...options, mailbox: { messageBytes: 5000 } }, large);
    assert.match((await as('ada').api('/mailbox')).messages[0].problem, /over the limit/);
    await importInto(options, large);
    const { total, unread, messages } = await as('ada').api('/mailbox?search=large');
    assert.deepEqual([total, unread, messages.map(({ problem }) => problem)], [1, 1, ['']]);
  });
}, mariadb);

test('a message shows its To, Cc and Bcc, and the name and size of each attachment', async (t) => {
  const { as, options } = await openSite(t);
  const attachments = [{ filename: 'plan.txt', content: 'x'.repeat(300) }];
  await importInto(options, await build({ cc: 'jane@example.test', bcc: 'omar@example.test', attachments }));
  const screen = await as('ada').text('/mailbox/1');
  assert.deepEqual(
    Array.from(screen.matchAll(/<dt>(To|Cc|Bcc)<\/dt><dd><bdi>(.*?)</g), ([, label, people]) => `${label} ${people}`),
    ['To wiki@example.test', 'Cc jane@example.test', 'Bcc omar@example.test'],
  );
  assert.match(screen, /plan\.txt<\/bdi> <small>300 /);
});

test('a new message reaches its To, Cc and Bcc, and shows nobody the Bcc', async (t) => {
  const { as, smtp } = await openSite(t);
  const people = { to: 'rita@example.test', cc: 'jane@example.test', bcc: 'omar@example.test' };
  await as('ada').api('/mailbox/write', { ...people, subject: 'Berth', text: 'There is room.' });
  for (const address of Object.values(people)) {
    const { to, cc, bcc, inReplyTo, text } = await smtp.mailTo(address);
    assert.deepEqual(
      [to.text, cc.text, bcc, inReplyTo, text.trim()],
      [people.to, people.cc, undefined, undefined, 'There is room.'],
    );
  }
});

test('incoming HTML is sanitised, its own images show, and remote ones wait to be asked for', async (t) => {
  const { as, options } = await openSite(t);
  const html =
    '<p onclick="evil()">Hi</p><script>evil()</script><a href="javascript:evil()">x</a><form action="/evil"></form><img src="cid:logo"><img src="https://track.example.test/p.gif">';
  const attachments = [
    { cid: 'logo', filename: 'logo.png', contentType: 'image/jpg', content: await picture(5, 5) },
    { filename: 'page.html', content: '<script>evil()</script>' },
  ];
  await importInto(options, await build({ html, attachments }));
  const body = await as('ada').get('/mailbox/1/body');
  assert.match(body.headers.get('content-security-policy'), /^sandbox (?!.*allow-scripts).*img-src data:;/);
  const shown = await body.text();
  assert.match(shown, /<img src="data:image\/jpg/);
  assert.doesNotMatch(shown, /evil|track\./);
  assert.match(await as('ada').text('/mailbox/1/body?images=1'), /track\.example/);

  const { headers } = await as('ada').get('/mailbox/1/attachments/1');
  assert.deepEqual(
    ['content-type', 'content-disposition'].map((name) => headers.get(name)),
    ['application/octet-stream', 'attachment; filename=page.html'],
  );
});

test('reply all and forward quote, thread and carry attachments', async (t) => {
  const { as, options, smtp } = await openSite(t);
  const original = {
    subject: 'Re: Berth',
    text: 'Is there [cid:boat] room?',
    cc: 'jane@example.test',
    messageId: '<2@example.test>',
    references: '<1@example.test>',
    attachments: [
      { filename: 'båt.txt', content: 'A boat' },
      { filename: false, contentType: 'image/png', content: await picture(5, 5) },
    ],
  };
  await importInto(options, await build(original));
  const answer = async (kind, more) =>
    as('ada').api('/mailbox/write', { ...(await as('ada').api(`/mailbox/write?message=1&answer=${kind}`)), ...more });

  await answer('reply-all');
  const reply = await smtp.mailTo('jane@example.test');
  assert.deepEqual(
    [reply.to.text, reply.subject, reply.inReplyTo, reply.references],
    ['"Roe, Rita" <rita@example.test>', 'Re: Berth', '<2@example.test>', ['<1@example.test>', '<2@example.test>']],
  );
  assert.match(reply.text, /wrote:\n> Is there room\?/);
  await answer('forward', { to: 'omar@example.test' });
  const { subject, attachments } = await smtp.mailTo('omar@example.test');
  assert.deepEqual(
    [subject, attachments[0].filename, String(attachments[0].content), attachments[1].filename],
    ['Fwd: Re: Berth', 'båt.txt', 'A boat', 'attachment-2.png'],
  );
  assert.ok(!smtp.recipients().includes('wiki@example.test'));
});
