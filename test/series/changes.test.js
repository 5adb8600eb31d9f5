import assert from 'node:assert/strict';
import { test } from 'node:test';
import fc from 'fast-check';
import { fill } from '#plugin/letter/fill.js';
import { letterOf, picture } from '../support/letter.js';
import { SEEDED } from '../support/scratch.js';

async function changed(before, now, { showsRemoved = true, ...job } = {}) {
  const { tracked } = await letterOf(before, { ...job, changes: { showsRemoved } });
  return letterOf(now, { ...job, changes: { since: JSON.parse(JSON.stringify(tracked.outline)), showsRemoved } });
}

const bodyOf = ({ text }) => text.replace(/^Rota\n====\n\n/, '').replace(/\n\nSent from[\s\S]*/, '');
const table = (...rows) =>
  `<table><tr><th>Day</th><th>Who</th></tr>${rows.map((row) => `<tr><td>${row.split(':').join('</td><td>')}</td></tr>`).join('')}</table>`;

test('added and removed words, items, rows and paragraphs are marked in both parts', async () => {
  for (const [before, now, text] of [
    [
      '<p>Meet at 10:00 by the <b>old</b> crane.</p>',
      '<p>Meet at 10:30 by the <b>crane</b>.</p>',
      'Meet at [removed: 10:00] [new: 10:30] by the [removed: old] crane.',
    ],
    ['<p>Bring gloves</p>', '<p>Bring gloves and some soup</p>', 'Bring gloves [new: and some soup]'],
    [
      '<p>One</p><p>Two</p><p>Three</p>',
      '<p>Three</p><p>Four</p>',
      '[removed: One]\n\n[removed: Two]\n\nThree\n\n[new: Four]',
    ],
    [
      '<ul><li>Oars</li><li>Sails</li><li>Rope</li></ul>',
      '<ul><li>Oars</li><li>Flags</li></ul>',
      '- Oars\n- [removed: Sails]\n- [removed: Rope]\n- [new: Flags]',
    ],
    [
      table('Mon:Ann', 'Tue:Ben'),
      table('Tue:Cy', 'Wed:Ann'),
      'Day | Who\n[removed: Mon] | [removed: Ann]\nTue | [removed: Ben] [new: Cy]\n[new: Wed] | [new: Ann]',
    ],
    ['<p>今日は晴れ</p>', '<p>今日は雨</p>', '今日は[removed: 晴れ] [new: 雨]'],
    ['<p>Intro</p><ul><li>Only</li></ul>', '<p>Intro</p>', 'Intro\n\n[removed: Only]'],
  ]) {
    const mail = await changed(before, now);
    assert.equal(
      bodyOf(mail)
        .replace(/^-+\|-+\n/m, '')
        .replace(/ +\|/g, ' |'),
      text,
    );
    assert.deepEqual(
      [mail.find('ins').length, mail.find('del').length],
      [text.split('[new:').length - 1, text.split('[removed:').length - 1],
    );
  }
  const { find, codes } = await changed(table('Mon:Ann', 'Tue:Ben'), table('Tue:Ben'));
  assert.deepEqual([find('tr:nth-child(2) > td > del').length, find('.pagepost-legend').length, codes], [2, 1, []]);
});

test('removed text can be left out of every part', async () => {
  const { html, text, find } = await changed(
    '<p>The code is 4711 now.</p><p>Secret</p>',
    '<p>The code is gone now.</p>',
    { showsRemoved: false },
  );
  assert.doesNotMatch(html + text, /4711|Secret|removed/);
  assert.equal(find('ins').text(), 'gone');
});

test('marks break no field and no condition, and removed words stay in their branch', async () => {
  const mail = await changed(
    '<p>Dear {first name|old salt}, you owe {fee}.</p>{#if boat}<p>Your key is under the mat</p>{/if}{#if chair}<p>Chair only</p>{/if}',
    '<p>Dear {first name|new sailor}, you owe nothing.</p>{#if boat}<p>Your key is under the pot</p>{/if}',
  );
  const [owner, chair] = [
    mail.copy({ 'first name': 'Ann', fee: '5', boat: 'Tern' }),
    mail.copy({ fee: '6', chair: 'yes' }),
  ];
  assert.equal(
    bodyOf(owner),
    'Dear [removed: Ann] [new: Ann], you owe [removed: 5] [new: nothing].\n\nYour key is under the [removed: mat] [new: pot]',
  );
  assert.doesNotMatch(chair.html + chair.text, /mat\b|pot|Chair only/);
  assert.match(chair.text, /\[removed: old salt\] \[new: new sailor\]/);
});

test('the content is the same whatever its markup, tokens and hidden text, and differs for a word, a link or a picture', async () => {
  const files = { '/a.png': await picture(9, 9), '/b.png': await picture(8, 8) };
  const gistOf = async (html) => fill((await letterOf(html, { files, changes: {} })).tracked.gist, new Map());
  const page = ({ word = 'nine', link = '/x?id=1&token=a', image = '/a.png', more = '' } = {}) =>
    `<p>Meet at ${word}. <a href="${link}">Map</a> <img src="${image}"></p>${more}`;
  const first = await gistOf(page());
  for (const same of [
    { word: '\n<b class="x">ni</b>ne' },
    { link: '/x?token=b&id=1' },
    { more: '<!-- 12:00 --><i hidden>1</i><input value="t"><i class="noemail">12:00</i>' },
  ])
    assert.equal(await gistOf(page(same)), first, JSON.stringify(same));
  for (const other of [{ word: 'ten' }, { word: '<s>nine</s>' }, { link: '/x?id=2' }, { image: '/b.png' }])
    assert.notEqual(await gistOf(page(other)), first, JSON.stringify(other));
});

test('without its removed words a mail reads as the new page, and has every word of the old', async () => {
  const words = fc
    .array(fc.constantFrom('tide', 'wind', 'rope', 'oar', 'sail', '<b>mast</b>'), { minLength: 1, maxLength: 5 })
    .map((list) => list.join(' '));
  const block = fc.oneof(
    words.map((text) => `<p>${text}</p>`),
    fc.array(words, { minLength: 1, maxLength: 3 }).map((items) => `<ul><li>${items.join('</li> <li>')}</li></ul>`),
    fc
      .array(fc.tuple(words, words), { minLength: 1, maxLength: 3 })
      .map((rows) => table(...rows.map((row) => row.join(' :')))),
  );
  const page = fc.array(block, { minLength: 1, maxLength: 4 }).map((blocks) => blocks.join('\n'));
  const wordsOf = (html) => html.replace(/<[^>]*>/g, ' ').match(/\w+/g) ?? [];
  await fc.assert(
    fc.asyncProperty(page, page, async (before, now) => {
      const mail = await changed(before, now);
      const without = (tag) =>
        wordsOf(mail.$('.pagepost-page').clone().find(`${tag}, .pagepost-legend`).remove().end().html());
      assert.deepEqual(without('del'), wordsOf(now));
      assert.deepEqual(without('ins').sort(), wordsOf(before).sort());
    }),
    { ...SEEDED, numRuns: 30 },
  );
});
