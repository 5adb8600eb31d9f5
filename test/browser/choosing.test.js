import assert from 'node:assert/strict';
import { appendFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, test } from 'node:test';
import { folderHost } from 'pagepost';
import { follow, framed, inspect, NO_CHROMIUM, openPage, press, see } from '../support/browser.js';
import { openSite } from '../support/pagepost.js';
import { EXAMPLE, fileOf, until } from '../support/scratch.js';

const BILLS = ['12', '14', '15'].map((number) => join(EXAMPLE, `bills/${number}.pdf`));

describe('choosing and personalising', { skip: NO_CHROMIUM }, () => {
  for (const javaScriptEnabled of [true, false]) {
    test(`the example reminder is sent from the form ${javaScriptEnabled ? 'with' : 'without'} JavaScript`, async (t) => {
      const { url, smtp } = await openSite(t, { host: folderHost({ dir: EXAMPLE, user: () => 'sam@example.test' }) });
      const page = await openPage(t, { javaScriptEnabled });
      const apply = () => javaScriptEnabled || press(page, 'Apply');
      await page.goto(`${url}/compose?page=Reminder`);
      await page.getByLabel('members 7').check();
      await page.getByLabel('Fill in fields from').selectOption('Person');
      await page.getByText('Filter and leave out').click();
      await page.getByLabel('not committee').check();
      await apply();
      await page.getByLabel('Field 1').selectOption('Paid');
      await apply();
      await page.locator('#pp-filter-values-1 [value=no]').waitFor({ state: 'attached' });
      await page.getByLabel('Value 1').fill('no');
      await apply();
      await see(page, '2 recipients, 5 filtered out');
      await page.getByText('More options').click();
      await page.getByLabel('How those files are named').fill('{member no}.pdf');
      await page.getByLabel('A personal file for each').setInputFiles(BILLS);
      await apply();
      await see(page, 'Their file');
      await page.locator('#pp-branches td:nth-child(3) button').click();
      await see(framed(page), "It is the crew's rate");
      await page.locator('#pp-preview').getByText('15.pdf').waitFor();
      if (javaScriptEnabled) await inspect(page, 'compose-filter');
      await press(page, 'Send');
      await see(page, 'Ready to send?');
      if (javaScriptEnabled) await inspect(page, 'confirm-filter');
      await press(page, 'Send to 2 recipients');
      assert.equal((await smtp.mailTo('max@example.test')).attachments[0].filename, '14.pdf');
      assert.equal((await smtp.mailTo('rita@example.test')).attachments[0].filename, '15.pdf');
      assert.equal(smtp.messages.length, 2);
    });
  }

  test('single people are unticked, and a report sends to those who have joined since', async (t) => {
    const { url, smtp, dir } = await openSite(t);
    const page = await openPage(t, { user: 'ada' });
    await page.goto(`${url}/compose?page=News&groups=members&to=al@example.test&show=1`);
    await page.getByLabel('Mail mia@example.test').uncheck();
    await see(page, '2 recipients, 1 filtered out');
    await page.getByLabel('Mail ned@example.test').uncheck();
    await see(page, '1 recipient, 2 filtered out');
    await page.getByLabel('Mail mia@example.test').check();
    await see(page, '2 recipients, 1 filtered out');
    await press(page, 'Send');
    await press(page, 'Send to 2 recipients');
    await see(page, '2 of 2 done');

    appendFileSync(join(dir, 'users.yaml'), '\n- { name: Nia New, email: nia@example.test, groups: [members] }');
    await follow(page, 'Send to those who have joined since');
    await see(page, '1 recipient, 3 filtered out');
    await press(page, 'Send');
    await press(page, 'Send to 1 recipient');
    await until(() => smtp.messages.length === 3);
    assert.deepEqual(smtp.recipients(), ['al@example.test', 'mia@example.test', 'nia@example.test']);
  });

  test('one copy for each row is offered, and each can be previewed', async (t) => {
    const { url } = await openSite(t);
    const page = await openPage(t, { user: 'ada' });
    await page.goto(`${url}/compose?page=News`);
    await page.getByText('File and saved audiences').click();
    await page
      .getByLabel('List of recipients')
      .setInputFiles(fileOf('a.csv', 'Email,Name\npat@example.test,Ann\npat@example.test,Ben'));
    await press(page, 'Send one copy for each row');
    await see(page, '2 recipients');
    await page.getByLabel('Preview as').selectOption({ index: 1 });
    await see(framed(page).locator('.pagepost-page'), 'Dear Ben,');
  });
});
