// What is left of a site's layout once flexbox and positioning are gone.
import assert from 'node:assert/strict';
import { test } from 'node:test';
import { letterOf, picture } from '../support/letter.js';

const PROSE = 'The tide turns at noon, so be at the slipway early and bring gloves.';

test('a box that the layout widened does not keep the width that it started from', async () => {
  const { find } = await letterOf(
    `<div style="display:flex"><b>1</b><p style="flex:1 1 auto;width:1px;overflow:hidden">Rig</p></div>
    <blockquote style="width:0;min-width:100%">${PROSE}</blockquote>`,
  );
  assert.deepEqual([find('p').css('width'), find('blockquote').css('width')], [undefined, undefined]);
});

test('boxes that are placed by coordinates are read from the top', async () => {
  const box = (top, left, words) => `<span style="position:absolute;top:${top}px;left:${left}px">${words}</span>`;
  const { text } = await letterOf(`<div>${box(90, 200, 'Three')}${box(-2, 0, 'One')}${box(90, 0, 'Two')}</div>`);
  assert.match(text, /One\s*Two\s*Three/);
});

test("a menu's button and a box below the window are left out", async () => {
  const { find, words, codes } = await letterOf(
    `<body><div class="burger"><hr></div><div style="position:fixed;bottom:-120px">Up</div><p>${PROSE}</p>`,
  );
  assert.deepEqual([find('hr').length, words.includes('Up'), codes], [0, false, []]);
});

test('a floating image leaves more than half of the line to the text, and a gap', async () => {
  const files = { '/boat.png': await picture(400, 200) };
  const { find } = await letterOf(`<p><img src="/boat.png" align="right">${PROSE}</p>`, { files });
  assert.deepEqual([find('img').css('max-width'), find('img').css('margin')], ['45%', '0 0 8px 12px']);
});

test('a width for phones includes the padding', async () => {
  const css = 'p{padding:20px} @media(max-width:500px){p{width:100%}}';
  assert.match((await letterOf(`<p>${PROSE}</p>`, { css })).html, /width:100%!important;box-sizing:border-box/);
});

test("TeX in an image's address holds no field", async () => {
  const image = (address) => `<img src="https://${address}">`;
  const { copy } = await letterOf(
    ['draw.example.org/?\\mathrm{s}', 'latex.example.org/?t_{s}', 'example.org/?n=a_{s}'].map(image).join(''),
  );
  assert.deepEqual(
    Array.from(copy({ s: 'Ann' }).find('img'), ({ attribs }) => attribs.src.includes('Ann')),
    [false, false, true],
  );
});
