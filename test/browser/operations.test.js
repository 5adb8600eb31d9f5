import assert from 'node:assert/strict';
import { test } from 'node:test';
import { follow, inspect, NO_CHROMIUM, openPage, press, see } from '../support/browser.js';
import { bounceOf, importInto, letterFrom } from '../support/mail.js';
import { openSite } from '../support/pagepost.js';
import { fileOf } from '../support/scratch.js';

const NED = 'ned@example.test';

test('a recipient chooses, and an admin imports opt-outs, looks the person up and erases them', {
  skip: NO_CHROMIUM,
}, async (t) => {
  const { url, deliver, smtp, options } = await openSite(t);
  const page = await openPage(t, { user: 'ada', lenient: true });
  await deliver({ groups: ['members'] });
  const { messageId, headers } = await smtp.mailTo(NED);
  await importInto(
    options,
    letterFrom(NED, 'I never got it'),
    bounceOf(NED, { quoting: messageId, status: '5.2.2', reply: '552 5.2.2 Mailbox full' }),
  );
  await page.goto(headers.get('list').unsubscribe.url);
  await page.getByLabel('racers').uncheck();
  await press(page, 'Save my choice');
  await see(page, 'Your choice is saved.');
  await inspect(page, 'unsubscribe-choices');

  await page.goto(`${url}/suppressions`);
  await page
    .getByLabel('File')
    .setInputFiles(fileOf('left.csv', 'Old,New\na@example.test,b@example.test\nc@example.test,d@\n'));
  await press(page, 'Import');
  await page.getByLabel('Your answer').selectOption({ index: 1 });
  await inspect(page, 'import-question');
  await press(page, 'Import');
  await see(page, 'Not a valid address');
  assert.deepEqual(await page.locator('.pp-figures dd').allTextContents(), ['1', '0', '1']);
  await inspect(page, 'import-result');

  await follow(page, 'Back to the suppressions');
  await follow(page, NED);
  for (const text of ['Their mailbox is full.', 'I never got it', 'racers']) await see(page, text);
  await inspect(page, 'person');
  await follow(page, 'Erase');
  await inspect(page, 'person-erase');
  await press(page, 'Erase');
  await see(page, 'The address is erased, with 1 delivery and 2 messages.');
  await follow(page, 'Suppressions');
  await see(page, 'An erased person');
  await inspect(page, 'suppressions-erased');
  await follow(page, 'Status');
  await inspect(page, 'status-health');
});
