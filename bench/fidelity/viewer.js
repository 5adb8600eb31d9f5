import { isUtf8 } from 'node:buffer';
import { readFileSync } from 'node:fs';
import { observe, prepareReference } from './observe.js';
import { fileAt, isInternal, urlOf } from './site.js';

const MAIL_URL = 'https://mail.example.test/';

/** A tab without scripts. Its requests are answered from the folder or refused, and none reaches the network. */
export async function openViewer(browser, dir) {
  const context = await browser.newContext({ javaScriptEnabled: false, reducedMotion: 'reduce' });
  const tab = await context.newPage();
  let mailHtml = '';

  await context.route('**/*', (route) => {
    const url = route.request().url();
    if (url === MAIL_URL) return route.fulfill({ body: mailHtml, contentType: 'text/html; charset=utf-8' });
    const path = isInternal(url) && fileAt(dir, url);
    if (!path) return route.abort();
    if (route.request().resourceType() !== 'document') return route.fulfill({ path });
    const file = readFileSync(path);
    // A site's generator takes the front matter off an HTML page too.
    const matter = /\.html?$/i.test(path) && /^---\r?\n.*?\n---\r?\n/s.exec(file.toString('latin1'));
    const body = file.subarray(matter ? matter[0].length : 0);
    const contentType = isUtf8(body) ? 'text/html; charset=utf-8' : 'text/html';
    // Chromium would download plain text that has a control character.
    const asText = Buffer.from('<plaintext style="white-space:pre-wrap">');
    return route.fulfill({ body: /\.html?$/i.test(path) ? body : Buffer.concat([asText, body]), contentType });
  });

  async function view(width, colorScheme = 'light') {
    await tab.setViewportSize({ width, height: 900 });
    await tab.emulateMedia({ colorScheme });
    // A transition would otherwise be measured half-way.
    await tab.evaluate(() => {
      for (const animation of document.getAnimations()) {
        if (animation.effect.getComputedTiming().endTime !== Infinity) animation.finish();
      }
    });
    return tab.evaluate(observe);
  }

  function loadMail(html) {
    mailHtml = html;
    return tab.goto(MAIL_URL);
  }

  return {
    async viewPage(path) {
      await tab.setViewportSize({ width: 1280, height: 900 });
      await tab.goto(urlOf(path));
      await tab.evaluate(prepareReference);
      return { narrow: await view(600), dark: await view(1280, 'dark'), wide: await view(1280) };
    },
    async viewMail(html) {
      await loadMail(html.replace(/<style\b.*?<\/style>/gis, ''));
      const bare = await view(360);
      await loadMail(html);
      return { bare, wide: await view(640), dark: await view(360, 'dark'), phone: await view(360) };
    },
    /** The top of whatever was viewed last. */
    async screenshot(width) {
      await tab.setViewportSize({ width, height: 2400 });
      return tab.screenshot({ caret: 'initial' });
    },
    close: () => context.close(),
  };
}
