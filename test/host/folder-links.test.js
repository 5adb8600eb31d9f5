import assert from 'node:assert/strict';
import { describe, test } from 'node:test';
import { load } from 'cheerio';
import { folderHost } from 'pagepost';
import { folderOf } from '../support/scratch.js';

const operator = { operator: true };
const memberOf = (...groups) => ({ operator: false, user: { id: '1', name: 'Ann', groups }, request: {} });
const FILES = {
  'Club/Rules.md': '---\naliases: [Bylaws]\n---\nBe kind.',
  'Club/Fees.md': 'Ten pounds. ^fee1\n\n## Boats\n\nSee [them](Rules.md). %%Bob%%\n\n## Trailers\n\nFree.',
  'Club/index.md': 'Welcome',
  'Club/Open-Day.md': 'Soon',
  'Club/Rota.md': 'Far',
  'News/Old/Rota.md': 'Near',
  'Board/Minutes.md': '---\nreaders: [board, audit]\n---\nSecret',
  '_posts/2026-03-01-launch.md': 'Launched',
  'Attachments/boat.png': '',
  'Attachments/map.pdf': '',
  'static/img/a.png': '',
  'boat2.png': '',
};

async function pageOf(text, { name = 'News/Page.md', reader = operator, files } = {}) {
  const host = folderHost({ dir: folderOf({ ...FILES, ...files, [name]: text }) });
  const page = await host.page(name.replace(/\.\w+$/, ''), reader);
  const $ = load(page.html);
  const url = new URL($('a').attr('href') ?? $('img').attr('src') ?? '', `https://wiki.example.test/${page.url}`);
  const words = $.text().replace(/\s+/g, ' ').trim();
  return { ...page, $, words, target: url.pathname + url.hash, codes: (page.warnings ?? []).map(({ code }) => code) };
}

describe('a link finds its page or file', () => {
  for (const [text, target, words] of [
    ['[[Rules]]', '/Club/Rules', 'Rules'],
    ['[[rules]]', '/Club/Rules', 'rules'],
    ['[[Bylaws]]', '/Club/Rules', 'Bylaws'],
    ['[[Rota]]', '/News/Old/Rota', 'Rota'],
    ['[[Open day]]', '/Club/Open-Day', 'Open day'],
    ['[[Come along|Open Day]]', '/Club/Open-Day', 'Come along'],
    ['[[#Key dates]]\n\n## Key dates', '/News/Page#key-dates', 'Key dates Key dates'],
    ['[a](#q-a)\n\n## Q & A', '/News/Page#q--a', 'a Q & A'],
    ['|a|\n|-|\n|[[Fees#Boats\\|b]]|', '/Club/Fees#boats', 'a b'],
    ['![[map.pdf]]', '/Attachments/map.pdf', 'map.pdf'],
    ['[a](/Club/)', '/Club/index', 'a'],
    ['[a](../../Club/Rules/)', '/Club/Rules', 'a'],
    ['[a](%base_url%/Club/Rules)', '/Club/Rules', 'a'],
    ['[a]({% link Club/Rules.md %})', '/Club/Rules', 'a'],
    ['[a]({{ site.baseurl }}/{% post_url 2026-03-01-launch %})', '/_posts/2026-03-01-launch', 'a'],
    ['[a]({{ "/Club/Rules.html" | relative_url }})', '/Club/Rules', 'a'],
    ['[a]({{< relref "rules.md#top" >}})', '/Club/Rules#top', 'a'],
    ['![[boat.png]]', '/Attachments/boat.png', ''],
    ['![[boat2.png#icon]]', '/boat2.png', ''],
    ['![](/img/a.png)', '/static/img/a.png', ''],
  ]) {
    test(JSON.stringify(text), async () => {
      const page = await pageOf(text);
      assert.deepEqual([page.target, page.words, page.codes], [target, words, []]);
    });
  }
  test('in an HTML page too', async () => {
    const page = await pageOf('<a href="{{ site.baseurl }}/club/rules.html">a</a>', { name: 'a.html' });
    assert.equal(page.target, '/Club/Rules');
  });
});

test('links to nothing give one warning', async () => {
  const { warnings, codes } = await pageOf('[[Nowhere]] [a](gone.md) [b](#lost) [c](/rsvp/{id})');
  assert.deepEqual(codes, ['link-missing']);
  assert.match(warnings[0].message, /Nowhere, gone\.md and #lost\.$/);
});

test('an image takes its width in every dialect', async () => {
  for (const text of [
    '![A boat](boat2.png =100x)',
    '![[boat2.png|A boat|100]]',
    '![A boat|100](boat2.png)',
    '![A boat](boat2.png){ width="100" }',
    '![A boat](boat2.png){: width="100px"}',
  ]) {
    assert.deepEqual({ ...(await pageOf(text)).$('img').attr() }, { src: '../boat2.png', alt: 'A boat', width: '100' });
  }
});

test('a page, a section or a block is embedded', async () => {
  assert.equal((await pageOf('![[Club/Fees]]')).words, 'Ten pounds. Boats See them. Trailers Free.');
  assert.equal((await pageOf('![[Fees#^fee1]]')).words, 'Ten pounds.');
  const section = await pageOf('![[Fees#Boats]]');
  assert.deepEqual([section.words, section.target], ['Boats See them.', '/Club/Rules']);
  assert.deepEqual((await pageOf('![[Fees#Gone]]')).codes, ['link-missing']);
  assert.equal((await pageOf('A ![[B]]', { files: { 'B.md': 'B ![[Page]]' } })).words, 'A B Page');
});

test('a restricted page is neither named nor embedded for an outsider, and restricts the page that embeds it', async () => {
  const outside = await pageOf('![[Minutes]] [[Minutes]]', { reader: memberOf('crew') });
  assert.doesNotMatch(outside.html, /Secret|Board/);
  assert.deepEqual([outside.codes, outside.readers], [['link-missing'], undefined]);
  const inside = await pageOf('![[Minutes]]', { reader: memberOf('board') });
  assert.deepEqual([inside.words, inside.readers], ['Secret', ['board', 'audit']]);
  assert.deepEqual((await pageOf('---\nreaders: [crew, board]\n---\n![[Minutes]]')).readers, ['board']);
});

describe('the title', () => {
  for (const [name, text, title] of [
    ['News/2026/Spring regatta.md', '# Spring regatta is *on*\n\nHello', 'Spring regatta is on'],
    ['News/2026/Autumn.md', 'Hello', 'Autumn'],
    ['Autumn.markdown', '## Dates\n\n## Fees', 'Autumn'],
    ['a.MD', 'Intro\n\n# Only one', 'Only one'],
    ['a.mdx', '---\ntitle: Spring news\n---\nIntro\n\n# Dates\n\n# Fees', 'Spring news'],
    ['9273.html', '<html><head><title>Spring regatta</title></head><body><p>Hi</p></body></html>', 'Spring regatta'],
    ['w.htm', '<h1>Fees<a class="headerlink" href="#">¶</a></h1>', 'Fees'],
    ['News/2026-03-01-Launch.md', 'Hello', 'Launch'],
    ['Racing/README.md', 'Hello', 'Racing'],
  ]) {
    test(`of ${name} is "${title}"`, async () => assert.equal((await pageOf(text, { name })).title, title));
  }
  test('does not name the recipient of a contact page', async () => {
    const page = await pageOf('# How to reach us\n\na@example.test', { name: 'Contacts/Loft.md' });
    assert.deepEqual([page.title, page.contactName], ['How to reach us', 'Contacts/Loft']);
  });
});

test('a link from an embedded section to another part of its page leads to that page', async () => {
  const files = { 'Tides.md': '## High\n\nSee [[#Low]].\n\n## Low\n\nMud.' };
  const { target, codes } = await pageOf('![[Tides#High]]', { files });
  assert.deepEqual([target, codes], ['/Tides#low', []]);
});

test('a site that was built for a path below its host finds its stylesheet and pages', async () => {
  const files = { 'css/site.css': '', 'fr/index.html': 'Salut', 'other/theme/look.css': '' };
  const { $, target, codes } = await pageOf(
    `<link rel="stylesheet" href="/town/club/css/site.css"><link rel="stylesheet" href="/theme/look.css">
    <a href="/town/club/fr/">French</a>`,
    { name: 'News/Page.html', files },
  );
  const sheets = Array.from($('link'), ({ attribs }) => attribs.href);
  assert.deepEqual([sheets, target, codes], [['../css/site.css', '/theme/look.css'], '/fr/index', []]);
});

test('an address that starts with "www." and names no file leads to that site', async () => {
  const host = folderHost({ dir: folderOf({ 'Page.md': '[a](www.example.org/tides?d=1) [b](www.notes.md)' }) });
  const { html, warnings } = await host.page('Page', operator);
  assert.equal(load(html)('a').attr('href'), 'https://www.example.org/tides?d=1');
  assert.match(warnings[0].message, /: www\.notes\.md\.$/);
});

test('a link to a folder leads to the page in it that has its name', async () => {
  const host = folderHost({ dir: folderOf({ 'Page.md': '[a](/fleet/gigs)', 'fleet/gigs/gigs.md': 'Six oars.' }) });
  assert.equal(load((await host.page('Page', operator)).html)('a').attr('href'), './fleet/gigs/gigs');
});

test('in a vault, a link to a note that nobody has written is only words, and is warned of', async () => {
  const files = { '.obsidian/app.json': '{}' };
  const { $, words, codes } = await pageOf('See [[Rules]] and [[Knots|the knots]].', { files });
  assert.deepEqual([$('a').text(), words, codes], ['Rules', 'See Rules and the knots.', ['link-missing']]);
});

test('a link with its label first may lead to a heading', async () => {
  const { target, words, codes } = await pageOf('[[What boats cost|Fees#Boats]]');
  assert.deepEqual([target, words, codes], ['/Club/Fees#boats', 'What boats cost', []]);
});

test("a link to a Jekyll post may have the post's date as folders", async () => {
  for (const address of ['/2026/03/01/launch.html', '/news/2026/03/01/launch/', '/2026/03/launch']) {
    const { target, codes } = await pageOf(`[Launch](${address})`);
    assert.deepEqual([target, codes], ['/_posts/2026-03-01-launch', []]);
  }
});

test("a site's name with no scheme leads to that site", async () => {
  const { $, codes } = await pageOf('[Tides](tides.example.org/today)');
  assert.deepEqual([$('a').attr('href'), codes], ['https://tides.example.org/today', []]);
});

test('a shortcode finds a picture beside the page without its extension', async () => {
  const { target, codes } = await pageOf('{{< img src="quay" >}}', { files: { 'News/quay.jfif': '' } });
  assert.deepEqual([target, codes], ['/News/quay.jfif', []]);
});

test('a file that is captured in order to be read as Markdown is embedded', async () => {
  const text =
    '{% capture it %}{% include Rules.md %}{% endcapture %}\n{{ it | markdownify }}\n\n{{ "## Bye" | markdownify }}';
  const { $, words, codes } = await pageOf(text);
  assert.deepEqual([words, $('h2').text(), codes], ['Be kind. Bye', 'Bye', []]);
});

test("pictures are read from a generator's dot folder, and nothing else that is hidden is", async () => {
  const open = ['.gitbook/assets/a.png', '.attachments/a.png', 'docs/.vuepress/public/a.png'];
  const closed = [
    '.gitbook/a.png',
    '.attachments/a.pdf',
    '.attachments/.b.png',
    '.git/.attachments/a.png',
    '.trash/a.png',
  ];
  const host = folderHost({ dir: folderOf(Object.fromEntries([...open, ...closed].map((path) => [path, 'x']))) });
  for (const path of [...open, ...closed, '.attachments/../.trash/a.png']) {
    assert.equal(Boolean(await host.file({ path }, operator)), open.includes(path), path);
  }
});

test("a picture that is captured for a figure stands above that figure's caption", async () => {
  const { target, words, codes } = await pageOf(
    `{% capture it %}\n![Boat]({{ "/boat2.png" | relative_url }})\n{% endcapture %}\n\n<figure>
  {{ it | markdownify | remove: "<p>" | remove: "</p>" }}\n  <figcaption>At the quay</figcaption>\n</figure>`,
  );
  assert.deepEqual([target, words, codes], ['/boat2.png', 'At the quay', []]);
});

test('an address with no scheme leads to its mailbox or its site', async () => {
  const { $, codes } = await pageOf('[Ann](ann@example.org) [Pay](example.me/quay)');
  const targets = Array.from($('a'), ({ attribs }) => attribs.href);
  assert.deepEqual([targets, codes], [['mailto:ann@example.org', 'https://example.me/quay'], []]);
});
