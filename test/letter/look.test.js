// Colours, direction, layout and size.
import assert from 'node:assert/strict';
import { test } from 'node:test';
import sharp from 'sharp';
import { contrastOf, parseColour } from '#plugin/letter/render/css/colour.js';
import { letterOf } from '../support/letter.js';

const contrast = (text, background) => contrastOf(parseColour(text), parseColour(background));
const stylesOf = ({ find }, selector) => Array.from(find(selector), ({ attribs }) => attribs.style);

for (const page of [
  '<body style="background:#111;margin:99px">',
  '<body bgcolor="111111">',
  '<style>[data-theme=night]{background:#111}</style><body data-theme="night">',
  '<html class="night"><style>.night{background:#111} body{background:transparent}</style>',
]) {
  test(`the dark background of ${page} is kept, also below the body`, async () => {
    const { $, codes } = await letterOf(`${page}<p style="color:#fff">Ice warning</p>`);
    for (const style of [$('body').attr('style'), $('body > div').attr('style')]) {
      assert.match(style.match(/background[^;]*/g).at(-1), /#111/);
      assert.doesNotMatch(style, /99px/);
    }
    assert.deepEqual([$('meta[name=color-scheme]').attr('content'), codes], ['light dark', []]);
  });
}

test("links and the footer suit a page's dark background", async () => {
  const { $, find } = await letterOf('<style>body{background:#333;color:#eee}</style><p>Hi <a href="/x">link</a></p>');
  for (const element of [find('a'), $('.pagepost-footer'), $('.pagepost-footer a')])
    assert.ok(contrast(element.css('color'), '#333') >= 4.5);
});

test('links suit the dark mode of a page that has one', async () => {
  const { $, find } = await letterOf(
    '<style>@media(prefers-color-scheme:dark){body{background:#111;color:#eee}}</style><p>Hi <a href="/x">link</a></p>',
  );
  const [, colour] = new RegExp(`dark\\)\\{\\.${find('a').attr('class')}\\{color:(#\\w+)`).exec($('style').text());
  assert.deepEqual([find('a').css('color'), contrast(colour, '#111') >= 4.5], ['#0b5cad', true]);
  assert.equal($('meta[name=color-scheme]').attr('content'), 'light dark');
  assert.equal((await letterOf('<p>Hi</p>')).$('meta[name=color-scheme]').attr('content'), 'light');
});

test('light text has a colour behind it where a client shows no picture or gradient', async () => {
  const { find } = await letterOf(`<div style="background-image:url(/sea.jpg);color:#fff">Sea</div>
    <div style="background:linear-gradient(#123,#456);color:#fff">Sky</div>`);
  assert.deepEqual(
    Array.from(find('div'), (_, index) => find('div').eq(index).css('background-color')),
    ['#333333', '#112233'],
  );
});

test('an icon takes the colour of the text around it', async () => {
  const { letter } = await letterOf(`<style>.bar{background:#123;color:#fff} svg{fill:currentColor}</style>
    <svg style="display:none"><symbol id="box"><rect width="20" height="20"/></symbol></svg>
    <div class="bar"><svg width="20" height="20"><use href="#box"/></svg> Menu</div>`);
  const pixels = await sharp(letter.images[0].content).raw().toBuffer();
  assert.deepEqual([letter.images.length, ...pixels.subarray(0, 4)], [1, 255, 255, 255, 255]);
});

test('the direction is taken from the text, where the page states none', async () => {
  const { $, find } = await letterOf('<p>שלום לכולם, המרוץ ביום שבת!</p><ul><li>אחד</li></ul><p>See you</p>');
  assert.deepEqual(
    [$('body > div').attr('dir'), find('[dir]').text(), find('[dir]').attr('dir')],
    ['rtl', 'See you', 'ltr'],
  );
  assert.equal((await letterOf('<p>The word שלום means peace.</p>')).$('[dir]').length, 0);
});

test('the room that was left for a sidebar is dropped', async () => {
  const mail = await letterOf('<div class="main"><p>The spring regatta starts on Saturday.</p></div>', {
    css: '.main{margin-left:180px;padding:16px;float:right;width:70%}',
  });
  assert.deepEqual(stylesOf(mail, 'div'), ['padding:16px']);
});

test('a query that always holds in the column is inlined, and a menu that it puts away is left out', async () => {
  const mail = await letterOf('<nav class="side">Menu</nav><div class="main"><p>Regatta</p></div>', {
    css: '.side{position:fixed;left:0;width:300px}.main{margin-left:300px}@media(max-width:768px){.side{left:-300px}.main{margin-left:0;color:#123}}',
  });
  assert.deepEqual(
    [mail.words, stylesOf(mail, 'div'), mail.$('style').length, mail.codes],
    ['Regatta', ['color:#123'], 0, []],
  );
});

test('a flex column becomes plain blocks, and a row becomes blocks that wrap', async () => {
  const column = await letterOf('<section style="display:flex;flex-direction:column"><p>One</p><p>Two</p></section>');
  assert.deepEqual([/flex/.test(column.html), column.codes], [false, []]);
  const row = await letterOf('<div style="display:grid;grid-template-columns:1fr 1fr"><p>One</p><p>Two</p></div>');
  assert.deepEqual([row.find('p').css('display'), row.find('p').css('max-width')], ['inline-block', '276px']);
});

test('long words are broken in the way that each client knows', async () => {
  const column = (await letterOf('<p>Hi</p>')).$('.pagepost-column');
  assert.deepEqual([column.css('overflow-wrap'), column.css('word-wrap')], ['break-word', 'break-word']);
});

test('a rule for the children of the body still finds them', async () => {
  assert.equal((await letterOf('<p>Hi</p>', { css: 'body > p{color:#123}' })).find('p').css('color'), '#123');
});

test('declarations, classes, ids and tags that do nothing are dropped', async () => {
  const { $ } = await letterOf('<p class="MsoNormal intro" id="p1"><span>a</span><o:p></o:p></p>', {
    css: '*{box-sizing:inherit;border:0 solid #eee} p{font-style:normal;text-indent:0;float:none;counter-increment:x}',
  });
  assert.equal($('.pagepost-page').html(), '<p style="margin:0 0 16px">a</p>');
});

test('a usual value is kept where it undoes something', async () => {
  const mail = await letterOf(
    `<p style="font-style:italic;margin:0"><span style="font-style:normal">a</span></p><b style="font-weight:normal">b</b>
     <div style="padding:8px;padding-left:0;border:0 solid red;border-top-width:1px">c</div>`,
  );
  assert.deepEqual(stylesOf(mail, '*'), [
    'font-style:italic;margin:0',
    'font-style:normal',
    'font-weight:normal',
    'padding:8px;padding-left:0;border:0 solid red;border-top-width:1px',
  ]);
});

test("a quotation and right-to-left text state what Roundcube's own styles would change", async () => {
  const { $, find } = await letterOf('<blockquote>שלום לכולם</blockquote><pre>code</pre>');
  assert.deepEqual(
    [find('blockquote').css('color'), find('blockquote').css('background-color')],
    ['inherit', 'transparent'],
  );
  assert.deepEqual([$('body > div').css('text-align'), find('pre').css('text-align')], ['right', 'left']);
});

test('a grid of short texts becomes a table, so that each value stays beside its label', async () => {
  const { text, codes } =
    await letterOf(`<div style="display:grid;grid-template-columns:repeat(2,1fr)"><b style="grid-column:1/-1">Fees</b>
    <div>Adult</div><div>10</div><div style="display:contents"><div>Child</div><div>5</div></div></div>`);
  assert.match(text, /Fees +\|\nAdult \| 10\nChild \| 5/);
  assert.deepEqual(codes, []);
});

test("a designed mail's own columns are left as they are", async () => {
  const { find } = await letterOf('<div style="display:inline-block;width:100%">One</div><p>and some more</p>');
  assert.deepEqual([find('div').css('display'), find('div').css('width')], ['inline-block', '100%']);
});

test("the body's relative font size is applied once", async () => {
  const { $ } = await letterOf('<p>Hi</p>', { css: 'body{font-size:150%}' });
  assert.equal($('body > div').css('font-size'), '24px');
});

test('a drawing that fills a low box stays low, and a link to skip ahead is left out', async () => {
  const { find, words } =
    await letterOf(`<a href="#main" style="position:absolute;top:-40px">Skip</a><div style="height:3em"><svg
    height="100%" viewBox="0 0 20 10"><rect width="20" height="10"/></svg></div><p id="main">Hi</p>`);
  assert.deepEqual([find('img').attr('width'), words], ['96', 'Hi']);
});

test('cells of fixed widths share a narrow screen', async () => {
  const { find } = await letterOf('<table><tr><td width="280">One</td><td style="width:280px">Two</td></tr></table>');
  assert.deepEqual(
    Array.from(find('td'), ({ attribs }) => attribs.width),
    ['50%', '50%'],
  );
});

test('cards in a grid stay blocks, and their lines stay apart in the text', async () => {
  const card = '<a href="/a" style="display:flex;flex-direction:column"><span>Mail</span><b>the office</b></a>';
  const { find, text } = await letterOf(
    `<div style="display:grid;grid-template-columns:1fr 1fr">${card.repeat(3)}</div>`,
  );
  assert.equal(find('table').length, 0);
  assert.match(text, /Mail\nthe office/);
});

test('the columns of a layout table stand below each other on a phone', async () => {
  const { $, find } = await letterOf(
    `<table><tr><td>Menu</td><td><h2>News</h2>${'The tide turns. '.repeat(9)}</td></tr></table>`,
  );
  assert.ok(
    $('style')
      .text()
      .includes(`.${find('td').attr('class')}{display:block!important`),
  );
});

test('a title that a script would fade in is shown', async () => {
  assert.match((await letterOf('<header style="opacity:0"><h1>Post</h1></header><p>Hi</p>')).words, /^Post/);
});

test("neither a picture's frame nor its margin is wider than a phone", async () => {
  const mail = await letterOf(`<p>Hi</p><span style="display:inline-block;width:300px;height:100px"><img
    src="https://cdn.example.test/a.png" style="width:300px;margin-left:110px"></span>`);
  assert.deepEqual([mail.find('span').css('width'), mail.find('span').css('max-width')], [undefined, '300px']);
  assert.doesNotMatch(mail.html, /110px/);
});

test("a width that was meant for a whole phone fills the mail's column", async () => {
  const { $ } = await letterOf('<table><tr><td>Hi</td></tr></table>', {
    css: '@media(max-width:599px){table{width:320px}}',
  });
  assert.match($('style').text(), /\{width:100%!important\}/);
});

test('a number beside a passage in a layout table is not broken, and a long word may be', async () => {
  const { find } = await letterOf(`<table><tr><td><table><tr><td width="20" style="font-size:40px">12</td>
    <td>Donaudampfschifffahrtsgesellschaft</td></tr></table></td></tr></table>`);
  assert.deepEqual(
    ['table', 'td td:first-child', 'td td:last-child'].map((selector) => find(selector).css('word-break')),
    ['break-word', 'normal', undefined],
  );
});

test('a wide block leaves room for its margins and padding', async () => {
  for (const [style, most] of [
    ['width:480px;margin:0 0 0 30px', '480px'],
    ['width:900px;padding:0 20px', '600px'],
  ]) {
    const { find } = await letterOf(`<div style="${style}">High water</div>`);
    assert.deepEqual([find('div').css('width'), find('div').css('max-width')], [undefined, most]);
  }
});

test('a positioned box does not begin to float', async () => {
  const { html } = await letterOf(`<div style="position:absolute;float:left">Tides</div><p>${'Words. '.repeat(9)}</p>`);
  assert.doesNotMatch(html, /float:left/);
});
