import assert from 'node:assert/strict';
import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { test } from 'node:test';
import { folderHost } from 'pagepost';
import { countsOf, open } from '../support/pagepost.js';
import { EXAMPLE, fileOf } from '../support/scratch.js';
import { parseMail } from '../support/smtp.js';

test('the example newsletter reaches each member once, personalised, with its image and no warnings', async (t) => {
  const { pagepost, deliver, smtp } = await open(t, { host: folderHost({ dir: EXAMPLE }) });
  const request = { page: 'Newsletter', groups: ['members'], records: 'Person' };
  assert.deepEqual((await pagepost.preview(request)).warnings, []);
  const report = await deliver(request);
  assert.deepEqual(
    [report.state, countsOf(report), new Set(smtp.recipients()).size, smtp.messages.length],
    ['done', { sent: 7, skipped: 1 }, 7, 7],
  );
  assert.match(report.deliveries[0].queueId, /^QID\d+$/);

  const asa = await smtp.mailTo('asa@example.test');
  assert.deepEqual(
    [asa.subject, asa.to.value, asa.from.text],
    ['Spring newsletter', [{ name: 'Åsa Exempel', address: 'asa@example.test' }], '"Test Wiki" <wiki@example.test>'],
  );
  for (const part of [asa.html, asa.text]) assert.match(part, /Dear Åsa,.*Måsen/s);
  assert.match(asa.html, /<h2[^>]*color:#14395b/);
  assert.ok(asa.html.includes(`src="cid:${asa.attachments[0].cid}"`));
  assert.match((await smtp.mailTo('fulano@example.test')).text, /Dear sailor,/);
});

test('the subject, the message, the stylesheet and text only can be chosen', async (t) => {
  const { deliver, smtp } = await open(t, { files: { 'Red.css': 'h1{color:#a00}' }, subjectPrefix: '[Club]' });
  await deliver({
    to: 'Ann <a@example.test>',
    subject: 'For {name}',
    message: 'A **note** for {name}',
    css: 'Red.css',
  });
  const mail = await smtp.mailTo('a@example.test');
  assert.equal(mail.subject, '[Club] For Ann');
  assert.match(mail.html, /<strong>note<\/strong> for Ann.*<h1[^>]*#a00/s);
  await deliver({ to: 'b@example.test', textOnly: true });
  assert.equal((await smtp.mailTo('b@example.test')).headers.get('content-type').value, 'text/plain');
});

test('with no mail server, messages are written as .eml files', async (t) => {
  const { deliver, options, logged } = await open(t, { smtp: undefined });
  assert.match(logged.join(), /No mail server is set up/);
  assert.match((await deliver({ to: 'Ann <a@example.test>' })).deliveries[0].reply, /not mailed/);
  const folder = join(options.data, 'mail');
  const [name, other] = readdirSync(folder);
  assert.deepEqual([name.endsWith('.eml'), other], [true, undefined]);
  assert.match((await parseMail(readFileSync(join(folder, name)))).text, /Dear Ann,/);
});

test('a mistake in a request is named, and nothing is sent', async (t) => {
  const { pagepost, smtp } = await open(t);
  const to = 'a@example.test';
  const mistakes = [
    [{ page: 'Nope', to }, 'not-found', /"Nope"/],
    [{ page: 'News' }, 'empty-audience', /nobody/],
    [{ page: 'News', to: 'lena@example' }, 'empty-audience', /lena@example/],
    [{ page: 'News', to, css: 'Nope.css' }, 'not-found', /Nope\.css/],
    [{ page: 'News', file: '/nonexistent/list.csv', css: 'Nope.css' }, 'bad-file', /list\.csv/],
    [{ page: 'News', file: fileOf('list.csv', `email\n${to}`), css: 'Nope.css' }, 'not-found', /Nope\.css/],
    [{ page: 'News', group: 'members' }, 'bad-request', /Did you mean "groups"/],
    [{ page: 'News', file: '/nonexistent/list.csv' }, 'bad-file', /list\.csv.*no such file/],
    [{ page: 'News', to, attachments: [{ path: '/nonexistent/a.pdf' }] }, 'bad-file', /a\.pdf/],
    [{ page: 'News', to, sendAt: '2020-01-01T09:00' }, 'bad-request', /has passed/],
  ];
  for (const [request, code, message] of mistakes)
    await assert.rejects(pagepost.send(request), { name: 'PagepostError', code, message });
  await pagepost.drain();
  assert.deepEqual(smtp.tried, []);
});

test('a list may be given as text', async (t) => {
  const { pagepost } = await open(t);
  const { recipients } = await pagepost.preview({
    page: 'News',
    file: { name: 'a.csv', content: 'name,email\nÅsa,a@example.test' },
  });
  assert.deepEqual(
    recipients.map(({ name, email }) => [name, email]),
    [['Åsa', 'a@example.test']],
  );
});

test('in a mailing, each Cc gets one copy', async (t) => {
  const { deliver, smtp } = await open(t);
  await deliver({ groups: 'members', cc: ['cc@example.test', 'mia@example.test'] });
  assert.deepEqual(smtp.recipients(), ['cc@example.test', 'mia@example.test', 'ned@example.test']);
});

test('the preflight counts fields, and warns of what the sender can mend', async (t) => {
  const files = {
    'Fields.md': '{boat|a boat} {boat size} {nmae|x}',
    'People/Twin.md': '---\nrecord: Person\nEmail: mia@example.test\n---',
    'Table.html': `<table>${'<tr><td>a</td><td>b</td></tr>'.repeat(1200)}</table>`,
  };
  const { pagepost } = await open(t, { files });
  const codes = async (request) => (await pagepost.preview(request)).warnings.map(({ code }) => code);
  const request = { page: 'Fields', groups: 'members', to: 'x@gmial.com', records: 'Person' };
  const { fields } = await pagepost.preview(request);
  assert.deepEqual(fields.slice(0, 2), [
    { name: 'Boat', used: true, value: 1, default: 2, raw: 0 },
    { name: 'boat_size', used: true, value: 0, default: 0, raw: 3 },
  ]);
  assert.deepEqual(await codes(request), ['field-unfilled', 'field-misspelt', 'record-duplicate', 'domain-typo']);
  assert.deepEqual(await codes({ page: 'Table', groups: 'members' }), ['gmail-clip']);
  assert.deepEqual(await codes({ page: 'Secret', groups: 'members' }), ['page-restricted']);
  assert.deepEqual(await codes({ page: 'Secret', groups: 'committee' }), []);
});

test('an attachment over the limit is refused by name, and nothing is queued', async (t) => {
  const { pagepost, deliver, smtp } = await open(t, { limits: { attachmentBytes: 10 } });
  const withFile = (size) => ({
    to: `${size}@example.test`,
    attachments: [{ filename: 'plan.txt', content: 'x'.repeat(size) }],
  });
  await assert.rejects(pagepost.send({ page: 'News', ...withFile(11) }), {
    message: /plan\.txt.*limits\.attachmentBytes/,
  });
  await deliver(withFile(10));
  assert.deepEqual(smtp.recipients(), ['10@example.test']);
});
