import assert from 'node:assert/strict';
import { test } from 'node:test';
import fc from 'fast-check';
import { fieldKey, findFields } from '#plugin/base/fields.js';
import { letterOf } from '../support/letter.js';
import { SEEDED } from '../support/scratch.js';

test('a field gives its value, its default, nothing, or itself', async () => {
  const { copy } = await letterOf('<p>{name|valued customer};{name|};{name};<name|you>;&lt;name|all&gt;</p>');
  assert.equal(copy({ name: 'Ann' }).words, 'Ann;Ann;Ann;Ann;Ann');
  for (const values of [{}, { name: '' }]) assert.equal(copy(values).words, 'valued customer;;{name};you;all');
});

test('names may be in any script, and case, spaces, _ and - count alike', async () => {
  const { copy } = await letterOf('<p>{first_name} {FIRST-NAME} {Имя} {名前}</p>');
  assert.equal(copy({ 'First Name': 'Ann', имя: 'Аня', 名前: '杏' }).words, 'Ann Ann Аня 杏');
});

test("a spreadsheet's headings can be fields, and a set is none", async () => {
  const { copy } = await letterOf('<p>{Discount %|0} {Fee, total|0} {R&amp;D} {Name} {a, b} {x, y | x}</p>');
  assert.equal(
    copy({ 'Discount %': '5', 'Fee, total': '9', 'R&D': 'no', 'Name:': 'Ann', 'a, b': 'x' }).words,
    '5 9 no Ann {a, b} {x, y | x}',
  );
});

test('a link that shows its own address still gives it escaped in the text, and a default address is left as it is', async () => {
  const { copy } = await letterOf(
    '<a href="https://e.test/{name}">https://e.test/{name}</a><a href="%7Bx%7Chttps://e.test/?q=a%26b%7D">b</a>',
  );
  assert.match(copy({ name: 'Å & B' }).text, /<https:\/\/e\.test\/%C3%85%20%26%20B>b <https:\/\/e\.test\/\?q=a%26b>/);
});

test('a value is shown literally in both parts, and is never expanded again', async () => {
  const name = '<b>Al</b> $& {email}';
  const mail = (await letterOf('<h2>Hi {name|you}</h2>', { subject: 'For {name|you}' })).copy({
    name,
    email: 'al@example.test',
  });
  assert.equal(mail.find('h2').text(), `Hi ${name}`);
  assert.ok(mail.text.includes(`Hi ${name}`));
  assert.equal(mail.subject, `For ${name}`);
});

test("other languages' braces, addresses in angles, code and CSS are left alone", async () => {
  const foreign = ['{{name}}', '$'.concat('{HOME}'), '{"a": 1}', '{{#each x}}', 'M\\tss{name}'].join(' ');
  const { copy } = await letterOf(`<p>${foreign} &lt;a@b.org&gt;</p><pre>{name}</pre><code>{name|x}</code>`, {
    css: 'p{color:red}',
  });
  assert.equal(copy({ name: 'Ann', home: 'x', 'color:red': 'x' }).words, `${foreign} <a@b.org>{name}{name|x}`);
});

test('a field in a link is found however the wiki encoded it, and its value is a URL component', async () => {
  for (const field of ['%7Bname%7Cguest%7D', '{name%7Cguest}', '&#123;name&#124;guest&#125;', '{name|guest}']) {
    const { copy } = await letterOf(`<a href="/rsvp?who=${field}">Answer</a>`);
    assert.equal(
      copy({ name: 'Åsa & Bo' }).find('a').attr('href'),
      'https://wiki.example.test/rsvp?who=%C3%85sa%20%26%20Bo',
    );
    assert.equal(copy().find('a').attr('href'), 'https://wiki.example.test/rsvp?who=guest');
    assert.match(copy({ name: 'Åsa & Bo' }).text, /rsvp\?who=%C3%85sa%20%26%20Bo/);
  }
});

test('a field that is a whole link target must hold a web or mail address', async () => {
  const { copy } = await letterOf('<a href="{site}">Yours</a>');
  assert.equal(
    copy({ site: 'https://a.example.test/?x=1&y="2"' }).find('a').attr('href'),
    'https://a.example.test/?x=1&y=%222%22',
  );
  for (const site of ['javascript:alert(1)', 'data:text/html,x', '/local', '']) {
    assert.equal(copy({ site }).find('[href]').length, 0);
    assert.equal(copy({ site }).words, 'Yours');
  }
});

test('fields work in the message, and with a default that spans elements', async () => {
  const { copy } = await letterOf('<p>{name|<i>dear</i> A &amp; B}!</p>', { messageHtml: '<p>Hello {name|all}</p>' });
  assert.equal(copy().words, 'dear A & B!');
  assert.equal(copy({ name: 'Ann' }).words, 'Ann!');
  assert.equal(copy({ name: 'Ann' }).$('.pagepost-message').text(), 'Hello Ann');
});

test('any value comes out as the same text in the page, in attributes and in a link', async () => {
  const { copy } = await letterOf(
    '<p title="{v}">{v}</p><img src="https://cdn.example.test/a.png" alt="{v}"><a href="/?q={v}">x</a>',
  );
  const value = fc.oneof(
    fc.string({ unit: 'grapheme', minLength: 1 }),
    fc.string({ minLength: 1, unit: fc.constantFrom('<', '>', '"', "'", '&', 'amp;', '{v}', '$1', ' ', '%') }),
  );
  fc.assert(
    fc.property(value, (v) => {
      const { find } = copy({ v });
      assert.deepEqual(
        [
          find('p').text(),
          find('p').attr('title'),
          find('img').attr('alt'),
          new URL(find('a').attr('href')).searchParams.get('q'),
        ],
        [v, v, v, v],
      );
      assert.equal(find('*').length, 3);
    }),
    SEEDED,
  );
});

test('any name and default are found again in any text', () => {
  const name = fc.stringMatching(/^[a-zåя名][a-z0-9 _-]{0,20}[a-z]$/);
  const words = fc.stringMatching(/^[^{}<>$\n]{0,30}$/);
  fc.assert(
    fc.property(words, name, words, words, (before, key, fallback, after) => {
      const typed = `{${key}|${fallback}}`;
      assert.deepEqual(findFields(before + typed + after), [
        { key: fieldKey(key), fallback, typed, index: before.length },
      ]);
    }),
    SEEDED,
  );
});

test('a field that a table has cut in half is reported', async () => {
  for (const cells of ['<td>Dear {name</td><td>friend},</td>', '<td>valued customer},</td>']) {
    assert.deepEqual((await letterOf(`<table><tr>${cells}</tr></table>`)).codes, ['field-cut']);
  }
});

test('a field survives stray and invisible spaces', async () => {
  const { copy } = await letterOf(
    '<p>{ name | friend };{ name };{\u200bna\u00adme\u00a0};{first\nname|you};{{ name }}</p>',
  );
  assert.equal(copy({ name: 'Ann', 'first name': 'A' }).words, 'Ann;Ann;Ann;A;{{ name }}');
  assert.equal(copy().words.split(';')[0], 'friend');
});

test('a field that starts a link may hold a whole address, or a name beside the page', async () => {
  const { copy } = await letterOf('<a href="{url}?src=mail">a</a><a href="%7Burl%7D/pay">b</a>');
  for (const [url, ...wanted] of [
    ['https://pay.example.test/i/7', 'https://pay.example.test/i/7?src=mail', 'https://pay.example.test/i/7/pay'],
    ['https://pay.example.test', 'https://pay.example.test/?src=mail', 'https://pay.example.test/pay'],
    ['https://pay.example.test/?i=7', 'https://pay.example.test/?i=7&src=mail'],
    ['javascript:a', 'https://wiki.example.test/docs/Boats/javascript%3Aa?src=mail'],
    ['', ...['?src=mail', '/pay'].map((rest) => `https://wiki.example.test/docs/Boats/%7Burl%7D${rest}`)],
  ]) {
    const { find, text } = copy({ url });
    for (const [index, href] of wanted.entries()) {
      assert.equal(find('a').eq(index).attr('href'), href);
      assert.ok(text.includes(`<${href}>`), text);
    }
  }
});

test("a field in an image's address is filled for each person, and that image is not read", async () => {
  const { copy, asked, codes } = await letterOf(
    '<img src="https://img.example.test/qr?d=%7Bid%7C0%7D"><img src="{photo}"><img src="/cards/{id}.png">',
  );
  assert.deepEqual(
    Array.from(copy({ id: '7&8', photo: 'https://img.example.test/a.png' }).find('img'), ({ attribs }) => attribs.src),
    [
      'https://img.example.test/qr?d=7%268',
      'https://img.example.test/a.png',
      'https://wiki.example.test/cards/7%268.png',
    ],
  );
  assert.deepEqual([asked, codes], [[], []]);
});
