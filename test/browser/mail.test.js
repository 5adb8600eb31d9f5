import assert from 'node:assert/strict';
import { test } from 'node:test';
import { withImages } from '#plugin/outbox/copy.js';
import { NO_CHROMIUM, openPage, overflowOf, snap } from '../support/browser.js';
import { letterOf, picture } from '../support/letter.js';

const WORDS = 'The tide turns at noon, so be at the slipway early. '.repeat(4);
const AWKWARD = `<style>:root{--ink:#a11} .note{color:var(--ink);padding:1rem;background:oklch(96% .03 90)}</style><h1>Awkward</h1><p class="note">A note</p>
  <div style="float:right;width:300px;background:#eee">A floated box</div><p>${WORDS}</p>
  <img src="/wide.png" width="2400" height="600"><div style="width:900px">A fixed width</div>
  <table><tr>${'<th>Heading</th>'.repeat(14)}</tr><tr>${'<td>1,200</td>'.repeat(14)}</tr></table>
  <pre>${'const aLongLineOfCode = 1; '.repeat(8)}</pre><p>https://example.test/${'x'.repeat(120)}</p>
  <p dir="rtl" lang="he">שלום לכולם, ההפלגה יוצאת בצהריים.</p><details><summary>More</summary>Unfolded</details>`;

test('an awkward page stays readable at any width, with and without the style block', {
  skip: NO_CHROMIUM,
}, async (t) => {
  const { html, letter } = await letterOf(AWKWARD, { files: { '/wide.png': await picture(2400, 600) } });
  const page = await openPage(t);
  for (const [form, mail] of Object.entries({ whole: html, bare: html.replace(/<style>.*?<\/style>/s, '') })) {
    for (const width of [360, 1000]) {
      await page.setViewportSize({ width, height: 700 });
      await page.setContent(withImages(mail, letter.images));
      await snap(page, `mail-${form}-${width}`);
      const { width: imageWidth, height } = await page.locator('img').boundingBox();
      const roomForText = await page.getByText('A floated box', { exact: true }).evaluate((box) => {
        const isFloated = getComputedStyle(box).float !== 'none';
        return box.parentElement.clientWidth - (isFloated ? box.offsetWidth : 0);
      });
      const colour = await page.getByText('A note', { exact: true }).evaluate((note) => getComputedStyle(note).color);
      assert.deepEqual(
        [await overflowOf(page), Math.round(imageWidth / height), colour, roomForText > 140],
        [0, 4, 'rgb(170, 17, 17)', true],
        `${form} at ${width}`,
      );
    }
  }
});

const PASSAGE = `<span>${WORDS}</span>`;
for (const [name, page] of Object.entries({
  'boxes in boxes': `${'<div style="margin-left:30px;padding:0 16px">'.repeat(4)}${PASSAGE}`,
  'lists in lists': `${'<ul><li>Boats'.repeat(6)}<br>${PASSAGE}`,
  'lists from the right': `<html dir="rtl"><body>${'<ul><li>'.repeat(6)}${PASSAGE}`,
  'a narrow cell': `<table width="600"><tr><td width="250">Monday<td width="100">${PASSAGE}<td width="250">Quay</table>`,
  'a long name in a box': `<p style="display:table">${'harbour.'.repeat(9)}</p>${PASSAGE}`,
  'a wide rule': `<hr style="width:200%">${PASSAGE}`,
})) {
  test(`a passage keeps a readable width on a phone: ${name}`, { skip: NO_CHROMIUM }, async (t) => {
    const { html } = await letterOf(page.replace('<span>', '<span title="passage">'));
    const tab = await openPage(t);
    await tab.setViewportSize({ width: 360, height: 700 });
    await tab.setContent(html.replace(/<style>.*?<\/style>/s, ''));
    const { width } = await tab.getByTitle('passage').boundingBox();
    assert.deepEqual([await overflowOf(tab), width > 140], [0, true]);
  });
}
