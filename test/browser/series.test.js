import assert from 'node:assert/strict';
import { cpSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { test } from 'node:test';
import { folderHost } from 'pagepost';
import { follow, framed, inspect, NO_CHROMIUM, openPage, press, see } from '../support/browser.js';
import { openSite } from '../support/pagepost.js';
import { EXAMPLE, folderOf } from '../support/scratch.js';

test('a rota is set up to go every Monday, shows its edit, and can be changed and deleted', {
  skip: NO_CHROMIUM,
}, async (t) => {
  const dir = folderOf();
  cpSync(EXAMPLE, dir, { recursive: true });
  const { url } = await openSite(t, { host: folderHost({ dir, user: () => 'sam@example.test' }) });
  const page = await openPage(t, { timezoneId: 'Europe/Oslo' });
  await page.goto(`${url}/compose?page=Rota`);
  await page.getByLabel('racers 3').check();
  await page.getByText('Send later or repeat').click();
  await page.getByLabel('Date and time').fill('2099-03-01T09:00');
  await page.getByLabel('Repeat', { exact: true }).selectOption('week');
  await page.getByLabel('Monday').check();
  await page.getByLabel('Only if the page has changed').check();
  await page.getByLabel('Changes since the last mail').selectOption('true');
  await see(page, /Monday,? 2 March 2099 at 09:00/);
  await inspect(page, 'compose-series');
  await press(page, 'Send');
  await see(page, 'Every week on Monday at 09:00 (Europe/Oslo)');
  await inspect(page, 'confirm-series');
  await press(page, 'Save the series');
  await press(page, 'Run now');
  await see(page, '3 of 3 done');
  await follow(page, 'Series');
  await press(page, 'Run now');
  await see(page, 'Nothing was sent. The page has not changed');
  await inspect(page, 'series');

  const rota = readFileSync(join(dir, 'Rota.md'), 'utf8');
  writeFileSync(
    join(dir, 'Rota.md'),
    `${rota
      .replace(/\| 24 April.*\n/, '')
      .replace('Sam Sample', 'Jane Doe')
      .replace('10:00', '09:30')}- Bring a hat.\n`,
  );
  await press(page, 'Run now');
  await page.getByRole('row', { name: 'Åsa' }).getByRole('link').click();
  assert.deepEqual(await framed(page).locator('ins').allTextContents(), ['Jane Doe', '09:30', 'Bring a hat.']);
  await inspect(page, 'copy-changes');

  await follow(page, 'Series');
  await inspect(page, 'series-list');
  await follow(page, 'Edit');
  await page.getByLabel('Repeat', { exact: true }).selectOption('weekday');
  await page.getByLabel('Weekday').selectOption('SA');
  await press(page, 'Save the series');
  await see(page, 'Ready to send?');
  await press(page, 'Save the series');
  await press(page, 'Pause');
  await see(page, 'Every month on the first Saturday at 09:00');
  await follow(page, 'Delete');
  await press(page, 'Delete the series');
  await see(page, 'A series sends a page again and again.');
});
