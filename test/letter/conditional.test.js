import assert from 'node:assert/strict';
import { describe, test } from 'node:test';
import fc from 'fast-check';
import { folderHost } from 'pagepost';
import { letterOf } from '../support/letter.js';
import { folderOf, SEEDED } from '../support/scratch.js';

async function markdown(source, job) {
  const host = folderHost({ dir: folderOf({ 'Rota.md': source }) });
  const { html, title } = await host.page('Rota', { operator: true });
  return letterOf(html, { page: { title, url: 'https://wiki.example.test/wiki/Rota' }, ...job });
}

const bodyOf = ({ text }) => text.replace(/^Rota\n====\n\n/, '').replace(/\n\nSent from[\s\S]*/, '');
const both = (mail) => [mail.copy({ a: 'yes' }), mail.copy({})];
const count = (copy, selector) => copy.find(selector).length;

describe('in Markdown', () => {
  for (const [name, source, met, notMet] of [
    [
      'words',
      'Bring {#if a}your boat{else}yourself{/if} at nine{#if a} sharp{/if}.',
      'Bring your boat at nine sharp.',
      'Bring yourself at nine.',
    ],
    ['a sentence', 'One. {#if a}Two.{/if} Three.', 'One. Two. Three.', 'One. Three.'],
    [
      'paragraphs',
      'One\n\n{#if a}\nTwo\n\nThree\n{else}\nFour\n{/if}\n\nFive',
      'One\n\nTwo\n\nThree\n\nFive',
      'One\n\nFour\n\nFive',
    ],
    [
      'a section',
      'One\n\n{#if a}\n\n## Two\n\n> Three\n\n{/if}\n\nFour',
      'One\n\nTwo\n---\n\n> Three\n\nFour',
      'One\n\nFour',
    ],
    ['an item', '- One\n- {#if a}Two{/if}\n\nThree', '- One\n- Two\n\nThree', '- One\n\nThree'],
    [
      'items between markers',
      '- One\n{#if a}\n- Two\n  - Inner\n{/if}\n- Three',
      '- One\n- Two\n  - Inner\n- Three',
      '- One\n- Three',
    ],
    ['numbered items', '1. One\n2. {#if a}Two{/if}\n3. Three', ' 1. One\n 2. Two\n 3. Three', ' 1. One\n 2. Three'],
    [
      'a row between markers',
      '| A | B |\n|-|-|\n{#if a}\n| 1 | 2 |\n{/if}\n| 3 | 4 |',
      'A | B\n--|--\n1 | 2\n3 | 4',
      'A | B\n--|--\n3 | 4',
    ],
    [
      'a row from cell to cell',
      '| A | B |\n|-|-|\n| 1 | 2 |\n| {#if a}3 | 4{/if} |\n\nEnd',
      'A | B\n--|--\n1 | 2\n3 | 4\n\nEnd',
      'A | B\n--|--\n1 | 2\n\nEnd',
    ],
    ['a quotation before the other branch', '{#if a}\n> One\n{else}\nTwo\n{/if}\nEnd', '> One\n\nEnd', 'Two End'],
    ['a list before more text', '{#if a}\n- One\n{/if}\nEnd', '- One\n\nEnd', 'End'],
    ['a table before the other branch', '{#if a}\n| A | B |\n|-|-|\n{else}\nTwo\n{/if}', 'A | B\n--|--', 'Two'],
    ['a task', '- [ ] One\n- [ ] {#if a}Two{/if}', '- ☐ One\n- ☐ Two', '- ☐ One'],
    ['a callout', 'One\n\n> [!tip]\n> {#if a}Two{/if}', 'One\n\nTip\n\nTwo', 'One'],
    ['a marker with a space, before a comment', 'One {# if a}two{/if} three {# note #}', 'One two three', 'One three'],
    ['a bare address', 'See {#if a}https://example.test/x{/if} soon', 'See https://example.test/x soon', 'See soon'],
    ['a condition with signs', '{#if a != *x* and not a = "<b>"}Yes{/if}!', 'Yes!', 'Yes!'],
    ['a block in a block', '{#if not a}A{else}B{#if a = yes}C{else}D{/if}{/if}', 'BC', 'A'],
  ]) {
    test(name, async () => {
      const mail = await markdown(source);
      assert.deepEqual([...both(mail).map(bodyOf), mail.codes], [met, notMet, []]);
      for (const copy of both(mail)) {
        assert.doesNotMatch(copy.html, /\{[#/]if|\{else|%7B/);
        assert.deepEqual(
          [...copy.find('p, li, tr, h2, ul, blockquote')].filter((element) => !copy.$(element).text().trim()),
          [],
        );
      }
    });
  }

  test('a cell that is emptied keeps its column', async () => {
    const [met, notMet] = both(await markdown('| A | B |\n|-|-|\n| {#if a}1{/if} | 2 |'));
    assert.deepEqual([count(met, 'td'), count(notMet, 'td'), notMet.find('td').text().trim()], [2, 2, '2']);
  });

  test('footnotes, the contents, anchors and the preheader give no branch away', async () => {
    const source = `[[toc]]\n\n## Open\n\nAll[^1]{#if a}, secret[^2]{/if} end[^3]\n\n{#if a}\n## Secret plans\nSecret [link](https://secret.test/).\n{/if}\n
## {#if a}Secret{else}Plain{/if} heading\n\n[^1]: First\n[^2]: Secret note\n[^3]: Third`;
    const [met, notMet] = both(await markdown(source));
    assert.doesNotMatch(notMet.html + notMet.text, /secret/i);
    assert.doesNotMatch(met.html + met.text, /plain/i);
    assert.equal(met.text.match(/Secret plans/g).length, 2);
    assert.match(met.text, /2\. Secret note/);
    assert.match(notMet.text, /end\[3\][\s\S]*3\. Third/);
    assert.equal(notMet.find('li:contains(Third)').attr('value'), '3');
  });
});

test('an entry with entries below it, a note on a note and a footnote from Word stay in their branch', async () => {
  const word = `<p>All{#if a}<a href="#_ftn1" name="_ftnref1">[1]</a>{/if}</p><p>End</p>
    <div><div id="ftn1"><p><a href="#_ftnref1" name="_ftn1">[1]</a> Secret</p></div></div>`;
  for (const mail of [
    await markdown('[[toc]]\n\n## All\n\n{#if a}\n## Secret\n### Secret too\n{/if}\n### End'),
    await markdown('All {#if a}\nx[^a]\n\n[^a]: See[^b]\n[^b]: Secret\n{/if}\n\nEnd'),
    await letterOf(word),
  ]) {
    const [met, notMet] = both(mail);
    assert.match(met.text, /Secret/);
    assert.doesNotMatch(notMet.html + notMet.text, /secret/i);
    assert.match(notMet.text, /All[\s\S]*End/);
  }
  await assert.rejects(markdown('{#if a}x[^a]\n\n[^a]: Note{/if}\n\nEnd'), /stands in a footnote/);
  await assert.rejects(markdown('{#if a}x{:else}y{/if}'), /\{:else\} is wrong/);
});

test('in HTML, markers may stand between rows, and a link goes with its words', async () => {
  const mail = await letterOf(`<table>{#if a}<tr><td>One</td></tr>{else}
    <tr><td>Two</td></tr>{/if}<tr><td>All</td></tr></table><a href="https://x.test/own">{#if a &lt; z}Own{/if}</a>`);
  const [met, notMet] = both(mail);
  assert.deepEqual([met.find('tr').text(), notMet.find('tr').text()], ['OneAll', 'TwoAll']);
  assert.deepEqual([count(met, 'a'), count(notMet, 'a'), mail.codes], [1, 0, []]);
});

test('the subject, the message and the preheader can have blocks', async () => {
  const [met, notMet] = both(
    await letterOf('<p>Page</p>', {
      subject: '{#if a}Overdue: {/if}your fee',
      messageHtml: '<p>Hello<br>{#if a}<br>Pay<br>{/if}<br>Bye</p>',
      preheader: '{#if a}Please pay{else}Thanks{/if}, {name|sailor}',
    }),
  );
  assert.deepEqual([met.subject, notMet.subject], ['Overdue: your fee', 'your fee']);
  assert.deepEqual(
    [met, notMet].map(({ $ }) => $('.pagepost-message p').html()),
    ['Hello<br>Pay<br>Bye', 'Hello<br>Bye'],
  );
  assert.match(met.$('.pagepost-preheader').text(), /^Please pay, sailor[\u00a0\u200c]+$/);
  assert.doesNotMatch(notMet.text, /Thanks/);
});

test('the preheader is the first words of each copy, and is hidden', async () => {
  const long = 'and so on '.repeat(30);
  const mail = await letterOf(
    `<h1>Rota</h1><p>Dear {name|sailor},</p>{#if a}<p>Pay ${long}</p>{/if}<p>Thanks ${long}</p>`,
  );
  const [met, notMet] = both(mail).map(({ $ }) => $('body > div > :first-child'));
  assert.match(met.text(), /^Dear sailor, +Pay and so on/);
  assert.match(notMet.text(), /^Dear sailor, +Thanks and so on/);
  assert.ok(notMet.text().length < 140);
  assert.match(met.attr('style'), /display:none.*mso-hide:all/);
  assert.equal((await letterOf('<p>Hi</p>', { preheader: '' })).$('.pagepost-preheader').length, 0);
});

test('outside a block, and in code or double braces, markers are what they were before', async () => {
  const mail = await letterOf('<p>{else} {end} {{#if x}}y{{/if}} <code>{#if x}</code></p>');
  assert.equal(mail.copy({ else: 'A', end: 'B' }).words, 'A B {{#if x}}y{{/if}} {#if x}');
});

test("a field's default cannot carry two branches, nor a branch the unsubscribe link into an address", async () => {
  const mail = await letterOf('<p>{b|{#if a}one{else}two{/if}} https://x.test/?{#if a}{unsubscribe_url}{/if}</p>');
  const copy = mail.copy({ a: 'yes', unsubscribe_url: 'TOKEN' });
  assert.doesNotMatch(copy.html + copy.text, /two|TOKEN/);
});

test('a block that is wrong is refused with its place and what to write', async () => {
  for (const [html, message, job] of [
    [
      '<p>Dear all, {#if a}pay{end}</p>',
      /^In the page, after “Dear all,”, \{#if a\} is wrong\. It is not closed.*\{\/if\}/,
    ],
    ['<p>{if a}pay{/if}</p>', /\{\/if\} is wrong\. No block is open here/],
    ['<p>{#if a}x{else}y{else}z{/if}</p>', /only two branches/],
    ['<p>{#if a}x{else if b}y{/if}</p>', /\{else if b\} is wrong.*a block inside the second/],
    ['<p>{#if a}x{:else}y{/if}</p>', /\{:else\} is wrong/],
    ['<p>{#unless a}x{/unless}</p>', /\{#if not paid\}/],
    ['<p>{#if {a} = 1}x{/if}</p>', /put no braces in it/],
    ['<p>{#if}x{/if}</p>', /A field’s name is missing/],
    ['<p>Fee: {#if a == 1}x{/if}</p>', /^In the page, after “Fee:”, the condition “a == 1” is wrong at character 3/],
    ['<p>{#if a}</p><p>{/if}</p><table><tr><td>x</td></tr></table>', /holds nothing.*inside the cells/],
    ['<a href="/{#if a}x{else}y{/if}">Go</a>', /around the whole link/],
    ['<p>{#if a}</p><h1>Rota</h1><p>{/if}</p>', /title, “Rota”, is a heading inside a block/],
    ['<p>x{/if}</p>', /^In the message, .*not closed/, { messageHtml: '<p>{#if a}x</p>' }],
    ['<p>x</p>', /^In the subject, .*not closed/, { subject: '{#if a}x' }],
    [`${'{#if a}'.repeat(21)}x${'{/if}'.repeat(21)}`, /nested 20 deep/],
    [Array.from({ length: 501 }, (_, index) => `{#if a = ${index}}x{/if}`).join(''), /500 different conditions/],
  ])
    await assert.rejects(letterOf(html, job), { code: 'bad-request', message }, html);
});

test('wherever the markers stand, each copy has exactly the words of its own branches', async () => {
  const skeleton = `<p>@ <b>@ <a href="https://x.test/">@</a></b> @</p><ul><li>@</li><li>@<ol><li>@</li><li>@</li></ol></li></ul>
    <table><tr><td>@</td><td>@</td></tr><tr><td>@</td><td><p>@</p></td></tr></table><blockquote><p>@</p><h3>@</h3></blockquote><div>@<br>@</div>`;
  const moves = fc.array(fc.array(fc.constantFrom('a', 'b', 'else', 'end', 'word', 'word'), { maxLength: 3 }), {
    minLength: 16,
    maxLength: 16,
  });
  await fc.assert(
    fc.asyncProperty(moves, async (places) => {
      const [open, words] = [[], []];
      function word() {
        words.push({ word: `w${words.length}w`, needs: open.map((block) => ({ ...block })) });
        return ` ${words.at(-1).word} `;
      }
      function write(move) {
        if (move === 'word') return word();
        if (move === 'end') return open.pop() ? '{/if}' : '';
        if (move !== 'else')
          return open.length < 5 && open.push({ field: move, isMet: true }) ? `{#if ${move}}${word()}` : '';
        if (!open.at(-1)?.isMet) return '';
        open.at(-1).isMet = false;
        return '{else}';
      }
      const html = skeleton.replace(/@/g, () => places.shift().map(write).join(''));
      const mail = await letterOf(html + '{/if}'.repeat(open.length), { preheader: '' });
      for (const values of [{}, { a: '1' }, { b: '1' }, { a: '1', b: '1' }]) {
        const own = words.filter(({ needs }) => needs.every(({ field, isMet }) => field in values === isMet));
        const { html: sent, text } = mail.copy(values);
        for (const part of [sent, text])
          assert.deepEqual(
            part.match(/\bw\d+w\b/g) ?? [],
            own.map(({ word }) => word),
          );
        for (const tag of ['p', 'li', 'tr', 'a'])
          assert.equal(sent.split(new RegExp(`<${tag}[ >]`)).length, sent.split(`</${tag}>`).length);
      }
    }),
    { ...SEEDED, numRuns: 40 },
  );
});

test('formats follow the language of the page, or else of the site', async () => {
  const html = '<p>{due:date} | {count:number} | {fee:money EUR} | {next:date|soon} | {due:weekday}</p>';
  const shown = async (job) =>
    (await letterOf(html, job))
      .copy({ due: '2027-03-01', count: '1234567.5', fee: '1234.5' })
      .words.replace(/\s/g, ' ');
  assert.equal(await shown(), '1 March 2027 | 1,234,567.5 | €1,234.50 | soon | {due:weekday}');
  assert.equal(
    await shown({ page: { lang: 'de-formal' } }),
    '1. März 2027 | 1.234.567,5 | 1.234,50 € | soon | {due:weekday}',
  );
  assert.match(await shown({ language: 'en-US' }), /^March 1, 2027/);
});

test('a value that cannot be read, or can be read in two ways, is shown as typed', async () => {
  const mail = await letterOf('<p>{d:date}/{m:money SEK}</p>');
  for (const [d, m, words] of [
    ['03/04/2027', '1,200', '03/04/2027/1,200'],
    ['next week', '€5', 'next week/€5'],
    ['03/03/2027', '45 kr', '3 March 2027/SEK\u00a045.00'],
    ['Monday, March 1st, 2027', '1 200,5', '1 March 2027/SEK\u00a01,200.50'],
    ['<b>', '12%', '<b>/12%'],
  ])
    assert.equal(mail.copy({ d, m }).words, words);
});
