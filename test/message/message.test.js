import assert from 'node:assert/strict';
import { randomBytes } from 'node:crypto';
import { Readable } from 'node:stream';
import { test } from 'node:test';
import { onEachDatabase } from '../support/mariadb.js';
import { open } from '../support/pagepost.js';
import { addresses, fileOf } from '../support/scratch.js';
import { parseMail } from '../support/smtp.js';

test('a plain message has all its headers, and Bcc is in none of them', async (t) => {
  const { deliver, smtp } = await open(t);
  await deliver({
    ...{
      to: 'Ann <a@example.test>',
      cc: 'c@example.test',
      bcc: 'hidden@example.test',
      replyTo: 'r@example.test',
      sender: 's@example.test',
    },
    ...{
      returnPath: 'bounces@example.test',
      priority: 'high',
      readReceipt: true,
      headers: { 'X-Club': 'Måsen' },
      html: '<p>Hi {name|x}</p>',
    },
  });
  assert.deepEqual(smtp.recipients(), ['a@example.test', 'c@example.test', 'hidden@example.test']);
  const mail = await smtp.mailTo('hidden@example.test');
  assert.deepEqual(
    [mail.to.text, mail.cc.text, mail.replyTo.text, mail.headers.get('sender').text],
    ['"Ann" <a@example.test>', 'c@example.test', 'r@example.test', 's@example.test'],
  );
  assert.deepEqual(
    [mail.headers.get('priority'), mail.headers.get('disposition-notification-to').value[0].address, mail.text.trim()],
    ['high', 'wiki@example.test', 'Hi {name|x}'],
  );
  for (const { raw, from } of smtp.messages) {
    assert.equal(from, 'bounces@example.test');
    assert.doesNotMatch(String(raw), /hidden/);
    assert.match(String(raw), /^X-Club: =\?utf-8\?B\?TcOlc2Vu\?=/m);
  }
});

test("a line break in a user's value never adds a header", async (t) => {
  const { deliver, smtp } = await open(t);
  const evil = 'x\r\nEvil: 1\nEvil: 2\rEvil: 3\u2028Evil: 4';
  const file = { name: 'a.csv', content: Buffer.from(`Email,Name\na@example.test,"${evil}"`) };
  await deliver({
    file,
    subject: `{name} ${evil}`,
    replyTo: `"${evil}" <r@example.test>`,
    headers: { 'X-A': evil, References: evil },
    attachments: [{ filename: evil, content: 'x' }],
  });
  const { headers, attachments } = await smtp.mailTo('a@example.test');
  assert.deepEqual([headers.has('evil'), attachments[0].headers.has('evil')], [false, false]);
  await assert.rejects(deliver({ to: 'a@example.test', text: '', headers: { 'A\nEvil': '1' } }), {
    code: 'bad-request',
  });
  await assert.rejects(deliver({ to: 'a@example.test', text: '', headers: { bcc: 'b@example.test' } }), {
    code: 'bad-request',
  });
});

test('attachments come from a path, a buffer or a stream, attached or inline, with any name', async (t) => {
  const { deliver, smtp } = await open(t);
  const bytes = randomBytes(300_000);
  const long = `${'Årsmøte 日本語 '.repeat(8)}"1".bin`;
  const attachments = [
    { content: bytes, filename: 'logo.png', cid: 'logo' },
    { path: fileOf('Läsmig.pdf', bytes) },
    { content: Readable.from([bytes.subarray(0, 7), bytes.subarray(7)]), filename: long },
  ];
  await deliver({ to: addresses(2), html: '<img src="cid:logo">', attachments });
  for (const address of addresses(2)) {
    const parts = (await smtp.mailTo(address)).attachments;
    assert.deepEqual(
      parts.map(({ filename, contentDisposition }) => `${contentDisposition} ${filename}`),
      ['inline logo.png', 'attachment Läsmig.pdf', `attachment ${long}`],
    );
    assert.ok(parts.every(({ content }) => content.equals(bytes)));
  }
});

for (const [charset, fitting] of Object.entries({
  'iso-8859-1': 'Smörgåsbord',
  'us-ascii': 'Plain',
  'iso-2022-jp': '日本語のお知らせ',
})) {
  test(`${charset} is used where it fits, and no character is lost where it does not`, async (t) => {
    const { deliver, smtp } = await open(t, { charset });
    for (const text of [fitting, `${fitting} €😀`]) {
      await deliver({ to: 'a@example.test', subject: text, text, html: `<p>${text}</p>` });
      const { raw } = smtp.messages.at(-1);
      const mail = await parseMail(raw);
      assert.deepEqual(
        [mail.subject, mail.text.trim(), mail.html.trim()],
        [text, text, `<p>${text.replace('€😀', '&#8364;&#128512;')}</p>`],
      );
      assert.ok(
        raw.includes(`text/plain; charset=${text === fitting ? charset : 'utf-8'}`) &&
          raw.includes(`text/html; charset=${charset}`),
      );
    }
  });
}

onEachDatabase((empty) => {
  test('a 25 MB attachment arrives whole', async (t) => {
    const { deliver, smtp } = await open(t, await empty());
    const content = randomBytes(25_000_000);
    await deliver({ to: addresses(2), text: 'Hello', attachments: [{ filename: 'big.bin', content }] });
    assert.ok((await smtp.mailTo('p2@example.test')).attachments[0].content.equals(content));
  });
});
