import assert from 'node:assert/strict';
import { createServer } from 'node:http';
import { createRequire } from 'node:module';
import { test } from 'node:test';
import { follow, framed, NO_CHROMIUM, openPage, press, see } from '../support/browser.js';
import { picture } from '../support/letter.js';
import { cleanUp, folderOf, listen } from '../support/scratch.js';
import { startSmtp } from '../support/smtp.js';
import { mountInRaneto, PAGE_LINK } from './mount.js';

test("in the real Raneto, with its own login, a page goes from its link to the members' mail", {
  skip: NO_CHROMIUM,
}, async (t) => {
  const require = createRequire(new URL('installed/package.json', import.meta.url));
  const content = folderOf({
    'news.md': '---\nTitle: Club news\n---\nDear {name|reader}, see ![a chart](%image_url%/chart.png)',
    'images/chart.png': await picture(300, 100),
  });
  const login = {
    authentication: true,
    authentication_for_edit: false,
    secret: 'made-up',
    credentials: [{ username: 'ann', password: 'made-up' }],
  };
  const app = require('raneto')({
    ...require('raneto/example/config.default.js'),
    ...login,
    content_dir: content,
    analytics: PAGE_LINK,
  });
  const url = `http://127.0.0.1:${await listen(t, createServer(app))}`;
  const smtp = await startSmtp(t);
  const people = [
    { login: 'ann', name: 'Ann Admin', email: 'ann@example.test', groups: ['sysop'] },
    { login: 'mia', name: 'Mia Member', email: 'mia@example.test', groups: ['members'] },
  ];
  cleanUp(
    t,
    (
      await mountInRaneto(app, {
        url,
        people,
        from: 'wiki@example.test',
        smtp: smtp.url,
        data: folderOf(),
        screens: { undoSeconds: 0 },
      })
    ).close,
  );
  assert.equal((await fetch(`${url}/email/compose`, { redirect: 'manual' })).status, 403);

  // Raneto's own pages lack their scripts, which its install script would fetch, so this posts what its login form does.
  const page = await openPage(t, { lenient: true });
  await page.request.post(`${url}/rn-login`, { form: login.credentials[0] });
  await page.goto(`${url}/news`);
  await follow(page, 'Email this page');
  await page.getByLabel(/^\s*members/).check();
  await see(framed(page), 'Dear Mia Member,');
  await press(page, 'Send');
  // It lacks the stylesheets that come with those scripts, too.
  await see(page, 'A stylesheet could not be read');
  await press(page, 'Send to 1 recipient');

  const { subject, text, attachments, headers } = await smtp.mailTo('mia@example.test');
  assert.deepEqual([subject, attachments.length], ['Club news', 1]);
  assert.match(text, /^Club news\n=+\n\nDear Mia Member, see \[a chart\]\n+Sent from/);
  assert.equal((await fetch(headers.get('list').unsubscribe.url, { redirect: 'manual' })).status, 200);
});
