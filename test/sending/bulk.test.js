// What mailbox providers ask of a sender: an aligned From, and the headers of bulk mail.
import assert from 'node:assert/strict';
import { test } from 'node:test';
import { open, openSite } from '../support/pagepost.js';
import { addresses } from '../support/scratch.js';

const CLUB = { from: 'Club Wiki <wiki@club.test>', siteName: 'Club Wiki' };
const headerOf = (mail, name) => mail.headerLines.find(({ key }) => key === name)?.line.replace(/\r\n/g, '');
const codesOf = ({ warnings }) => warnings.map(({ code }) => code);

test("mail to a group has that group's List-Id, and holds back automatic replies", async (t) => {
  const { deliver, smtp } = await open(t, CLUB);
  await deliver({ groups: 'members' });
  const mail = await smtp.mailTo('mia@example.test');
  assert.deepEqual(
    ['list-id', 'precedence', 'auto-submitted', 'x-auto-response-suppress'].map((name) => headerOf(mail, name)),
    [
      'List-Id: Club Wiki <members.group.pagepost.club.test>',
      'Precedence: bulk',
      'Auto-Submitted: auto-generated',
      'X-Auto-Response-Suppress: OOF, AutoReply',
    ],
  );
});

test("a long typed list is the site's list, unless the request has its own List-Id", async (t) => {
  const { deliver, smtp } = await open(t, { ...CLUB, siteName: 'Båtklubben, "Tern"' });
  await deliver({ to: addresses(11) });
  assert.match(
    headerOf(await smtp.mailTo('p1@example.test'), 'list-id'),
    /^List-Id: =\?[!-~ ]+ <pagepost\.club\.test>$/,
  );
  await deliver({ to: addresses(11, 'q'), headers: { 'list-id': '<own.club.test>' } });
  const { headerLines } = await smtp.mailTo('q1@example.test');
  assert.deepEqual(
    headerLines.filter(({ key }) => key === 'list-id').map(({ line }) => line),
    ['list-id: <own.club.test>'],
  );
});

test('a page to one colleague is no bulk mail', async (t) => {
  const { deliver, smtp } = await open(t, CLUB);
  await deliver({ to: 'bob@example.test' });
  const mail = await smtp.mailTo('bob@example.test');
  assert.deepEqual([headerOf(mail, 'list-id'), headerOf(mail, 'precedence')], [undefined, undefined]);
});

test("a sender from another domain is offered their name on the site's address, and is warned of their own", async (t) => {
  const { as, smtp } = await openSite(t, CLUB);
  const form = await as('ada').text('/compose?page=News');
  const choices = /<select[^>]*name="from".*?<\/select>/s.exec(form)[0];
  assert.deepEqual(
    Array.from(choices.matchAll(/value="(\w+)"/g), ([, value]) => value),
    ['via', 'site', 'me'],
  );

  const request = { page: 'News', to: 'bob@example.test' };
  assert.ok(codesOf(await as('ada').api('/drafts', { ...request, from: 'me' })).includes('from-unaligned'));
  assert.ok(!codesOf(await as('ada').api('/drafts', { ...request, from: 'via' })).includes('from-unaligned'));
  await as('ada').api('/mailings', { ...request, from: 'via' });
  const { from, replyTo } = await smtp.mailTo('bob@example.test');
  assert.deepEqual(
    [from.value, replyTo.value],
    [
      [{ name: 'Ada Admin via Club Wiki', address: 'wiki@club.test' }],
      [{ name: 'Ada Admin', address: 'ada@example.test' }],
    ],
  );
});

test("a sender in the site's own domain gets no warning", async (t) => {
  const { as } = await openSite(t);
  const preview = await as('ada').api('/drafts', { page: 'News', to: 'bob@example.test', from: 'me' });
  assert.ok(!codesOf(preview).includes('from-unaligned'));
});

test('a copy that goes without SMTPUTF8 has only ASCII in its headers', async (t) => {
  const { deliver, smtp } = await open(t, { server: { hideSMTPUTF8: true } });
  const { deliveries } = await deliver({ to: ['Åsa <åsa@example.test>', 'bob@example.test'], text: 'Hello' });
  assert.deepEqual(
    deliveries.map(({ state }) => state),
    ['failed', 'sent'],
  );
  assert.doesNotMatch(smtp.messages[0].raw.toString().split('\r\n\r\n')[0], /\P{ASCII}/u);
  const { to } = await smtp.mailTo('bob@example.test');
  assert.match(to.value[0].name, /åsa@example\.test/);
  assert.equal(to.value[1].address, 'bob@example.test');
});

for (const [timeZone, hint] of [
  ['BST', 'Europe/London'],
  ['ist', 'Asia/Kolkata'],
  ['CST', 'America/Chicago'],
  ['CEST', 'Europe/Berlin'],
]) {
  test(`the zone ${timeZone} is refused with the hint ${hint}`, async (t) => {
    const { deliver } = await open(t);
    await assert.rejects(deliver({ to: addresses(1), sendAt: '2127-07-10T09:00', timeZone }), {
      code: 'bad-request',
      message: new RegExp(hint),
    });
  });
}
