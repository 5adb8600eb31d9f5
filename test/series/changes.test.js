// Slow: its property tests render many pairs of pages.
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

const gistOf = async (html, files) => fill((await letterOf(html, { files, changes: {} })).tracked.gist, new Map());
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
  const page = ({ word = 'nine', link = '/x?id=1&token=a', image = '/a.png', more = '' } = {}) =>
    `<p>Meet at ${word}. <a href="${link}">Map</a> <img src="${image}"></p>${more}`;
  const first = await gistOf(page(), files);
  for (const same of [
    { word: '\n<b class="x">ni</b>ne' },
    { link: '/x?token=b&id=1' },
    { more: '<!-- 12:00 --><i hidden>1</i><input value="t"><i class="noemail">12:00</i>' },
  ])
    assert.equal(await gistOf(page(same), files), first, JSON.stringify(same));
  for (const other of [{ word: 'ten' }, { word: '<s>nine</s>' }, { link: '/x?id=2' }, { image: '/b.png' }])
    assert.notEqual(await gistOf(page(other), files), first, JSON.stringify(other));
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

/** The first row has the headings. A cell can start with attributes, as in `rowspan=2>Sat`. */
const grid = (...rows) =>
  `<table>${rows
    .map((row, index) => {
      const cells = row.split('|').map((cell) => `<${index ? 'td' : 'th'} ${/^\w+=/.test(cell) ? '' : '>'}${cell}`);
      return `<tr>${cells.join('')}`;
    })
    .join('')}</table>`;
/** Each row of the HTML part, with `+` before what is new and `-` before what was removed. */
function rowsOf({ $, find }) {
  find('ins').prepend('+');
  find('del').prepend('-');
  assert.equal(find('ins, del').length, find('td ins, th ins, td del, th del').length, 'a mark is outside the table');
  return [...find('tr')].map((row) => [...$(row).children()].map((cell) => $(cell).text()).join('|'));
}

test('a value that moves to an empty cell is a change, and is marked in both cells', async () => {
  for (const [before, now, marked] of [
    [
      ['Who|Sat|Sun', 'Ann|X|'],
      ['Who|Sat|Sun', 'Ann||X'],
      ['Who|Sat|Sun', 'Ann|-X|+X'],
    ],
    [['Ann|X|'], ['Ann||X'], ['Ann|-X|+X']],
    [
      ['Sat|Sun', 'Ann Lee|'],
      ['Sat|Sun', 'Ann|Lee'],
      ['Sat|Sun', 'Ann -Lee|+Lee'],
    ],
  ]) {
    assert.notEqual(await gistOf(grid(...before)), await gistOf(grid(...now)));
    assert.deepEqual(rowsOf(await changed(grid(...before), grid(...now))), marked);
  }
  const crew = '<p>Ann</p><p>Ben</p>';
  assert.notEqual(await gistOf(grid('Sat|Sun', `${crew}|`)), await gistOf(grid('Sat|Sun', `|${crew}`)));
});

test('only the column that was added or removed is marked', async () => {
  const rota = ['Day|Helm|Cook', 'Mon|Ann|Max', 'Tue|Ben|Joe'];
  for (const [now, marked, options] of [
    [
      ['Day|Helm|Boat|Cook', 'Mon|Ann|Tern|Max', 'Tue|Ben||Joe'],
      ['Day|Helm|+Boat|Cook', 'Mon|Ann|+Tern|Max', 'Tue|Ben||Joe'],
    ],
    [
      ['No|Day|Helm|Cook', '1|Mon|Ann|Max', '2|Tue|Cy|Joe'],
      ['+No|Day|Helm|Cook', '+1|Mon|Ann|Max', '+2|Tue|-Ben +Cy|Joe'],
    ],
    [
      ['Day|Cook', 'Mon|Max', 'Tue|Joe'],
      ['Day|-Helm|Cook', 'Mon|-Ann|Max', 'Tue|-Ben|Joe'],
    ],
    [['Day|Cook', 'Mon|Max', 'Tue|Joe'], ['Day|Cook', 'Mon|Max', 'Tue|Joe'], { showsRemoved: false }],
    [
      ['Day', 'Mon', 'Tue'],
      ['Day|-Helm|-Cook', 'Mon|-Ann|-Max', 'Tue|-Ben|-Joe'],
    ],
    [
      ['Day|Helm', 'Tue|Ben', 'Wed|Cy'],
      ['Day|Helm|-Cook', '-Mon|-Ann|-Max', 'Tue|Ben|-Joe', '+Wed|+Cy|'],
    ],
    [
      ['Day|Cook|Boat', 'Mon|Max|Tern', 'Tue|Joe|Gull'],
      ['Day|-Helm|Cook|+Boat', 'Mon|-Ann|Max|+Tern', 'Tue|-Ben|Joe|+Gull'],
    ],
    [
      ['Day|Helm|Cook', 'Mon|Max|Ann', 'Tue|Joe|Ben'],
      ['Day|Helm|Cook', 'Mon|-Ann +Max|-Max +Ann', 'Tue|-Ben +Joe|-Joe +Ben'],
    ],
  ])
    assert.deepEqual(rowsOf(await changed(grid(...rota), grid(...now), options)), marked);
  const beside = await changed(
    grid(...rota) + grid('Day|Helm|Cook', 'Fri|Al|Bo'),
    grid('Day|Cook', 'Mon|Max', 'Tue|Joe') + grid('Day|Helm|Cook', 'Fri|Al|Bo'),
  );
  assert.deepEqual(rowsOf(beside), ['Day|-Helm|Cook', 'Mon|-Ann|Max', 'Tue|-Ben|Joe', 'Day|Helm|Cook', 'Fri|Al|Bo']);
});

test('cells that span rows or columns keep their table in shape', async () => {
  const head = 'Day|Time|Who';
  const rota = [head, 'rowspan=2>Sat|9|Ann', '11|Bob', 'Sun|10|Cy'];
  for (const [before, now, marked] of [
    [rota, [head, 'Sat|11|Bob', 'Sun|10|Cy'], [head, '-Sat|-9|-Ann', 'Sat|11|Bob', 'Sun|10|Cy']],
    [rota, [head, 'Sat|9|Ann', 'Sun|10|Cy'], [head, 'Sat|9|Ann', '-Sat|-11|-Bob', 'Sun|10|Cy']],
    [rota, [head, 'rowspan=2>Sat 1|9|Ann', '11|Bob', 'Sun|10|Cy'], [head, 'Sat +1|9|Ann', '11|Bob', 'Sun|10|Cy']],
    [
      [head, 'rowspan=3>Sat|9|Ann', '10|Al', '11|Bob', 'Sun|10|Cy'],
      rota,
      [head, 'Sat|9|Ann', '11|Bob', '-Sat|-10|-Al', 'Sun|10|Cy'],
    ],
    [rota, ['Day|Who', 'rowspan=2>Sat|Ann', 'Bob', 'Sun|Cy'], ['Day|-Time|Who', 'Sat|-9|Ann', '-11|Bob', 'Sun|-10|Cy']],
    [
      [head, 'Sat|9|Ann', 'Sat|11|Bob'],
      [head, 'Sat|9|rowspan=2>Ann', 'Sat|11'],
      [head, 'Sat|9|Ann -Bob', 'Sat|11'],
    ],
  ])
    assert.deepEqual(rowsOf(await changed(grid(...before), grid(...now))), marked);
  const mail = await changed(grid(head, 'colspan=3>May', 'Sat|9|Ann'), grid('Day|Who', 'colspan=2>May', 'Sat|Ann'));
  assert.deepEqual(
    [mail.find('[colspan]').attr('colspan'), ...rowsOf(mail)],
    ['3', 'Day|-Time|Who', 'May', 'Sat|-9|Ann'],
  );
});

test('a removed item takes no number', async () => {
  const list = (items, attributes = '') =>
    `<ol ${attributes}>${items
      .split(' ')
      .map((item) => `<li>${item}</li>`)
      .join('')}</ol>`;
  const linesOf = (mail) =>
    bodyOf(mail)
      .split(/\s*\n\s*/)
      .map((line) => line.trim());
  for (const [now, attributes, lines] of [
    ['Apologies Finance AOB', '', ['1. Apologies', '[removed: Minutes]', '2. Finance', '3. AOB']],
    ['Finance AOB', 'start=5', ['[removed: Apologies]', '[removed: Minutes]', '5. Finance', '6. AOB']],
    [
      'Apologies Boats AOB',
      'type=a',
      ['a. Apologies', '[removed: Minutes]', '[removed: Finance]', 'b. [new: Boats]', 'c. AOB'],
    ],
  ]) {
    const mail = await changed(list('Apologies Minutes Finance AOB', attributes), list(now, attributes));
    assert.deepEqual(linesOf(mail), lines);
    assert.equal(mail.find('ol > *').length, now.split(' ').length);
  }
  const agenda = (more) => `<ol><li>Apologies</li><li>{#if boat}Berths{/if}</li>${more}<li>AOB</li></ol>`;
  const mail = await changed(agenda('<li>Minutes</li>'), agenda(''));
  assert.deepEqual(linesOf(mail), ['1. Apologies', '[removed: Minutes]', '2. AOB']);
});

test('a link with a new target is marked alone, and a new phrase has one mark', async () => {
  const call = (id) => `<p>Join <a href="https://call.test/${id}">the call</a>.</p>`;
  for (const [before, now, text] of [
    [call(1), call(2), 'Join [new: the call <https://call.test/2>].'],
    [
      '<p>Please write them down.</p>',
      '<p>Please write them down with the <code>YYYY</code> <b><i>dates</i> too</b>.</p>',
      'Please write them down [new: with the YYYY dates too].',
    ],
    ['<p>Hello</p>', `<p>Hello</p>${call(1)}`, 'Hello\n\n[new: Join the call <https://call.test/1>.]'],
  ]) {
    const mail = await changed(before, now);
    assert.deepEqual([bodyOf(mail), mail.find('ins').length, mail.find('del').length], [text, 1, 0]);
  }
  const mail = await changed('<p>Hello</p>', '<p>Hello</p><p>Bring <b>{#if boat}your key{/if}</b> soup</p>');
  assert.doesNotMatch(mail.html + mail.text, /your key/);
  assert.match(mail.copy({ boat: 'Tern' }).text, /your key/);
});

test('a picture that is replaced has the old one struck out beside it', async () => {
  const files = { '/a.png': await picture(9, 9), '/b.png': await picture(8, 8) };
  const page = (name) => `<p>The course: <img src="/${name}.png" alt="map"></p>`;
  const { find } = await changed(page('a'), page('b'), { files });
  assert.deepEqual([find('del').text(), find('ins img').length], ['[map]', 1]);
});

test('only the parameters that name nothing are ignored in a link', async () => {
  const gistFor = (query) => gistOf(`<a href="https://docs.test/ccc?${query}">Rota</a>`);
  for (const name of ['key', 'design', 'session', 'time', 't', 'v', 'review', 'oldid', 'sid'])
    assert.notEqual(await gistFor(`${name}=1`), await gistFor(`${name}=2`), name);
  for (const name of ['csrf_token', '_wpnonce', 'PHPSESSID', 'X-Amz-Signature', 'Expires', '_', 'ts'])
    assert.equal(await gistFor(`id=1&${name}=1800000001`), await gistFor(`id=1&${name}=1800000002`), name);
});

test('marks leave every cell of a table in its column, whatever was done to its rows and columns', async () => {
  const some = (...items) => fc.shuffledSubarray(items, { minLength: 1 });
  const version = fc.record({
    columns: some('a', 'b', 'c', 'd'),
    rows: some('1', '2', '3'),
    blank: fc.constantFrom('a1', 'b2', 'c3'),
  });
  const rowsIn = ({ columns, rows, blank }) =>
    ['', ...rows].map((row) =>
      columns
        .map((column) => column + row)
        .join('|')
        .replace(blank, ''),
    );
  await fc.assert(
    fc.asyncProperty(version, version, async (before, now) => {
      const { $, find } = await changed(grid(...rowsIn(before)), grid(...rowsIn(now)));
      const wordsIn = (nodes) => [...nodes].flatMap((node) => $(node).text().match(/\w+/g) ?? []).sort();
      assert.equal(new Set([...find('tr')].map((row) => $(row).children().length)).size, 1);
      const removed = wordsIn(find('del').remove());
      assert.deepEqual(wordsIn(find('td, th')), rowsIn(now).join().match(/\w+/g).sort());
      find('ins').remove();
      assert.deepEqual([...removed, ...wordsIn(find('td, th'))].sort(), rowsIn(before).join().match(/\w+/g).sort());
    }),
    { ...SEEDED, numRuns: 40 },
  );
});
