import assert from 'node:assert/strict';
import { createServer, request as forward } from 'node:http';
import { describe, test } from 'node:test';
import { follow, framed, inspect, NO_CHROMIUM, openPage, press, see, snap } from '../support/browser.js';
import { serve } from '../support/cli.js';
import { openSite } from '../support/pagepost.js';
import { EXAMPLE, fileOf, listen } from '../support/scratch.js';
import { startSmtp } from '../support/smtp.js';

async function composing(t, options, browser) {
  const site = await openSite(t, options);
  const page = await openPage(t, { user: 'ada', ...browser });
  await page.goto(`${site.url}/compose?page=News`);
  return { ...site, page };
}

describe('composing', { skip: NO_CHROMIUM }, () => {
  test('a newcomer goes from the printed link to the mail at the server, and reads a copy', async (t) => {
    const smtp = await startSmtp(t);
    const config = fileOf(
      'a.json',
      JSON.stringify({ from: 'Example Bay Sailing Club <club@example.test>', screens: { undoSeconds: 1 } }),
    );
    const page = await openPage(t);
    await page.goto((await serve(t, ['--wiki', EXAMPLE, '--smtp', smtp.url, '--config', config])).signInUrl);
    await follow(page, 'Newsletter');
    await snap(page, 'wiki');
    await follow(page, 'Email this page');
    await page.getByLabel('members 7').check();
    await page.getByLabel('Fill in fields from').selectOption('Person');
    await see(page, '7 recipients, 1 skipped');
    await see(framed(page), 'Dear Sam,');
    await inspect(page, 'compose');
    await press(page, 'Send');
    await see(page, 'Ready to send?');
    await inspect(page, 'confirm');
    await press(page, 'Send to 7 recipients');
    await see(page, '7 of 7 done');
    await page.getByRole('row', { name: 'Åsa' }).getByRole('link').click();
    await see(framed(page), 'Dear Åsa,');
    assert.ok(
      await framed(page)
        .locator('img')
        .evaluate((image) => image.naturalWidth),
    );
    await inspect(page, 'copy');
    assert.match((await smtp.mailTo('asa@example.test')).text, /Dear Åsa,/);
    assert.equal(smtp.messages.length, 7);
  });

  test('one page to one colleague takes one field and one key', async (t) => {
    const { page, smtp } = await composing(t);
    await page.keyboard.type('Col League <col@example.test>');
    for (let tabs = 0; tabs < 20 && (await page.evaluate(() => document.activeElement.value)) !== 'send'; tabs++)
      await page.keyboard.press('Tab');
    await page.keyboard.press('Enter');
    assert.match((await smtp.mailTo('col@example.test')).text, /Dear Col League,/);
  });

  test('the preview follows the typing, shows any recipient in any form, and can be sent as a test', async (t) => {
    const { page, smtp } = await composing(t);
    await page.getByLabel('To', { exact: true }).fill('Zed <z@gmial.com>, lena@example');
    await page.getByLabel(/^\s*members/).check();
    await page.getByLabel('Message above the page').fill('A word first');
    await see(framed(page), 'A word first');
    await see(page, 'typing slips');
    await page.getByText('3 recipients, 2 skipped').click();
    await see(page, 'the domain is incomplete');
    await page.getByRole('radio', { name: 'Phone' }).check();
    await page.getByText('More options').click();
    await page.locator('.pp-as-phone').waitFor();
    await inspect(page, 'compose-open');
    await page.getByLabel('Search the recipients').fill('ned');
    await page.getByRole('button', { name: 'Mia Member' }).waitFor({ state: 'detached' });
    await press(page, 'Ned Member');
    await see(framed(page), 'Dear Ned Member,');
    await page.getByRole('radio', { name: 'Text' }).check();
    await see(framed(page).locator('pre'), 'Dear Ned Member,');
    await press(page, 'Send me a test');
    await see(page, 'A test for ada@example.test is queued');
    assert.match((await smtp.mailTo('ada@example.test')).text, /Dear Ned Member,/);
    assert.deepEqual([smtp.messages.length, await page.evaluate(() => history.length)], [1, 2]);
  });

  test('an ambiguous file is asked about, saved as an audience, and used again with an attachment', async (t) => {
    const { page, smtp, url } = await composing(t);
    await page.getByText('saved audiences').click();
    await page
      .getByLabel('List of recipients')
      .setInputFiles(fileOf('crew.csv', 'Name,Home email,Work email\nTeo,home@example.test,work@example.test'));
    await page.getByLabel('Choose the column').selectOption({ index: 2 });
    await see(framed(page), 'Dear Teo,');
    await page.getByLabel('Save this audience as').fill('Crew');
    await press(page, 'Save');
    await see(page, 'Saved the audience');

    await page.goto(`${url}/compose?page=News`);
    await page.getByText('saved audiences').click();
    await press(page, 'Use');
    await see(page, '1 recipient');
    await page.getByText('More options').click();
    await page.getByLabel('Attachments').setInputFiles(fileOf('Läs.txt', 'Read me'));
    await page.getByLabel('Läs.txt').waitFor();
    await press(page, 'Send');
    assert.deepEqual(
      (await smtp.mailTo('work@example.test')).attachments.map(({ filename }) => filename),
      ['Läs.txt'],
    );
  });

  test('a send can be undone, which brings the form back', async (t) => {
    const { page, smtp, pagepost } = await composing(t, { screens: { undoSeconds: 60 } });
    await page.getByLabel('To', { exact: true }).fill('a@example.test');
    await press(page, 'Send');
    await see(page, 'Sending in');
    await inspect(page, 'grace');
    await press(page, 'Undo');
    await see(page, 'Nothing was sent');
    await pagepost.drain();
    assert.deepEqual([await page.getByLabel('To', { exact: true }).inputValue(), smtp.tried], ['a@example.test', []]);
  });

  test("a schedule is set and shown in the reader's zone", async (t) => {
    const { page, as, smtp } = await composing(t, {}, { timezoneId: 'Asia/Tokyo' });
    await page.getByLabel(/^\s*racers/).check();
    await page.getByText('Send later').click();
    await page.getByLabel('Date and time').fill('2099-03-01T09:00');
    await press(page, 'Send');
    await see(page, /It waits until 1 Mar 2099, 0?9:00/);
    assert.equal((await as('ada').api('/mailings')).mailings[0].sendAt, '2099-03-01T00:00:00.000Z');
    await press(page, 'Send now');
    await smtp.mailTo('ned@example.test');
  });

  test('sending works without JavaScript, behind a proxy on a sub-path', async (t) => {
    const { origin, smtp } = await openSite(t);
    const proxy = createServer((request, response) => {
      if (!request.url.startsWith('/club/')) return response.writeHead(404).end();
      request.pipe(
        forward(origin + request.url.slice(5), { method: request.method, headers: request.headers }, (answer) =>
          answer.pipe(response.writeHead(answer.statusCode, answer.headers)),
        ),
      );
    });
    const page = await openPage(t, { user: 'ada', javaScriptEnabled: false });
    await page.goto(`http://127.0.0.1:${await listen(t, proxy)}/club/email/compose?page=News`);
    await page.getByLabel(/^\s*members/).check();
    await page.locator('button[value=preview]').click();
    await see(page, 'This user has no address.');
    await see(framed(page), 'Dear Mia Member,');
    await press(page, 'Send');
    await press(page, 'Send to 2 recipients');
    await see(page, 'Deliveries');
    await smtp.mailTo('ned@example.test');
  });
});
