import assert from 'node:assert/strict';
import { test } from 'node:test';
import { simpleParser } from 'mailparser';
import { createTransport } from 'nodemailer';
import { unsubscribeUrl } from '#plugin/audience/unsubscribe.js';
import { Tokens } from '#plugin/base/tokens.js';
import { fileWithStandIns, withStandIns } from '#plugin/mailbox/answers/stand-in.js';
import { importInto } from '../support/mail.js';
import { openSite } from '../support/pagepost.js';

const composer = createTransport({ streamTransport: true, buffer: true });
const build = async (message) =>
  (await composer.sendMail({ from: 'rita@example.test', subject: 'Berth', ...message })).message;

async function answer({ as, smtp }, kind, to, change = (form) => form) {
  const form = await as('ada').api(`/mailbox/write?message=1&answer=${kind}`);
  await as('ada').api('/mailbox/write', { ...change(form), to });
  return smtp.mailTo(to);
}

test('a quote keeps its formatting and images until it is changed, and its styles stay inside it', async (t) => {
  const site = await openSite(t);
  const html =
    '<style>b{color:red} div{position:fixed}</style><div>Is there <b>room</b>? Secret.</div><img src="cid:boat"><script>evil()</script>';
  await importInto(
    site.options,
    await build({
      text: 'Is there room?\nSecret.',
      html,
      attachments: [{ cid: 'boat', filename: 'boat.png', content: 'PNG' }],
    }),
  );
  const typed = (form) => ({ ...form, text: `Yes <i>.${form.text}Ada`.replaceAll('\n', '\r\n') });
  for (const kind of ['reply', 'forward']) {
    const mail = await answer(site, kind, `${kind}@example.test`, typed);
    assert.match(
      mail.html,
      /Yes &lt;i&gt;\..*<blockquote type="cite".*<b style="color: ?red;?">room<\/b>.*<img src="(cid|data):.*<\/blockquote>.*Ada/s,
    );
    assert.doesNotMatch(mail.html, /<style|fixed|evil/);
    assert.deepEqual(
      mail.attachments.map(({ content, related }) => [String(content), related]),
      [['PNG', true]],
    );
  }
  const cut = await answer(site, 'reply', 'cut@example.test', (form) => ({
    ...form,
    text: form.text.replace('> Secret.', ''),
  }));
  assert.deepEqual([cut.html, /Secret/.test(cut.text)], [undefined, false]);
});

test("a forward or reply holds the stand-in wherever the original had a recipient's unsubscribe link", async (t) => {
  const site = await openSite(t);
  await site.deliver({ groups: 'racers' });
  const ours = await site.smtp.mailTo('ned@example.test');
  const { url } = ours.headers.get('list').unsubscribe;
  const enclosed = (textEncoding) =>
    build({ text: `é ${ours.text}`, html: ours.html, textEncoding, list: { unsubscribe: url } });
  const attachments = [
    { filename: 'a.eml', contentDisposition: 'attachment', content: await enclosed('base64') },
    { filename: 'b.eml', contentDisposition: 'attachment', content: await enclosed('quoted-printable') },
  ];
  await importInto(site.options, await build({ text: ours.text.replace(/^/gm, '> '), html: ours.html, attachments }));
  for (const [kind, count] of [
    ['forward', 2],
    ['reply', 0],
  ]) {
    const mail = await answer(site, kind, `${kind}@example.test`, (form) => ({
      ...form,
      text: `See ${url}${form.text}`,
    }));
    const inner = await Promise.all(mail.attachments.map(({ content }) => simpleParser(content)));
    assert.equal(inner.length, count);
    const headers = inner.map(({ headers }) => headers.get('list').unsubscribe.url);
    for (const text of [...[mail, ...inner].flatMap(({ text, html }) => [text, html]), ...headers]) {
      assert.deepEqual([...new Set(text.match(/\/unsubscribe\/[\w-]+/g))], ['/unsubscribe/preview']);
    }
  }
});

const site = { tokens: new Tokens('secret'), publicUrl: 'https://wiki.example.test/email' };
const link = unsubscribeUrl(site.tokens, site.publicUrl, { email: 'ned.member@example.test', topics: ['racers'] });
const standIn = `${site.publicUrl}/unsubscribe/preview`;
const base64 = (text) => Buffer.from(text).toString('base64');
const broken = (text, at, gap) => text.slice(0, at) + gap + text.slice(at);

for (const [how, written, expected = written(standIn)] of [
  ['before other words', (url) => `${url}Thanks`],
  ['wrapped in a quote', (url) => `> ${broken(url, 60, '\n> > ')}\n> Bye`, `> ${standIn}\n> Bye`],
  ['wrapped in its path', (url) => broken(url, 37, '\r\n ')],
  ['broken by markup', (url) => `<p>${broken(url, 60, '<wbr>')}</p>`, `<p>${standIn}<wbr></p>`],
  ['in quoted-printable', (url) => broken(url, 60, '=\r\n'), `${standIn}=\r\n`],
  ["in a scanner's link", (url) => `https://scan.example.test/?url=${encodeURIComponent(url)}&data=1`],
  ['percent-encoded twice', (url) => encodeURIComponent(encodeURIComponent(url))],
  ['as Proofpoint writes it', (url) => url.replaceAll('-', '-2D').replaceAll('_', '-5F').replaceAll('/', '_')],
  ['with entities', (url) => url.replaceAll('/', '&#x2F;')],
  ['in base64', (url) => `https://click.example.test/?to=${base64(url)}`],
  [
    'in encoded words',
    (url) => `=?us-ascii?B?${base64(url.slice(0, 60))}?=\r\n =?us-ascii?Q?${url.slice(60).replaceAll('_', '=5F')}?=`,
    `=?us-ascii?B?${base64(standIn)}?=`,
  ],
  ['cut short', (url) => `${url.slice(0, -2)} Bye`, `${standIn} Bye`],
  ['without its address', (url) => `The code is ${url.split('/').at(-1)}.`],
]) {
  test(`a token is replaced ${how}`, () => assert.equal(withStandIns(written(link), site), expected));
}

test("a UTF-16 file loses its token and keeps its length, and other people's links are left alone", () => {
  const clean = fileWithStandIns(Buffer.from(`${link} Bye`, 'utf16le'), site).toString('utf16le');
  assert.equal(clean, `${standIn.padEnd(link.length, '#')} Bye`);
  const others = `https://shop.example.test/unsubscribe/${'aB3-'.repeat(20)}\n${standIn}`;
  assert.equal(withStandIns(others, site), others);
});
