// What the author showed is kept, and what the author hid stays hidden.
import assert from 'node:assert/strict';
import { describe, test } from 'node:test';
import { letterOf } from '../support/letter.js';

/** The text part's lines for the page alone. */
const linesOf = ({ text }) =>
  text
    .split(/\n\nSent from/)[0]
    .split('\n')
    .filter((line) => !/^(Rota|[-=]*)$/.test(line));

describe('tabs and accordions are unfolded', () => {
  for (const [name, html] of Object.entries({
    'with radio buttons': `<style>.pane{display:none} input:checked + label + .pane{display:block}</style>
      <input type="radio" checked><label>Sail</label><div class="pane">Rig the mast.</div>
      <input type="radio"><label>Row</label><div class="pane">Fit the oars.</div>`,
    'with the labels in a row of their own': `<style>.b{display:none} #t1:checked ~ div > :first-child, #t2:checked ~ div > :last-child{display:block}</style>
      <div><input type="radio" id="t1" checked><input type="radio" id="t2"><p><label for="t1">Sail</label><label for="t2">Row</label></p>
      <div><div class="b">Rig the mast.</div><div class="b">Fit the oars.</div></div></div>`,
    'with roles and no ids': `<div><ul role="tablist"><li role="tab">Sail</li><li role="tab">Row</li></ul>
      <div><div role="tabpanel">Rig the mast.</div><div role="tabpanel" hidden>Fit the oars.</div></div></div>`,
    "with Bootstrap's attributes": `<style>.x{display:none;opacity:0}</style><ul><li><a data-toggle="tab" href="#a">Sail</a></li>
      <li><a data-toggle="tab" href="#b">Row</a></li></ul><div class="x" id="a">Rig the mast.</div><div class="x" id="b">Fit the oars.</div>`,
    'with a class that a script sets': `<style>.a{max-height:0;overflow:hidden} .q.open .a{max-height:9em} .modal{display:none} .modal.open{display:block}</style>
      <div class="q"><p>Sail</p><p class="a">Rig the mast.</p></div><button class="accordion">Row</button>
      <p style="display:none">Fit the oars.</p><div class="modal">Saved</div>`,
    'with boxes that slide open': `<style>.b{max-height:0;overflow:hidden;transition:max-height .2s}</style>
      <p>Sail</p><p class="b">Rig the mast.</p><p>Row</p><p class="b">Fit the oars.</p><ul class="b menu"><li><a href="/">Home</a></ul>`,
    'with buttons in headings': `<h2><button aria-expanded="true">Sail</button></h2><div>Rig the mast.</div>
      <h2><button aria-expanded="false" aria-controls="b">Row</button></h2><div id="b" style="max-height:0;overflow:hidden">Fit the oars.</div>`,
  })) {
    test(name, async () => {
      const mail = await letterOf(html);
      assert.deepEqual([linesOf(mail), mail.codes], [['Sail', 'Rig the mast.', 'Row', 'Fit the oars.'], []]);
      assert.doesNotMatch(mail.$.html('.pagepost-column'), /display:none|opacity|max-height/);
    });
  }

  test('also where no tab names the panel', async () => {
    const { words } = await letterOf('<p>First</p><div role="tabpanel" hidden>Second</div><div hidden>Private</div>');
    assert.equal(words, 'FirstSecond');
  });
});

test('a checkbox shows whether it is ticked, unless it only works a menu', async () => {
  const mail = await letterOf(`<style>.toggle{display:none}</style><input type="checkbox" class="toggle">
    <ul><li><input type="checkbox" checked> Paint</li><li><input type="checkbox"> Sand</li></ul>`);
  assert.deepEqual(linesOf(mail), ['- ☑ Paint', '- ☐ Sand']);
});

test('the prose of a form is kept, and its controls are not', async () => {
  const { words, html } = await letterOf(
    '<form><p>Book by May.</p><label><input type="radio" checked>Crew</label><input name="x"><button>Send</button></form>',
  );
  assert.equal(words, 'Book by May.◉Crew');
  assert.doesNotMatch(html, /<(form|input|button)/);
});

for (const style of ['opacity:0', 'height:0;overflow:hidden', 'position:absolute;left:-9999px', 'visibility:hidden']) {
  test(`text with ${style} is in neither part`, async () => {
    const { html, text, codes } = await letterOf(`<p>Shown</p><div style="${style}">Private</div>`);
    assert.deepEqual([/Private/.test(html + text), codes], [false, []]);
  });
}

test('text that a script would fade in is shown', async () => {
  const { html } = await letterOf('<p class="fade-in">Welcome</p>', { css: '.fade-in{opacity:0}' });
  assert.match(html, /<p style="margin:0 0 16px">Welcome/);
});

test("a whole document loses its site's menus, and keeps its own contents", async () => {
  const { words } = await letterOf(`<body><nav><a href="/">Home</a></nav><div id="sidebar"><a href="/a">Other</a></div>
    <main><h1>Fees<a href="#fees">¶</a></h1><nav><a href="#late">Contents</a></nav><aside>Tip</aside></main><footer>Club</footer>`);
  assert.equal(words.trim(), 'FeesContentsTipClub');
});

describe('formulas', () => {
  test('a picture of one is described by it, and an outside SVG is warned of', async () => {
    const mail = await letterOf(`<p>Area <span style="display:none"><math alttext="r^2"><mi>r</mi></math></span><img
      src="https://maths.example.test/r2.svg" aria-hidden="true" style="width:3ex;height:2ex"></p>`);
    assert.deepEqual([mail.find('img').attr('alt'), mail.find('img').attr('width')], ['r^2', '24']);
    assert.deepEqual([linesOf(mail), mail.codes], [['Area [r^2]'], ['image-svg']]);
  });

  test('they hold no fields, and each is shown once', async () => {
    const { letter, words } = await letterOf(String.raw`<img src="https://maths.example.test/a" alt="x_{ij}+y^{2}">
      <p>\(\mathrm{email}\)</p><span class="katex"><math><annotation>a^{2}</annotation></math><span>a2</span></span><script
      type="math/tex">b_{n}</script>`);
    assert.deepEqual(
      letter.html.filter((part) => typeof part !== 'string'),
      [],
    );
    assert.equal(words.trim(), String.raw`\(\mathrm{email}\)a^{2}b_{n}`);
  });
});

describe('what goes missing for no documented reason is warned of', () => {
  for (const [html, lost] of [
    ['<a href="file:///C:/minutes.doc">Minutes</a>', 'file:///C:/minutes.doc'],
    ['<canvas>Wind by the hour</canvas>', 'Wind by the hour'],
    ['<map><area href="/north"></map>', '/north'],
    ['<svg width="9" height="9"><foreignObject><p>Start</p></foreignObject><rect/></svg>', 'Start'],
    ['<p style="color:#fff">Ice</p>', 'Ice'],
    ['<img alt="The bay">', 'The bay'],
  ]) {
    test(html, async () => {
      const { warnings } = await letterOf(`<p>Hi</p>${html}`);
      assert.deepEqual(
        warnings.map(({ code, message }) => [code, message.includes(`"${lost}"`)]),
        [['content-lost', true]],
      );
    });
  }
});

test('a red link and a stylesheet on another site are warned of, and a font service is not', async () => {
  const codesOf = async (html) => (await letterOf(`${html}<p>Hi</p>`)).codes;
  assert.deepEqual(await codesOf('<a href="/w?title=Gone&action=edit&redlink=1">Gone</a>'), ['link-missing']);
  assert.deepEqual(await codesOf('<link rel="stylesheet" href="https://cdn.example.test/site.css">'), ['css-missing']);
  assert.deepEqual(await codesOf('<link rel="stylesheet" href="https://fonts.example.test/css?family=A">'), []);
});

test('the title heads the mail, unless the page has one of its own', async () => {
  const headingsOf = async (html) => Array.from((await letterOf(html)).$('h1, h2'), ({ children }) => children[0].data);
  assert.deepEqual(await headingsOf('<p>Intro</p><h1>Dates</h1><h1>Fees</h1>'), ['Rota', 'Dates', 'Fees']);
  assert.deepEqual(await headingsOf('<h1>The summer rota</h1><p>Intro</p>'), ['The summer rota']);
  assert.deepEqual(await headingsOf('<h2>Rota</h2><p>Intro</p>'), ['Rota']);
});

test('a page with nothing to show is warned of', async () => {
  for (const html of [
    '',
    '<p>Loading</p><div id="app"></div><script>start()</script>',
    `<p>${'Words. '.repeat(40)}</p><div id="a">Loading…</div><script></script>`,
  ])
    assert.deepEqual((await letterOf(html)).codes, ['content-lost']);
});

test('line numbers and a request to turn on JavaScript are left out, and the source of a diagram is warned of', async () => {
  const mail =
    await letterOf(`<body><noscript>Please enable JavaScript.</noscript><table><tr style="display:flex"><td class="linenos">1 2</td><td
    style="display:block"><pre class="mermaid">graph TD</pre></td></tr></table>`);
  assert.deepEqual([mail.words, mail.codes], ['graph TD', ['template-syntax']]);
  assert.doesNotMatch(mail.html, /display:(block|flex)/);
});

test('a whole document with a look of its own gets no title above it', async () => {
  assert.equal((await letterOf('<style>p{color:red}</style><body><p>Hi</p>')).$('h1').length, 0);
  assert.equal((await letterOf('<body><p>Hi</p>')).$('h1').text(), 'Rota');
});

test('a chart that a script draws is warned of, and an empty ornament is not', async () => {
  const codesOf = async (name) =>
    (await letterOf(`<p>${'Words. '.repeat(40)}</p><div class="${name}"></div><script src="a.js"></script>`)).codes;
  assert.deepEqual([await codesOf('wind-chart'), await codesOf('paragraph-gap')], [['content-lost'], []]);
});

test('a link that is only an icon gets words', async () => {
  const { words } = await letterOf(
    '<a href="https://www.social.test/club"><i class="icon"></i></a><a href="https://b.test" aria-label="Photos"></a><a href="#top"></a>',
  );
  assert.equal(words, 'social.test Photos ');
});

test('a short page whose script replaces a stand-in is warned of, unless that is only in its footer', async () => {
  const script = `<script>document.querySelector('#x').textContent = tides();</script>`;
  assert.deepEqual((await letterOf(`<p id="x">Wait</p>${script}`)).codes, ['content-lost']);
  assert.deepEqual((await letterOf(`<p>Hi</p><footer><b id="x">2027</b></footer>${script}`)).codes, []);
  assert.deepEqual((await letterOf(`<p id="y">Hi</p>${script}`)).codes, []);
});

test("a phrase that only screen readers skip is in the text part, and an icon's name is not", async () => {
  const mail = await letterOf(`<p aria-hidden="true">★ New season</p><p><i aria-hidden="true">anchor</i>Moorings</p>
    <p aria-hidden="true" style="display:none">Not yet</p>`);
  assert.deepEqual(linesOf(mail), ['★ New season', 'Moorings']);
});

test('cells that a script fills, and text that it writes in place, are warned of', async () => {
  const codesOf = async (html) => (await letterOf(`<p>${'Words. '.repeat(40)}</p>${html}`)).codes;
  const rows = ['a', 'b', 'c'].map((id) => `<tr><td>Song</td><td><div class="x" data-track="${id}"></div></td></tr>`);
  assert.deepEqual(await codesOf(`<table>${rows.join('')}</table><script src="a.js"></script>`), ['content-lost']);
  assert.deepEqual(await codesOf('<p>Write to <script>document.write(address)</script></p>'), ['content-lost']);
  assert.deepEqual(await codesOf('<footer><script>document.write(year)</script></footer>'), []);
  assert.deepEqual(await codesOf(`<script>document.write('<script src="a.js"><\\/script>')</script>`), []);
});

test('a short page is not taken for the work of a script because its menu has an empty place', async () => {
  assert.deepEqual((await letterOf('<nav><div id="more"></div></nav><p>Hi</p><script src="a.js"></script>')).codes, []);
});

test('the stylesheet of an icon font is not missed', async () => {
  const { codes } = await letterOf(
    '<link rel="stylesheet" href="https://cdn.example.test/sea-icons.min.css"><p>Hi</p>',
  );
  assert.deepEqual(codes, []);
});

test('a table that is one long row of links wraps, and a table of several rows does not', async () => {
  const row = `<tr>${'<td width="20%"><a href="/a">Moorings</a></td>'.repeat(6)}</tr>`;
  assert.equal((await letterOf(`<table>${row}</table>`)).find('td[style*="inline-block"]:not([width])').length, 6);
  assert.doesNotMatch((await letterOf(`<table>${row}${row}</table>`)).html, /inline-block/);
});

test('a frame that the page hides does not become a link', async () => {
  const frames = ['style="display: none"', 'width="0" height="0"', 'title="Map" height="300"'];
  const { html } = await letterOf(
    frames.map((more, n) => `<iframe src="https://f.test/${n}" ${more}></iframe>`).join(''),
  );
  assert.deepEqual(html.match(/f\.test\/\d/g), ['f.test/2']);
});

test('a table whose rows a script adds is warned of', async () => {
  const table = '<table><thead><tr><th>Race</th></tr></thead><tbody id="rows"></tbody></table>';
  const { codes } = await letterOf(`<p>${'Words. '.repeat(40)}</p>${table}<script src="a.js"></script>`);
  assert.deepEqual(codes, ['content-lost']);
});

test('a word that is positioned in the corner of a box needs no warning', async () => {
  const box = '<div><b style="position:absolute;padding:12px">New</b><p>The slipway opens again on Saturday.</p></div>';
  const { codes, find } = await letterOf(box);
  assert.deepEqual([codes, find('b[style*="inline-block"]').length], [[], 1]);
});

test('a link that shows nothing on the page gets no words, and one whose picture is missing does', async () => {
  const { words } = await letterOf(
    '<a href="https://maker.test"></a><a href="/Fees"><img src="/button.png" alt=""></a>',
  );
  assert.equal(words.trim(), '[Fees]');
});
