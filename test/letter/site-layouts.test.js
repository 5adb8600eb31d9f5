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

const section = (style) => `<div style="${style}"><h2>Tides</h2><p>${PROSE}</p></div>`;
const boxStyles = ({ find }) => Array.from(find('h2'), ({ parent }) => parent.attribs.style ?? '');

for (const style of ['float:left;width:25%', 'float:right', 'display:table-cell;width:30%', 'float:left;width:700px']) {
  test(`columns of text with ${style} stand below each other`, async () => {
    const mail = await letterOf(section(`color:#123;${style}`).repeat(3));
    assert.deepEqual(boxStyles(mail), Array(3).fill('color:#123'));
  });
}

test('two halves stand side by side only where there is room', async () => {
  for (const style of boxStyles(await letterOf(section('float:left;width:48%').repeat(2)))) {
    assert.match(style, /^width:100%;max-width:276px;.*display:inline-block/);
  }
});

test('one narrow box still floats beside the text', async () => {
  const mail = await letterOf(`${section('float:right;width:200px')}<p>${PROSE.repeat(3)}</p>`);
  assert.match(boxStyles(mail)[0], /float:right/);
});

test('a box grows with its text', async () => {
  assert.deepEqual(boxStyles(await letterOf(section('height:90px').repeat(2))), Array(2).fill('min-height:90px'));
});

test('empty cells give their room to a passage, unless the table has headings', async () => {
  const row = `<tr><td width="30%">&nbsp;</td><td width="40%"><ul><li>${PROSE}</li></ul></td><td></td></tr>`;
  const plain = await letterOf(`<table border="0">${row}</table>`);
  assert.deepEqual([plain.find('td').length, plain.find('td').attr('colspan'), plain.codes], [1, '3', []]);
  assert.equal((await letterOf(`<table border="0"><tr><th>Day</th></tr>${row}</table>`)).find('td').length, 3);
});

test('text that an animation brings in is shown', async () => {
  const css = '.a{opacity:0;animation:rise 1s forwards} .b{opacity:0}';
  const { words } = await letterOf('<p class="a">Welcome</p><p class="b">Draft</p>', { css });
  assert.deepEqual([words.includes('Welcome'), words.includes('Draft')], [true, false]);
});

test('a pattern behind a box is left out', async () => {
  const { letter, codes } = await letterOf(
    `<svg style="position:absolute;width:100%;height:100%"><pattern id="p"/><rect fill="url(#p)"/></svg><p>${PROSE}</p>`,
  );
  assert.deepEqual([letter.images, codes], [[], []]);
});

test('a stylesheet in a data: address is read', async () => {
  const link = `<link rel="stylesheet" href="data:text/css,${encodeURIComponent('.draft{display:none}')}">`;
  const { words, codes } = await letterOf(`${link}<p>Hi</p><p class="draft">Bob</p>`);
  assert.deepEqual([words.includes('Bob'), codes], [false, []]);
});

test('a floating bar that fills the line stops floating', async () => {
  const { html } = await letterOf(`<div style="float:left;width:100%;padding:8px">Quay Club</div><p>${PROSE}</p>`);
  assert.doesNotMatch(html, /float:left/);
});

for (const [name, layer] of [
  ['a generated box', '.hero::before'],
  ['an empty box', '.shade'],
]) {
  test(`${name} that tints a picture becomes a part of the background`, async () => {
    const css = `.hero{background:url(/sea.jpg);color:#fff}
      ${layer}{content:"";position:absolute;inset:0;background:#003;opacity:.6}`;
    const { find } = await letterOf('<div class="hero"><div class="shade"></div><h2>Regatta</h2></div>', { css });
    assert.match(
      find('h2').parent().attr('style'),
      /background-image:linear-gradient\(rgba\(0,0,51,0.6\),.*sea.jpg\);background-color:#000033/,
    );
  });
}

test('white text that lay over an image is darkened', async () => {
  const { find, codes } = await letterOf(
    '<div><img src="/boat.png" style="position:absolute"><h2 style="color:#fff">Regatta</h2></div>',
    { files: { '/boat.png': await picture(400, 200) } },
  );
  assert.deepEqual([find('h2').css('color') === '#fff', codes], [false, []]);
});

test('a height for phones does not squash an image', async () => {
  const files = { '/boat.png': await picture(400, 200) };
  const { html } = await letterOf('<img src="/boat.png">', { files, css: '@media(max-width:500px){img{height:90px}}' });
  assert.doesNotMatch(html, /90px/);
});

test('words that stand in for fetched data are warned of in any language', async () => {
  const script = '<script>fetch("/n").then((n) => { box.innerHTML = n })</script>';
  const { codes } = await letterOf(`<p>${PROSE.repeat(4)}</p><p>Bitte warten …</p>${script}`);
  assert.deepEqual(codes, ['content-lost']);
});

test("a short article is not taken for a script's work", async () => {
  const { codes } = await letterOf('<div class="veil"></div><article><p>Closed today.</p></article><script></script>');
  assert.deepEqual(codes, []);
});

test('a clip hides a box only if it leaves nothing of it', async () => {
  const clips = ['clip-path:polygon(0 0,100% 0,90% 100%,0 100%)', 'clip:rect(0,0,0,0)', 'clip-path:inset(50%)'];
  const { words } = await letterOf(clips.map((clip, n) => `<p style="position:absolute;${clip}">Box${n}</p>`).join(''));
  assert.deepEqual(words.match(/Box\d/g), ['Box0']);
});

test('a drawer with no width is hidden', async () => {
  const { text } = await letterOf(`<p>Hi</p><div style="width:0;overflow-x:hidden">${PROSE}</div>`);
  assert.doesNotMatch(text, /slipway/);
});

test('the columns of a wide table stay as wide as their words', async () => {
  const cells = '<td style="max-width:0">Harbourmaster</td>'.repeat(5);
  const { html } = await letterOf(`<table style="table-layout:fixed"><tr>${cells}</tr></table>`);
  assert.doesNotMatch(html, /table-layout|max-width:0/);
});

test('sections that a script would fill are warned of', async () => {
  const sections = '<h2>Crew</h2><div class="people"></div>'.repeat(2);
  const { codes } = await letterOf(`<p>${PROSE.repeat(4)}</p>${sections}<script src="/crew.js"></script>`);
  assert.deepEqual(codes, ['content-lost']);
});

test('a drawing in very small units is converted', async () => {
  const svg = '<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 30000 15000"><circle r="9000"/></svg>';
  const { letter, codes } = await letterOf('<img src="/plan.svg">', { files: { '/plan.svg': Buffer.from(svg) } });
  assert.deepEqual([letter.images.length, codes], [1, []]);
});

test('a colour that a variable makes invalid is ignored', async () => {
  const css = 'p{--c:#555;color:#555;background-color:rgba(var(--c),1)}';
  const { html, codes } = await letterOf('<p>Tides</p>', { css });
  assert.deepEqual([html.includes('rgba(#'), codes], [false, []]);
});

test("a box that is nearly a window's width to the left is hidden", async () => {
  assert.doesNotMatch((await letterOf('<p>Hi</p><p style="position:absolute;left:-99%">Bob</p>')).text, /Bob/);
});

test('long cells wrap, and a table that is one row of articles is stacked on a phone', async () => {
  const { html, $ } = await letterOf(
    `<table><tr><td style="white-space:nowrap">${PROSE.repeat(7)}</td><td>Photo</td></tr></table>`,
  );
  assert.doesNotMatch(html, /nowrap/);
  assert.match($('style').text(), /display:block/);
});

test("a page builder's entrance is shown, and the unseen words of a switch are not", async () => {
  const { text } = await letterOf(
    `<p style="visibility:hidden" data-options='{"animation":"rise"}'>Welcome</p>
    <label style="text-indent:-9999px">Night</label>`,
  );
  assert.deepEqual([text.includes('Welcome'), text.includes('Night')], [true, false]);
});

test("light text on the body's picture gets a colour that reads without it", async () => {
  const { $, codes } = await letterOf(`<body style="background-image:url(/sea.png);color:#fff"><p>${PROSE}</p>`);
  assert.deepEqual([$('.pagepost-page p').css('color'), codes], ['#333333', []]);
});

test('boxes in a row of words stay in that row', async () => {
  const { find } = await letterOf('<section style="display:flex"><p>Menu</p> then <p>Boats</p></section>');
  assert.equal(find('p').css('display'), 'inline-block');
});

test('an item of a grid fills its cell', async () => {
  const item = '<p style="display:inline-block">Quay</p>';
  const { find } = await letterOf(`<div style="display:grid;grid-template-columns:1fr 1fr">${item.repeat(4)}</div>`);
  assert.notEqual(find('td p').css('display'), 'inline-block');
});

test('a paragraph that waits for an outside script is warned of', async () => {
  const { codes } = await letterOf(`<p>${PROSE.repeat(3)}</p><p>Loading the results…</p><script src="/a.js"></script>`);
  assert.deepEqual(codes, ['content-lost']);
});

test('a gradient that underlines a heading does not colour all of it', async () => {
  const css =
    'h2{background:linear-gradient(#07c,#fff) bottom/100% 2px no-repeat} p{background:linear-gradient(#07c,#fff)}';
  const { find } = await letterOf('<h2>Tides</h2><p>Noon</p>', { css });
  assert.deepEqual([find('h2').css('background-color'), find('p').css('background-color')], [undefined, '#0077cc']);
});

test("a tab in an article is shown although it holds only the site's links", async () => {
  const { words } = await letterOf(
    `<article><p>${PROSE}</p><div class="tab-content"><ul class="toctree"><li><a href="/Fees">Fees</a></ul></div></article>`,
    { css: '.tab-content{display:none}' },
  );
  assert.match(words, /Fees/);
});

test("a sidebar's margin goes from a rule for wider windows too", async () => {
  const { html } = await letterOf(`<div><p>${PROSE}</p></div>`, {
    css: '@media(min-width:620px){p{margin-left:300px}}',
  });
  assert.match(html, /margin-left:0!important/);
});

test('a stylesheet that is linked twice counts where it comes last', async () => {
  const files = { '/light.css': Buffer.from('p{color:#111}'), '/dark.css': Buffer.from('p{color:#555}') };
  const links = ['light', 'dark', 'light'].map((name) => `<link rel="stylesheet" href="/${name}.css">`);
  assert.equal((await letterOf(`${links.join('')}<p>Hi</p>`, { files })).find('p').css('color'), '#111');
});

test('a passage does not keep the share of a row that it has left', async () => {
  assert.equal((await letterOf(`<p style="max-width:45%">${PROSE}</p>`)).find('p').css('max-width'), undefined);
});

test('if one row of a layout table is stacked on a phone, all are', async () => {
  const { find } = await letterOf(
    `<table><tr><td><h2>Tides</h2>${PROSE.repeat(2)}<td>High<tr><td>Moon<td>Full</table>`,
  );
  assert.equal(find('td[class]').length, 4);
});

test("a script that writes a theme's button is not warned of", async () => {
  const { codes } = await letterOf(`<p>${PROSE.repeat(3)}</p><script>document.write('<button>Dark</button>')</script>`);
  assert.deepEqual(codes, []);
});

test("a gradient that fills a heading's letters becomes their colour, also under the prefixed name", async () => {
  const css = 'h2{background:linear-gradient(#036,#609);-webkit-background-clip:text;color:transparent}';
  const heading = (await letterOf('<h2>Tides</h2>', { css })).find('h2');
  assert.equal(heading.css('color'), '#003366');
  assert.doesNotMatch(heading.attr('style'), /background/);
});

test('a column of text gets no share of the line from a rule for wider windows', async () => {
  const css = '@media(min-width:601px){p{width:33%;color:#123}}';
  assert.match((await letterOf(`<p>${PROSE}</p>`, { css })).html, /\{color:#123!important\}/);
});
