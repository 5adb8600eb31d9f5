// Pictures, videos and tables in the forms that particular sites give them.
import assert from 'node:assert/strict';
import { test } from 'node:test';
import { load } from 'cheerio';
import { folderHost } from 'pagepost';
import { letterOf } from '../support/letter.js';
import { folderOf } from '../support/scratch.js';

async function pageOf(text, name = 'Page.md') {
  const dir = folderOf({
    'img/boat.png': '',
    'Club/Rules.md': 'Be kind.',
    'Fees.md': 'A page.',
    '_includes/Fees.md': 'A part.',
    [name]: text,
  });
  const page = await folderHost({ dir }).page(name, { operator: true });
  const $ = load(page.html);
  const textsOf = (selector) => Array.from($(selector), (element) => $(element).text());
  return { ...page, $, textsOf, codes: (page.warnings ?? []).map(({ code }) => code) };
}

for (const [tag, alt, caption] of [
  ['{% include figure.html path="img/boat.png" class="wide rounded" caption="At the quay" %}', '', 'At the quay'],
  ['{{< img src="/img/boat.png" alt="A boat" >}}', 'A boat', ''],
  ['<ImagePopup src="/img/boat.png" alt="A boat" />', 'A boat', ''],
  ['{% asset_img boat.png A small boat %}', 'A small boat', ''],
  ['{{ thumb_image(path="img/boat.png", height=80) }}', '', ''],
]) {
  test(`${tag} is a picture`, async () => {
    const { $, codes } = await pageOf(tag);
    assert.deepEqual(
      [{ ...$('img').attr() }, $('figcaption').text(), codes],
      [{ src: './img/boat.png', alt }, caption, []],
    );
  });
}

for (const tag of [
  '{{< image src="img/boat.png" note="Ask before you borrow it" >}}',
  '{% include image.html left="img/boat.png" right="img/mast.png" %}',
  '{{< banner src="img/boat.png" >}}',
  '{% include youtube.html id=page.video %}',
]) {
  test(`${tag} may show something else, and is warned of`, async () => {
    assert.deepEqual((await pageOf(tag)).codes, ['template-syntax']);
  });
}

test("a video's tag is a link to it", async () => {
  const { $, codes } = await pageOf('{{< youtube abcDEF12345 >}}\n\n{% include video id="1234567" provider="vimeo" %}');
  assert.deepEqual(
    [Array.from($('a'), ({ attribs }) => attribs.href), codes],
    [['https://www.youtube.com/watch?v=abcDEF12345', 'https://vimeo.com/1234567'], []],
  );
});

test('"@/" starts a link at the top, and stays as typed in prose', async () => {
  const { $, codes } = await pageOf('[Rules](@/Club/Rules.md) or "@/lib"');
  assert.deepEqual([$('a').attr('href'), $.text().trim(), codes], ['./Club/Rules', 'Rules or "@/lib"', []]);
});

test('a drawing from Wiki.js is an image', async () => {
  const data = Buffer.from('<svg xmlns="http://www.w3.org/2000/svg" width="9" height="9"/>').toString('base64');
  const { $, codes } = await pageOf(`\`\`\`diagram\n${data}\n\`\`\``);
  assert.deepEqual([$('img').attr('src'), codes], [`data:image/svg+xml;base64,${data}`, []]);
  assert.deepEqual((await pageOf('```diagram\nA -> B\n```')).codes, ['template-syntax']);
});

test('a pipe in code or in a wiki link does not cut a row short', async () => {
  const { textsOf, codes } = await pageOf('| Sign | Use |\n|-|-|\n| `a|b` | Either |\n| [[Rules|Ours]] | Read |');
  assert.deepEqual([textsOf('td'), codes], [['a|b', 'Either', 'Ours', 'Read'], []]);
});

test('a title loses a separator that has nothing beside it', async () => {
  assert.equal((await pageOf('<title>Tides | </title><p>Hi</p>', '12.html')).title, 'Tides');
});

for (const line of ['{% include "Club/Rules.md" %}', '--8<-- "Club/Rules.md"', '{! Club/Rules.md !}']) {
  test(`${line} embeds the page, and stays as typed if there is none`, async () => {
    const found = await pageOf(`Hi\n\n${line}\n\nBye`);
    assert.deepEqual([found.textsOf('p'), found.codes], [['Hi', 'Be kind.', 'Bye'], []]);
    const other = line.replace('Rules', 'Gone');
    const missing = await pageOf(other);
    assert.deepEqual([missing.textsOf('p'), missing.codes], [[other], ['template-syntax']]);
  });
}

test('Markdown in a block of HTML is rendered, except beside code', async () => {
  const { $, textsOf } = await pageOf(
    '<center>![A](img/boat.png) **Sold**</center>\n\n<div align="center">\n## Fees\n</div>\n\n<div><code>**a**</code></div>',
  );
  assert.deepEqual([$('center img').length, textsOf('strong, div h2, code')], [1, ['Sold', 'Fees', '**a**']]);
});

test('a link whose address is a template leads to no page', async () => {
  assert.deepEqual((await pageOf('<a href="{{ post.url }}">More</a>')).codes, ['template-syntax', 'link-missing']);
});

test("of a document's several main headings, the title is the one that the file is named for", async () => {
  const html = '<title>Quay Club</title><div><h1>Our boats</h1></div><div><h1>The dinghy Tern</h1></div>';
  assert.equal((await pageOf(html, 'tern.html')).title, 'The dinghy Tern');
});

test("Jekyll's include comes before a page of the same name", async () => {
  assert.deepEqual((await pageOf('{% include Fees.md %}')).textsOf('p'), ['A part.']);
});

test('indented HTML in an open box is not code, so its comments stay hidden', async () => {
  const { html, textsOf } = await pageOf(
    '<div>\n\n    <!-- Bob owes us -->\n    <p>Hi</p>\n\n</div>\n\n    <p>Code</p>',
  );
  assert.deepEqual([html.includes('Bob'), textsOf('div p, pre')], [false, ['Hi', '<p>Code</p>\n']]);
});

test('a capture that is shown at once is its content, and any other is warned of', async () => {
  const captured = (name) => pageOf(`{% capture a %}\n## Fees\n{% endcapture %}\n{{ ${name} | markdownify }}`);
  const { $, codes } = await captured('a');
  assert.deepEqual([$.text().trim(), codes], ['Fees', []]);
  assert.deepEqual((await captured('b')).codes, ['template-syntax']);
});

test("a theme's button is a link", async () => {
  const { $, codes } = await pageOf('{{< button href="/Club/Rules" >}}Read **on**{{< /button >}}');
  assert.deepEqual([$('a').attr('href'), $('a').text(), codes], ['./Club/Rules', 'Read on', []]);
});

test('a link to a page with a namespace is not taken for an outside address', async () => {
  const { $ } = await pageOf('[Up](Help:Tides)', 'Help:Tides.md');
  assert.match($('a').attr('href'), /^\.\/Help(:|%3A)Tides$/);
});

test("a file's name bears out a heading that has accents", async () => {
  assert.equal((await pageOf('Club de vela de la costa\n\n# Límites del río', 'limites.md')).title, 'Límites del río');
});

test("a target may have spaces if it is a file's or a heading's name", async () => {
  const { $, codes } = await pageOf(
    '[a](Our boats.md) [b](##Tide times) [c](not a link)\n\n## Tide times',
    'Our boats.md',
  );
  assert.deepEqual([Array.from($('a'), ({ attribs }) => attribs.href), codes], [['./Our%20boats', '#tide-times'], []]);
});

test('a row of numbers in double brackets is no link', async () => {
  const { $, codes } = await pageOf('It prints [[1.5, 2.]]');
  assert.deepEqual([$.text().trim(), codes], ['It prints [[1.5, 2.]]', []]);
});

test('words in brackets are a target only if they name a page', async () => {
  const { $, codes } = await pageOf('[boats](Our boats) [sic](as typed)', 'Our-boats.md');
  assert.deepEqual([$('a').attr('href'), $.text().trim(), codes], ['./Our-boats', 'boats [sic](as typed)', []]);
});

test('an embedded file that is missing is warned of', async () => {
  assert.deepEqual((await pageOf('<object data="gone.pdf"></object>', 'Page.html')).codes, ['link-missing']);
});

test('a VitePress home page shows its hero and its features, and no other setting', async () => {
  const { $, textsOf, title, codes } = await pageOf(
    `---\nlayout: home\nreviewer: Bob\nhero:\n  name: Quay Club\n  tagline: Since 1920\n  actions:\n    - text: Rules\n      link: /Club/Rules
features:\n  - title: Boats\n    details: Twelve dinghies\n---\nWelcome`,
    'index.md',
  );
  assert.deepEqual(
    [title, textsOf('h1, h2, p'), $('a').attr('href'), codes],
    ['Quay Club', ['Quay Club', 'Since 1920', 'Rules', 'Boats', 'Twelve dinghies', 'Welcome'], './Club/Rules', []],
  );
});

test('a link that is only an icon gets words in the mail', async () => {
  const { html } = await pageOf('[:fontawesome-brands-mastodon:](https://social.example.org/club)');
  assert.equal((await letterOf(html)).words.trim(), 'social.example.org');
});
