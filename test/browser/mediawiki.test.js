import assert from 'node:assert/strict';
import { createServer, request as forward } from 'node:http';
import { test } from 'node:test';
import { withImages } from '#plugin/outbox/copy.js';
import { framed, NO_CHROMIUM, openPage, overflowOf, press, see, snap } from '../support/browser.js';
import { serve } from '../support/cli.js';
import { ACCOUNT, LANGUAGE, NO_MEDIAWIKI, startMediawiki } from '../support/mediawiki.js';
import { PAGES, USERS } from '../support/mediawiki-pages.js';
import { cleanUp, fileOf, listen } from '../support/scratch.js';
import { startSmtp } from '../support/smtp.js';

// The screens follow the language of the wiki's user.
const WORDS = {
  en: { records: 'Fill in fields from', send: 'Send', confirm: 'Send to 2 recipients' },
  de: { records: 'Felder ausfüllen aus', send: 'Senden', confirm: 'An 2 Empfänger senden' },
}[LANGUAGE];

test("from a private wiki's page, through a proxy, to the received mail", {
  skip: NO_CHROMIUM || NO_MEDIAWIKI,
}, async (t) => {
  const proxy = createServer();
  const server = `http://127.0.0.1:${await listen(t, proxy)}`;
  const wiki = await startMediawiki({ users: USERS, pages: PAGES, isPrivate: true, server });
  cleanUp(t, wiki.stop);
  const smtp = await startSmtp(t);
  const config = {
    mediawiki: { api: wiki.api, database: wiki.database },
    baseUrl: server,
    from: 'wiki@example.test',
    smtp: smtp.url,
    screens: { undoSeconds: 0 },
  };
  const { origin: ours } = new URL((await serve(t, ['--config', fileOf('a.json', JSON.stringify(config))])).url);
  proxy.on('request', (request, response) => {
    const { url, method, headers } = request;
    const onward = forward((url.startsWith('/email') ? ours : wiki.origin) + url, { method, headers }, (answer) =>
      answer.pipe(response.writeHead(answer.statusCode, answer.headers)),
    );
    request.pipe(onward.on('error', () => response.destroy()));
  });

  const page = await openPage(t);
  await page.goto(`${server}/index.php?title=Special:UserLogin&returnto=Winter_news`);
  await page.locator('#wpName1').fill(ACCOUNT.user);
  await page.locator('#wpPassword1').fill(ACCOUNT.password);
  await page.locator('#wpLoginAttempt').click();
  await page.locator('#ca-pagepost').waitFor({ state: 'attached' });
  await snap(page, 'mediawiki-page');
  await page.locator('#t-pagepost a').click();
  await page.getByLabel('newsletter 2').check();
  await page.getByLabel(WORDS.records).selectOption('Person');
  await see(framed(page), 'Dear Alice Ames of Port Royal,');
  await press(page, WORDS.send);
  await press(page, WORDS.confirm);

  const { html, attachments } = await smtp.mailTo('alice@example.test');
  assert.equal(attachments.length, 1);
  const whole = withImages(
    html,
    attachments.map(({ cid, contentType, content }) => ({ cid, type: contentType, content })),
  );
  const reader = await openPage(t);
  for (const [form, mail] of Object.entries({ whole, bare: whole.replace(/<style>.*?<\/style>/s, '') })) {
    for (const width of [360, 800]) {
      await reader.setViewportSize({ width, height: 700 });
      await reader.setContent(mail);
      await snap(reader, `mediawiki-${form}-${width}`);
      assert.equal(await overflowOf(reader), 0, `${form} at ${width}`);
    }
  }
});
