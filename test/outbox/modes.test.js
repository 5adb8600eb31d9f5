import assert from 'node:assert/strict';
import { test } from 'node:test';
import { countsOf, open, openSite } from '../support/pagepost.js';

const modeAddresses = ['staging@example.test'];

test('block sends nothing, and every screen says so', async (t) => {
  const { deliver, smtp, as } = await openSite(t, { mode: 'block' });
  assert.deepEqual([countsOf(await deliver({ groups: 'members' })), smtp.connections], [{ skipped: 3 }, 0]);
  for (const path of ['/compose', '/mailings', '/mailbox', '/suppressions', '/status'])
    assert.match(await as('ada').text(path), /no mail is sent/);
});

test('reroute sends to the given addresses, and shows the intended recipient', async (t) => {
  const { deliver, smtp } = await open(t, { mode: 'reroute', modeAddresses });
  await deliver({ groups: 'racers' });
  const mail = await smtp.mailTo(modeAddresses[0]);
  assert.deepEqual(
    [smtp.recipients(), mail.subject, mail.headers.get('x-intended-recipient')],
    [modeAddresses, '[For ned@example.test] News', 'Ned Member <ned@example.test>'],
  );
});

test('bcc adds a copy that the recipient does not see', async (t) => {
  const { deliver, smtp } = await open(t, { mode: 'bcc', modeAddresses });
  await deliver({ to: 'a@example.test', text: 'Hello' });
  assert.deepEqual(smtp.recipients(), ['a@example.test', ...modeAddresses]);
  assert.doesNotMatch(String(smtp.messages[0].raw), /staging/);
});

test('a staging site on a copy of the live database mails nobody', async (t) => {
  const { pagepost, smtp, reopen } = await open(t, { outbox: { worker: false } });
  await pagepost.sendMessage({ to: 'a@example.test', subject: 'Live', text: 'Hello' });
  await (await reopen({ mode: 'reroute', modeAddresses })).pagepost.drain();
  assert.deepEqual(smtp.recipients(), modeAddresses);
});
