import assert from 'node:assert/strict';
import { test } from 'node:test';
import { simpleParser } from 'mailparser';
import { folderHost } from 'pagepost';
import { styleOf, unsupportedIn } from '../support/caniemail.js';
import { letterOf, picture } from '../support/letter.js';
import { open } from '../support/pagepost.js';
import { EXAMPLE } from '../support/scratch.js';

const only = ({ clients }, ...names) => clients.every((client) => names.includes(client));
const onlyWindows = (use) => only(use, 'Outlook for Windows');
const isPlain = ({ value }) => !/-[\d.]|[a-z]\(|-content|\d(rem|ch|v[a-z]+)\b/.test(value);
const hasWidthAttribute = ({ element }) => element.is('img[width]');

/** What a client may lack. Each entry has the names, the reason, and what must be true for that reason to hold. */
const HARMLESS = [
  [
    /^(border(-(top|right|bottom|left))?(-\w+)?|border-.*radius|box-shadow)$/,
    'Rules, corners and shadows are decoration.',
    ({ name }) => !/inline|block/.test(name),
  ],
  [
    /^(padding(-(top|right|bottom|left))?|line-height|border-spacing)$/,
    'Outlook for Windows only sets the text closer.',
    (use) => onlyWindows(use) && isPlain(use),
  ],
  [
    /^(max-width|margin)$/,
    'Outlook for Windows gets a table that centres the column and holds its width.',
    ({ element }) =>
      element.is('.pagepost-column, body > div') && /\[if mso\]><table[^>]* width="600"/.test(element.parent().html()),
  ],
  [
    /^(width|max-width|height)$/,
    "An image's width attribute sizes it, and its height follows.",
    (use) => hasWidthAttribute(use) && isPlain(use) && (use.name !== 'height' || use.value === 'auto'),
  ],
  [
    /^(width|max-width|min-width|box-sizing)$/,
    'In Outlook for Windows a block fills the column.',
    (use) => onlyWindows(use) && isPlain(use) && !use.element.is('img'),
  ],
  [
    /^box-sizing$/,
    'Without padding or a border, both box models give the same size.',
    ({ element }) => !Object.keys(styleOf(element)).some((name) => /^(padding|border)/.test(name)),
  ],
  [
    /^(display|max-height|overflow)$/,
    'Outlook for Windows hides the preheader by a property of its own.',
    (use) => onlyWindows(use) && styleOf(use.element)['mso-hide'] === 'all',
  ],
  [
    /^(float|clear)$/,
    'The box stands above the text, not beside it.',
    ({ value }) => /^(left|right|both|none)$/.test(value),
  ],
  [
    /^display$/,
    'The element is a block already, or its words flow with the text.',
    ({ value, element }) => (value === 'block' && element.is('div, p, img')) || value === 'inline-block',
  ],
  [
    /^(display|gap|align-items|justify-content)$/,
    'A plain flex row stays a row, or becomes blocks below each other.',
    ({ element }) =>
      styleOf(element).display === 'flex' &&
      !/column|reverse/.test(element.attr('style')) &&
      !/wrap/.test(styleOf(element)['flex-wrap'] ?? ''),
  ],
  [
    /^(display|gap|grid-template-columns)$/,
    'The cells of a grid become blocks below each other.',
    ({ element }) => styleOf(element).display === 'grid',
  ],
  [
    /^overflow-wrap$/,
    'The older name word-wrap is written too.',
    ({ element }) => styleOf(element)['word-wrap'] === 'break-word',
  ],
  [
    /^word-break$/,
    'Yahoo breaks long words by word-wrap, which is inherited.',
    ({ element }) => element.closest('[style*="word-wrap"]').length > 0,
  ],
  [
    /^(word-wrap|white-space|overflow(-x)?)$/,
    'These fit a phone. Gmail breaks long words itself, and Outlook for Windows has a wide window.',
    (use) =>
      !/hidden|clip/.test(use.value) &&
      (onlyWindows(use) || (use.name === 'word-wrap' && only(use, 'Gmail', 'Outlook for Windows'))),
  ],
  [
    /^text-align$/,
    'A physical side is written first, as the fallback.',
    ({ element }) => /text-align: ?(left|right)/.test(element.attr('style')),
  ],
  [/^color-scheme$/, 'A client without it chooses its own dark mode.', () => true],
  [/^\[role\]$/, 'It only informs screen readers.', () => true],
  [
    /^[^<]/,
    'The inline styles stand without the style block, as test/browser/mail.test.js checks.',
    ({ element }) => element.is('head > style'),
  ],
];

function unexplainedIn(html) {
  const found = unsupportedIn(html)
    .filter((use) => !HARMLESS.some(([names, _reason, holds]) => names.test(use.name) && holds(use)))
    .map(
      ({ name, value, element, clients }) =>
        `${name}${value && `: ${value}`} on ${element[0].name} (${clients.join(', ')})`,
    );
  return [...new Set(found)];
}

const AWKWARD = `<style>
    .row { display: flex; gap: 1rem; justify-content: space-between }
    .stack { display: flex; flex-direction: column }
    .cards { display: flex; flex-wrap: wrap } .cards > div { flex: 0 0 45% }
    .grid { display: grid; grid-template-columns: 1fr 1fr; gap: 8px }
    .aside { float: inline-end; inline-size: 12rem; margin-inline-start: 1em; border-radius: 4px }
    .note { padding-inline: 1rem; margin-block: 2em; border-inline-start: 4px solid oklch(60% .2 30); text-align: end }
    .wide { width: min(100%, 70ch); margin-left: -20px }
    @media (max-width: 500px) { .row { display: block } }
  </style>
  <h1>Fitting out</h1>
  <div class="row"><div>Hull</div><div>Rig</div></div>
  <div class="stack"><p>Sand first.</p><p>Paint next.</p></div>
  <div class="cards"><div>Tern</div><div>Gull</div><div>Skua</div></div>
  <div class="grid"><div>Monday</div><div>Tuesday</div></div>
  <div class="aside">The crane is booked.</div><img src="/boat.png" alt="A boat" style="float:left">
  <p class="note">Bring gloves.</p><p class="wide">https://example.test/${'x'.repeat(110)}</p>
  <section style="background-color:#123;color:#fff"><p>White on <mark>blue</mark></p></section>
  <figure><img src="/boat.png" alt="The same boat"><figcaption>At the slipway</figcaption></figure>
  <blockquote>Mind the tide.</blockquote><ol><li>Rinse</li></ol><details><summary>More</summary>Dry it.</details>
  <table><tr>${'<th>Heading</th>'.repeat(12)}</tr><tr>${'<td>1,200</td>'.repeat(12)}</tr></table>
  <pre><code>${'const aLongLineOfCode = 1; '.repeat(6)}</code></pre><p>Run <code>hoist</code>.</p>`;

test("the example newsletter's layout depends on nothing that Gmail, Outlook or Yahoo lacks", async (t) => {
  const { deliver, smtp } = await open(t, { host: folderHost({ dir: EXAMPLE }) });
  await deliver({ page: 'Newsletter', to: 'reader@example.test' });
  const { html } = await simpleParser(smtp.messages[0].raw, { keepCidLinks: true });
  assert.match(html, /launch day/);
  assert.deepEqual(unexplainedIn(html), []);
});

test("an awkward page's layout depends on nothing that Gmail, Outlook or Yahoo lacks", async () => {
  const { html } = await letterOf(AWKWARD, { files: { '/boat.png': await picture(200, 100) } });
  assert.match(html, /Mind the tide/);
  assert.deepEqual(unexplainedIn(html), []);
});

test('an element, an attribute, a property or a value that a client lacks is found, unless it has its fallback', () => {
  const found = (html) => unexplainedIn(html).map((line) => line.split(/:? /)[0]);
  assert.deepEqual(found('<video></video><p hidden style="position:absolute;width:calc(1px + 2%)">'), [
    '<video>',
    '[hidden]',
    'position',
    'width',
  ]);
  assert.deepEqual(found('<p style="overflow-wrap:break-word">'), ['overflow-wrap']);
  assert.deepEqual(found('<p style="overflow-wrap:break-word;word-wrap:break-word">'), []);
});
