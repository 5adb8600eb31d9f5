import assert from 'node:assert/strict';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, test } from 'node:test';
import { setTimeout as sleep } from 'node:timers/promises';
import { follow, framed, inspect, NO_CHROMIUM, openPage, press, see } from '../support/browser.js';
import { startDns } from '../support/dns.js';
import { NO_DOVECOT, startDovecot } from '../support/dovecot.js';
import { bounceOf, importInto, letterFrom } from '../support/mail.js';
import { startTokenServer } from '../support/oauth.js';
import { openSite } from '../support/pagepost.js';
import { addresses, EXAMPLE, fileOf, until } from '../support/scratch.js';

async function visiting(t, path, options) {
  const site = await openSite(t, options);
  const page = await openPage(t, { user: 'ada' });
  await page.goto(site.url + path);
  return { ...site, page };
}

describe('the admin screens', { skip: NO_CHROMIUM }, () => {
  test('a report moves by itself, and has the controls', async (t) => {
    const { page, pagepost, smtp, options } = await visiting(t, '/mailings', {
      server: { accepting: () => sleep(250) },
    });
    await see(page, 'Nothing has been sent yet');
    await inspect(page, 'mailings-empty');
    smtp.refuse = (address) => /^p[25]@/.test(address) && '552 5.2.2 Mailbox full';
    await pagepost.send({
      page: 'News',
      subject: 'Spring newsletter',
      to: addresses(150, 'p').map((address, index) => `Member ${index + 1} <${address}>`),
    });
    await page.reload();
    await follow(page, 'Spring newsletter');
    await see(page, /a minute · about .* left/);
    await page.getByRole('img', { name: 'Outcomes over time' }).waitFor();
    await see(page, /^[4-9]\d of 150 done/);
    await press(page, 'Pause');
    await see(page, 'Paused by Ada Admin.');
    const idFor = async (address) => (await smtp.mailTo(address)).messageId;
    await importInto(
      options,
      bounceOf('p1@example.test', { quoting: await idFor('p1@example.test') }),
      letterFrom('p3@example.test', 'Re: News', 'Hi', `In-Reply-To: ${await idFor('p3@example.test')}\r\n`),
    );
    await follow(page, /^failed/);
    await see(page, 'Their mailbox is full.');
    await inspect(page, 'report');

    Object.assign(smtp, { refuse: undefined, accepting: undefined });
    await press(page, 'Retry the failed');
    await press(page, 'Resume');
    await see(page, '150 of 150 done');
    assert.deepEqual(smtp.recipients(), addresses(150).sort());
    await follow(page, 'Send again');
    await see(page, '149 recipients, 1 skipped');
    await follow(page, 'Mailings');
    await inspect(page, 'mailings');
  });

  test('a mailing that does not exist gives a screen that says so', async (t) => {
    const page = await openPage(t, { user: 'ada', lenient: true });
    assert.equal((await page.goto(`${(await openSite(t)).url}/mailings/nosuchmailing`)).status(), 404);
    await see(page, 'There is no mailing');
    await inspect(page, 'error');
  });

  test('someone unsubscribes from the mail, and an admin sees it, removes it and adds another', async (t) => {
    const { page, deliver, smtp } = await visiting(t, '/suppressions');
    await deliver({ groups: 'racers' });
    const theirs = await openPage(t);
    await theirs.goto((await smtp.mailTo('ned@example.test')).headers.get('list').unsubscribe.url);
    await inspect(theirs, 'unsubscribe');
    await press(theirs, 'Stop mail to the group “racers”');
    await see(theirs, 'You are unsubscribed');

    await page.getByLabel('Addresses').fill('b@example.test');
    await press(page, 'Suppress');
    await see(page, 'Added by an admin');
    await inspect(page, 'suppressions');
    await press(page, 'Remove ned@example.test');
    await see(page, 'is removed');
    assert.equal((await deliver({ groups: 'racers', to: 'b@example.test' })).counts.sent, 1);
  });

  test('the status screen connects an account, runs the checks and sends a test', async (t) => {
    const oauth = {
      work: {
        provider: 'google',
        clientId: 'app',
        clientSecret: 'app-secret',
        ...(await startTokenServer(t, 'google')).urls,
      },
    };
    const { page, smtp } = await visiting(t, '/status', {
      oauth,
      dnsServers: await startDns(t, { 'example.test': 'v=spf1 mx -all' }),
      mode: 'bcc',
      modeAddresses: ['copy@example.test'],
    });
    await press(page, 'Connect');
    await see(page, 'work is connected');
    await press(page, 'Run the checks');
    await see(page, 'There is no DMARC record');
    await inspect(page, 'status');
    await press(page, 'Send a test mail');
    assert.match((await smtp.mailTo('ada@example.test')).subject, /^Test mail/);
  });

  test('the mailbox works without a page load, and Back, Forward and bookmarks work', {
    skip: NO_DOVECOT,
  }, async (t) => {
    const server = await startDovecot(t);
    const { page, options, smtp } = await visiting(t, '/mailbox', { mailbox: server.options('imap') });
    await importInto(options, readFileSync(join(EXAMPLE, 'mailbox.mbox')));
    let loads = 0;
    page.on('load', () => loads++);
    await follow(page, /^Inbox/);
    server.deliver(letterFrom('Omar Example <omar@example.test>', 'Fresh from the server'));
    await page.getByLabel('Tick “Your booking').check();
    await press(page, 'Check mail');
    await see(page, 'Checking for mail.');
    await see(page, '1-4 of 4');
    assert.deepEqual(await page.locator('[name=ids]:checked').evaluateAll((boxes) => boxes.map(({ value }) => value)), [
      '2',
    ]);
    await inspect(page, 'inbox');

    await follow(page, 'Your booking');
    await see(framed(page), 'Booking confirmed');
    await see(page, 'Mark unread');
    await inspect(page, 'message');
    const [download] = await Promise.all([page.waitForEvent('download'), follow(page, 'lifting-order.csv')]);
    assert.match(readFileSync(await download.path(), 'utf8'), /Kittiwake/);
    await page.goBack();
    await see(page.getByLabel('Folders'), '3 unread');
    await page.goForward();
    await follow(page, /^Reply$/);
    await page.getByLabel('Message', { exact: true }).pressSequentially('Thank you, we will be there.');
    await page.getByLabel('Attachments').setInputFiles(fileOf('plan.txt', 'The plan'));
    await inspect(page, 'write');
    await press(page, 'Send');
    await see(page, 'Your message is queued');
    assert.equal((await smtp.mailTo('crane@example.test')).attachments[0].filename, 'plan.txt');
    assert.match((await smtp.mailTo('crane@example.test')).html, /we will be there.*<blockquote.*Booking confirmed/s);
    await follow(page, /^Sent/);
    await page.locator('.pp-is-sent').waitFor();
    await inspect(page, 'sent');
    await follow(page, 'Re: Your booking');
    await see(page, 'The mail server accepted it.');
    await inspect(page, 'sent-message');
    await follow(page, /^Your booking/);
    await see(page.getByLabel('Answers'), 'we will be there');
    await inspect(page, 'answered');
    await follow(page, 'Back to the Inbox');
    await page.locator('.pp-is-answered').waitFor();
    await inspect(page, 'inbox-answered');

    await page.getByLabel('Tick all').check();
    await press(page, 'Delete');
    await see(page, '4 messages moved to the Trash.');
    await follow(page, 'Trash');
    await page.getByLabel('Tick “Is there a berth').check();
    await press(page, 'Restore');
    await see(page, '1-3 of 3');
    await inspect(page, 'trash');
    await follow(page, 'Empty the Trash');
    await see(page, 'This deletes 3 messages');
    await inspect(page, 'empty-trash');
    await press(page, 'Empty the Trash');
    await see(page, 'The Trash is empty.');
    await follow(page, /^Inbox/);
    await page.getByLabel('Search the Inbox').fill('dinghy');
    await page.keyboard.press('Enter');
    await until(() => page.url().endsWith('?search=dinghy'));
    assert.equal(loads, 0);
    await page.reload();
    await see(page, '1-1 of 1');
  });
});
