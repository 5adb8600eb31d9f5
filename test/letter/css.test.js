import assert from 'node:assert/strict';
import { test } from 'node:test';
import { letterOf } from '../support/letter.js';

const PAGE = '<div class="memo"><h2>Head</h2><ul><li><b class="due">Due</b></li></ul></div>';

const CASES = [
  [':is() with a list', '.memo :is(ul .due, ol .due){color:#a11}', 'color', '#a11'],
  ['a variable with a fallback', ':root{--ink:#246} b{color:var(--head,var(--ink))}', 'color', '#246'],
  ['a variable from an ancestor', ':root{--ink:red} .memo{--ink:#246} b{color:var(--ink)}', 'color', '#246'],
  ['variables in a cycle', ':root{--a:var(--b);--b:var(--a)} b{color:var(--a,#246)}', 'color', '#246'],
  ['nesting', '.memo{ul{& .due{color:#123}}}', 'color', '#123'],
  ['layers in their order', '@layer a,b; @layer b{b{color:#222}} @layer a{.memo .due{color:#111}}', 'color', '#222'],
  ['a rule outside any layer', 'b{color:#333} @layer a{.due{color:#111}}', 'color', '#333'],
  [':where()', ':where(.memo .due){color:#111} b{color:#222}', 'color', '#222'],
  ['!important', 'b{color:#111!important} .due{color:#222}', 'color', '#111'],
  ['rem', 'b{font-size:1.5rem}', 'font-size', '24px'],
  ['calc()', 'b{font-size:calc(1rem + 4px)}', 'font-size', '20px'],
  ['a modern colour', 'b{color:oklch(62.8% 0.2577 29.23)}', 'color', '#ff0000'],
  ['a good declaration beside a bad one', 'b{color red; font-size:20px}', 'font-size', '20px'],
  ['a rule that the file ends in', 'b{font-size:20px', 'font-size', '20px'],
  ['a rule after an unknown selector', 'b:nonsense(1){color:red} b{color:#123}', 'color', '#123'],
  ['print rules', 'b{color:#123} @media print{b{color:red}}', 'color', '#123'],
];

for (const [name, css, property, expected] of CASES) {
  test(`inlines ${name}`, async () => {
    const { find, html } = await letterOf(PAGE, { css });
    assert.equal(
      find('b')
        .css(property)
        ?.replace(/ ?!important/, ''),
      expected,
    );
    assert.doesNotMatch(html, /var\(|oklch|@layer|\drem/);
  });
}

test("a site's plain rules style the title too, and leave the layout alone", async () => {
  const { $ } = await letterOf('<p>Text</p>', { css: 'h1{color:#123} div{width:900px}' });
  assert.deepEqual([$('h1').css('color'), $('.pagepost-column').css('width')], ['#123', undefined]);
});

test('what stays in <style> is only what applies, in the head, under 16 kB', async () => {
  const unused = Array.from(
    { length: 3000 },
    (_, index) => `@media (max-width:500px){.other-${index}{color:red}}`,
  ).join('');
  const { $, codes } = await letterOf(`${PAGE}<style>@media (max-width:500px){.due{color:#0a0}}</style>`, {
    css: unused,
  });
  assert.match($('head style').text(), /max-width: ?500px.*#0a0/s);
  assert.doesNotMatch($('style').text(), /other/);
  assert.deepEqual([$('body style').length, codes], [0, []]);

  const many = await letterOf(PAGE, {
    css: Array.from(
      { length: 2000 },
      (_, index) => `@media (max-width:${index / 10 + 300}px){b{margin:${index}px}}`,
    ).join(''),
  });
  assert.ok(Buffer.byteLength(many.$('style').text()) < 16_000);
  assert.deepEqual(many.codes, ['css-too-large']);
});

test("the page's own links and imports are read through the host, and a missing one is reported", async () => {
  const files = {
    '/site.css': Buffer.from('@import "more.css"; @import "site.css";'),
    '/more.css': Buffer.from('b{color:#456}'),
  };
  const { find, codes } = await letterOf(
    `<link rel="stylesheet" href="/site.css"><link rel="stylesheet" href="/gone.css">${PAGE}`,
    { files },
  );
  assert.deepEqual([find('b').css('color'), codes], ['#456', ['css-missing']]);
});

test('a stylesheet cannot break out of its attribute or its element', async () => {
  const css =
    'b{font-family:"\\"><script>a</script>"} @media (max-width:500px){b{font-family:"</style><script>a</script>"}}';
  assert.equal((await letterOf(PAGE, { css })).$('script').length, 0);
});

test('variables that double at each step do not fill the memory', async () => {
  const chain = Array.from({ length: 60 }, (_, index) => `--v${index + 1}:var(--v${index}) var(--v${index});`).join('');
  assert.ok((await letterOf(PAGE, { css: `:root{--v0:x;${chain}} b{font-family:var(--v60)}` })).html.length < 100_000);
});

test('numbers from CSS counters are warned of, where the mail has what they number', async () => {
  const css = 'h2::before{content:counter(part) ". "} .aside{display:none}';
  assert.match((await letterOf('<h2>Rules</h2>', { css })).warnings[0].message, /numbers <h2> with CSS counters/);
  assert.deepEqual((await letterOf('<p>Rules</p><h2 class="aside">Aside</h2>', { css })).codes, []);
});

test('stylesheets that together are too large are refused by name', async () => {
  const css = `/*${'x'.repeat(30_000)}*/`;
  const limits = { stylesheetBytes: 50_000 };
  assert.deepEqual((await letterOf('<p>Hi</p>', { css, limits })).codes, []);
  await assert.rejects(letterOf(`<style>${css}</style><p>Hi</p>`, { css, limits }), {
    message: /limits\.stylesheetBytes/,
  });
});

test('the numbers of CSS counters are written into the mail, and hidden parts do not count', async () => {
  const css = `.rules{counter-reset:part} h2{counter-increment:part;counter-reset:rule} .old{display:none}
    h2::before{content:counter(part,upper-roman) "."}
    h3::before{counter-increment:rule;content:counter(part) counter(rule,lower-alpha)}
    ol{counter-reset:item;list-style:none} li::before{counter-increment:item;content:counters(item,".")}`;
  const { words, text, codes } = await letterOf(
    `<div class="rules"><h2>Boats</h2> <h3>Oars</h3> <h3>Sails</h3> <h2 class="old">Ropes</h2> <h2>Fees</h2> <h3>Due</h3></div>
    <ol><li>Rig <ol><li>Mast</li></ol></li> <li>Launch</li></ol>`,
    { css },
  );
  assert.match(words, /I\. Boats 1a Oars 1b Sails\s+II\. Fees 2a Due\s*1 Rig 1\.1 Mast\s*2 Launch/);
  assert.doesNotMatch(text, /2\.\s+2 Launch/);
  assert.deepEqual(codes, []);
});

test('a list that shows no markers has none in the text part, and stays an ordered list', async () => {
  const html = '<ol><li>Rig <ol><li>Mast</li></ol></li> <li>Launch</li></ol>';
  const numbers = 'ol{counter-reset:item} li::before{counter-increment:item;content:counters(item,".")}';
  for (const rule of ['ol{list-style:none}', 'li{list-style-type:none}', 'li{display:block}']) {
    const { text, find } = await letterOf(html, { css: numbers + rule });
    assert.match(text, /\n\n1 Rig\n {2}1\.1 Mast\n2 Launch\n\n/, rule);
    assert.equal(find('ol').length, 2);
  }
  const { text } = await letterOf('<ul style="list-style:none"><li>Oars<ul><li>Long</li></ul></li></ul>');
  assert.match(text, /\n\nOars\n- Long\n\n/);
});
