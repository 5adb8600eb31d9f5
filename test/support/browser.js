import assert from 'node:assert/strict';
import { join } from 'node:path';
import { after } from 'node:test';
import axe from 'axe-core';
import { launchChromium } from './chromium.js';
import { cleanUp, lacking } from './scratch.js';

export const NO_CHROMIUM = lacking('chromium');

let launching;
after(async () => (await launching)?.close());

/** A page in real Chromium, which can reach nothing but loopback. Unless it is `lenient`, a console error fails the test. */
export async function openPage(t, { user, lenient, ...options } = {}) {
  launching ??= launchChromium();
  const context = await (await launching).newContext({
    viewport: { width: 1280, height: 900 },
    locale: 'en-GB',
    ...options,
  });
  if (user) await context.addCookies([{ name: 'user', value: user, domain: '127.0.0.1', path: '/' }]);
  const page = await context.newPage();
  const errors = [];
  page.on('pageerror', (error) => errors.push(error.message));
  page.on('console', (message) => message.type() === 'error' && errors.push(message.text()));
  cleanUp(t, () => context.close());
  t.after(() => assert.deepEqual(lenient ? [] : errors, []));
  return page;
}

/** With PAGEPOST_SCREENSHOTS set to a folder, the tests leave pictures there for a person to look at. */
export async function snap(page, name) {
  const folder = process.env.PAGEPOST_SCREENSHOTS;
  if (folder) await page.screenshot({ path: join(folder, `${name}.png`), fullPage: true, caret: 'initial' });
}

export const overflowOf = (page) => page.evaluate(() => document.documentElement.scrollWidth - innerWidth);

/** Checks the screen with axe, in both themes and at phone width. */
export async function inspect(page, name) {
  await page.evaluate(axe.source);
  for (const [colorScheme, width] of [
    ['dark', 360],
    ['dark', 1280],
    ['light', 1280],
  ]) {
    await page.emulateMedia({ colorScheme });
    await page.setViewportSize({ width, height: 900 });
    const { violations } = await page.evaluate(() => window.axe.run({ iframes: false }));
    assert.deepEqual(
      violations.map(({ id, nodes }) => `${id}: ${nodes[0].html}`),
      [],
      `${name}, ${colorScheme}, ${width} px`,
    );
    assert.equal(await overflowOf(page), 0, `${name} is too wide at ${width} px`);
    await snap(page, `${name}-${colorScheme}-${width}`);
  }
}

export const press = (page, name) => page.getByRole('button', { name, exact: true }).click();
export const follow = (page, name) => page.getByRole('link', { name }).first().click();
export const see = (page, text) => page.getByText(text).filter({ visible: true }).first().waitFor();
export const framed = (page) => page.frameLocator('iframe');
