import assert from 'node:assert/strict';
import { test } from 'node:test';
import { load } from 'cheerio';
import { open } from '../support/pagepost.js';

test('a page with more fields than one message from the renderer holds arrives whole and in order', async (t) => {
  const lines = Array.from({ length: 1200 }, (_, index) => `Line ${index} for {name}`);
  const { deliver, smtp } = await open(t, { files: { 'Long.md': lines.join('\n\n') } });
  await deliver({ page: 'Long', to: 'Ann <a@example.test>' });
  const $ = load((await smtp.mailTo('a@example.test')).html);
  assert.deepEqual(
    [...$('p:contains(Line)')].map((paragraph) => $(paragraph).text()),
    lines.map((line) => line.replace('{name}', 'Ann')),
  );
});
