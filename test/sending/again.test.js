import assert from 'node:assert/strict';
import { test } from 'node:test';
import { load } from 'cheerio';
import { identity, NO_OPENSSL } from '../support/keys.js';
import { openSite } from '../support/pagepost.js';
import { fileOf } from '../support/scratch.js';
import { parseMail, startSmtp } from '../support/smtp.js';

const REQUEST = {
  page: 'News',
  to: 'a@example.test',
  subject: 'Once more',
  from: '"Boss, The" <boss@example.test>',
  sender: 'office@example.test',
  replyTo: ['one@example.test', 'Two <two@example.test>'],
  returnPath: 'bounces@example.test',
  cc: '"Roe, Rita" <cc@example.test>',
  bcc: 'bcc@example.test',
  priority: 'low',
  readReceipt: 'receipts@example.test',
  headers: { 'X-Campaign': 'spring' },
  charset: 'iso-8859-1',
  unsubscribe: true,
  transport: 'second',
  attachments: [{ filename: 'plan.txt', content: 'The plan' }],
};

async function siteWithTwoTransports(t, options) {
  const second = await startSmtp(t);
  const transports = {
    first: { type: 'smtp', url: (await startSmtp(t)).url },
    second: { type: 'smtp', url: second.url },
  };
  return { ...(await openSite(t, { transports, ...options })), second };
}

/** Opens "Send again", and submits the form as a browser would. */
async function sendAgain({ as, pagepost }, id, change = () => {}) {
  const $ = load(await as('ada').text(`/compose?again=${id}`));
  change($);
  const body = new URLSearchParams(`${$('form.pp-compose').serialize()}&action=send`);
  let response = await as('ada').get('/compose', { method: 'POST', body });
  if (response.status === 200)
    response = await as('ada').post('/confirm', { draft: load(await response.text())('[name=draft]').val() });
  await pagepost.drain();
  return response.headers.get('location').split('/').at(-1);
}

/** What the server has received since it was last asked, without what differs from one message to the next. */
function takeMail({ messages }) {
  const steady = (raw) => String(raw).replace(/^(Date|Message-ID):.*\r\n/gm, '');
  return messages
    .splice(0)
    .map(({ from, to, raw }) => `${from} ${to} ${steady(raw)}`)
    .sort();
}

test('"Send again" repeats a request of the library to the byte, and so does sending that again', async (t) => {
  // The usual layout names the sender, who is now another.
  const site = await siteWithTwoTransports(t, { layout: fileOf('layout.hbs', '{{content}}') });
  let { id } = await site.deliver(REQUEST);
  const original = takeMail(site.second);
  assert.equal(original.length, 3);
  for (const _time of [1, 2]) {
    id = await sendAgain(site, id);
    assert.deepEqual(takeMail(site.second), original);
  }
  await site.as('ada').api('/mailings', await site.as('ada').api(`/mailings/${id}/form`));
  await site.pagepost.drain();
  assert.deepEqual(takeMail(site.second), original);
});

test('what the form cannot edit is listed, and can be left out', async (t) => {
  const site = await siteWithTwoTransports(t);
  const { id } = await site.deliver(REQUEST);
  takeMail(site.second);
  await sendAgain(site, id, ($) => {
    assert.match($('details[open]').text(), /From: "Boss, The".*Bcc: bcc@example\.test.*X-Campaign: spring/s);
    $('[name=basedOn]').removeAttr('checked');
  });
  assert.deepEqual(site.second.recipients(), ['a@example.test', 'cc@example.test']);
  assert.equal((await site.second.mailTo('a@example.test')).from.value[0].address, 'wiki@example.test');
});

test("a sender who is no admin cannot borrow another mailing's From", async (t) => {
  const { as, deliver } = await siteWithTwoTransports(t);
  const { id: basedOn } = await deliver(REQUEST);
  for (const path of ['/mailings', '/drafts'])
    assert.equal((await as('sue').api(path, { page: 'News', to: 'b@example.test', basedOn })).error.code, 'forbidden');
  assert.doesNotMatch(await as('sue').text(`/compose?page=News&basedOn=${basedOn}`), /boss@/);
});

test('a must-read notice that was not signed stays so', { skip: NO_OPENSSL }, async (t) => {
  const { certificateFile, privateKeyFile } = identity('wiki@example.test');
  const site = await openSite(t, { smime: { certificateFile, privateKeyFile } });
  const { id } = await site.deliver({ groups: 'racers', unsubscribe: false, smime: { sign: false } });
  await sendAgain(site, id);
  const { headers } = await parseMail(site.smtp.messages[1].raw);
  assert.deepEqual(
    [headers.get('content-type').value, headers.get('list')?.unsubscribe],
    ['multipart/alternative', undefined],
  );
});
