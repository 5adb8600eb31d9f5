import assert from 'node:assert/strict';
import { describe, test } from 'node:test';
import { load } from 'cheerio';
import { folderHost } from 'pagepost';
import { letterOf } from '../support/letter.js';
import { folderOf } from '../support/scratch.js';

const operator = { operator: true };
const CLUB = {
  'Club/Rules.md': 'Be kind.',
  'Club/Fees.md': 'Ten pounds.',
  'Attachments/boat.png': '',
  'boat2.png': '',
};

async function pageOf(text, name = 'Page.md') {
  const page = await folderHost({ dir: folderOf({ ...CLUB, [name]: text }) }).page(name, operator);
  const $ = load(page.html);
  const words = $.text().replace(/\s+/g, ' ').trim();
  return { ...page, $, words, codes: (page.warnings ?? []).map(({ code }) => code) };
}

/** Each row is a page, the words that it shows, and its warnings. */
function showing(rows, name) {
  for (const [text, words, codes = []] of rows) {
    test(JSON.stringify(text), async () => {
      const page = await pageOf(text, name);
      assert.deepEqual([page.words, page.codes], [words, codes]);
      if (!words.includes('Bob')) assert.doesNotMatch(page.html, /Bob/);
    });
  }
}

describe('what the author hid stays hidden', () => {
  showing([
    ['Dues are due. %%Bob still owes us%%', 'Dues are due.'],
    ['%%\nDo not tell Bob.\n\nReally.\n%%\nHi', 'Hi'],
    ['Dues. <!-- Bob owes\n\nus money --> Pay soon.', 'Dues. Pay soon.'],
    ['!!! note\n\n    Bring a vest.\n    <!-- Bob owes us -->', 'Note Bring a vest.'],
    ['A {% comment %}Bob owes us{% endcomment %} B {%- comment -%}Bob{%- endcomment -%}', 'A B'],
    ['A {/* Bob */} {{/* Bob */}} {# Bob #} {#Bob#} {::comment}Bob{:/comment} B', 'A B'],
    ['A\n[//]: # (Bob (the bosun) owes)\n[comment]: <> (Bob)\nB', 'A B'],
    ['%%\n```\n%%\nA %%Bob%% B', 'A B'],
    ['- a ` b\n- %%Bob%% c ` d', 'a ` b c ` d'],
    ['| a |\n|-|\n<!-- | Bob | -->\n| b |', 'a b'],
    ['50%% off %%Bob%% today', '50%% off today'],
    ['Hi\n\n%%\nBob', 'Hi', ['content-lost']],
    ['Hi <!-- Bob', 'Hi', ['content-lost']],
    ['`%%a%%`\n\n```\n<!-- b -->\n```\n\n    {# c #}', '%%a%% <!-- b --> {# c #}'],
    ['<script setup>\nconst who = "Bob"\n\n</script>\n\nHi', 'Hi'],
    ["import Bob from './bob'\n\nimport duties rise.", 'import duties rise.'],
  ]);
  showing([["export function A() {\n  a()\n\n  return 'Bob'\n}\n\nHi", 'Hi']], 'Page.mdx');
  showing([['<p>A %%Bob%% {% comment %}Bob{% endcomment %}<code>%%b%%</code></p>', 'A %%b%%']], 'Page.html');
});

describe('front matter', () => {
  for (const matter of [
    '---\ntitle: Spring\nreviewer: Bob\nreaders: [crew]\n---',
    '+++\ntitle = "Spring"\nreviewer = "Bob, who owes us"\nreaders = ["crew"]\n+++',
    '+++\ntitle = "Spring"\n[params]\nreaders = "crew"\n+++',
    '{\n"title": "Spring",\n"reviewer": "Bob }",\n"readers": ["crew"]\n}',
    'Title: Spring\nDate: 2026-03-01\nStatus: draft\nReaders: crew',
    '<!--\ntitle: Spring\nreaders: crew\n-->',
  ]) {
    test(JSON.stringify(matter), async () => {
      const { title, words, readers, codes } = await pageOf(`${matter}\n\nHello`);
      assert.deepEqual([title, words, readers, codes], ['Spring', 'Hello', ['crew'], []]);
    });
  }
  showing([
    ['Note: bring a vest\n\nHello', 'Note: bring a vest Hello'],
    ['Title: Treasurer\nEmail: a@example.test', 'Title: Treasurer Email: a@example.test'],
    ['Date: 1 May\nAuthor: Bob\n\nHello', 'Hello', ['content-lost']],
  ]);
  test('a page whose settings cannot be read is refused', async () => {
    for (const text of ['+++\nreaders = [\n+++\n', '+++\nreaders = "a"\n\nHi', '{"readers": [}\n'])
      await assert.rejects(pageOf(text), { code: 'bad-file' });
  });
});

describe('a callout is a box with a title', () => {
  for (const [text, titles, body = 'Stay ashore.'] of [
    ['> [!warning] Ice\n> Stay *ashore*.', ['Ice']],
    ['> [!NOTE]\n> Stay *ashore*.', ['Note']],
    ['> [!faq]- Why\n> > [!tip]+\n> > Stay *ashore*.', ['Why', 'Tip']],
    ['::: tip Ice\nStay *ashore*.\n:::', ['Ice']],
    ['::::note[Ice]\n:::details\nStay *ashore*.\n:::\n::::', ['Ice', 'Details']],
    ['!!! note\n\n    Stay *ashore*.', ['Note']],
    ['- ???+ tip "Ice"\n\n      Stay *ashore*.', ['Ice']],
    ['=== "Sail"\n\n    !!! bug\n        Stay *ashore*.', ['Sail', 'Bug']],
    ['/// admonition | Ice\n    type: warning\n\nStay *ashore*.\n///', ['Ice']],
    ['> Stay *ashore*.\n{.is-warning}', ['Warning']],
    ['{: .note }\n> Stay *ashore*.', ['Note']],
    ['<Tabs>\n  <TabItem value="a" label="Sail">\n    Stay *ashore*.\n  </TabItem>\n</Tabs>', ['Sail']],
  ]) {
    test(JSON.stringify(text), async () => {
      const { $, codes } = await pageOf(`${text}\n\nAfter`);
      const shown = $('.callout-title').toArray();
      assert.deepEqual([shown.map((title) => $(title).text()), codes], [titles, []]);
      assert.equal($('.callout em').parent().text(), body);
      assert.equal($('body > p').text(), 'After');
    });
  }
  test('its body keeps links, images and footnotes', async () => {
    const { $ } = await pageOf('!!! note\n\n    [a](Club/Rules.md)[^1]\n\n    ![Boat](boat2.png)\n\n[^1]: From May.');
    assert.deepEqual([$('.callout a').attr('href'), $('.callout img').attr('src')], ['./Club/Rules', './boat2.png']);
    assert.match($('.footnotes').text(), /From May/);
  });
  test('the mail gives it both colours', async () => {
    const { find } = await letterOf((await pageOf('> [!tip]\n> Hi')).html);
    assert.match(find('div').attr('style'), /(?=.*background-color: ?#e9f6ee)(?=.*[; ]color: ?#1f2933)/);
  });
});

describe('markup is not shown', () => {
  showing([
    ['Hi\n{: .note }\n\n[Go](https://example.org){ .md-button } **on**{.red}', 'Hi Go on'],
    ['- [ ] Paint\n- [x] Sand', '☐ Paint ☑ Sand'],
    ['It is ==cold== :smile: :material-sail-boat:{ .lg } done. ^abc123', 'It is cold 😄 done.'],
    ['Jib\n: A sail\n\n*[RYA]: The association\n\nRYA ++ctrl+c++', 'Jib A sail RYA Ctrl+C'],
    ['<div class="x" markdown="1">\n    **Hi**\n</div>\n\n<p markdown>*you*</p>', 'Hi you'],
    ['## Boats { data-search-exclude }\n\n^^Sail^^ [[Rules]]^rule-1', 'Boats Sail Rules'],
    ['<span class="big">\n**Go**\n</span>', 'Go'],
    ['<div>A</div>\n```\n<b>\n```', 'A <b>'],
    ['See [the rules][gone], not a[row][2].', 'See [the rules][gone], not a[row][2].', ['link-missing']],
    ['## Tabs {.tabset}\n### Sail\nRig', 'Sail Rig'],
    ['::: code-group\n```js [a.js]\nlet a // [!code ++]\n```\n:::', 'a.js let a'],
    ['{% raw %}{{ a }}{% endraw %} {{ page.title }}', '{{ a }} Page'],
    ['{% highlight ruby %}\nputs "{{ a }}"\n{% endhighlight %}', 'puts "{{ a }}"'],
    ['{{< figure src="boat2.png" caption="A boat" >}}', 'A boat'],
    ...['[TOC]', '{:toc}', '* x\n{:toc}', '[[toc]]', '[[_TOC_]]'].map((mark) => [`${mark}\n\n## Dates`, 'Dates Dates']),
  ]);
  showing([['A\n\n    *b* {/* Bob */}', 'A b']], 'Page.mdx');
  test('a heading takes its id, and code its colours', async () => {
    const { $ } = await pageOf('## Dates {#when}\n\n==a==\n\n```js title="a.js"\nconst a = "<b>";\n```');
    assert.deepEqual(
      [$('#when').text(), $('mark').text(), $('.code-keyword').text(), $('.code-string').text()],
      ['Dates', 'a', 'const', '"<b>"'],
    );
  });
});

describe('prose and fields stay as typed', () => {
  showing(
    [
      '$5 and $10, or $5-$10',
      '50%% off',
      'a == b, a==b and c==d',
      '10:30:15 and 1:100:5 and a:b:c',
      'C++ and C++, 2^10 and x ^2',
      '!!! Sale today !!!',
      'Dear {name}, {first name|friend} {due:date}',
      '{#if paid = no}Pay{else}Thanks{/if} {#if paid=no}',
      'The set {x=1} and the colour {#fff}',
    ].map((text) => [text, text]),
  );
  showing([
    ['## Hi {name}\n\n[a](https://example.org){name}\n{#if a=b}\n\\[sic\\]', 'Hi {name} a{name} {#if a=b} [sic]'],
  ]);
});

test('a formula is kept exactly, and holds no field', async () => {
  const tex = String.raw`\begin{matrix} a \\ b \end{matrix} \mathrm{email} \frac{{a}}{*b*}`;
  for (const text of [
    `$$\n${tex}\n$$`,
    `A $${tex}$.`,
    `\\(${tex}\\)`,
    `\\[\n${tex}\n\\]`,
    `\`\`\`math\n${tex}\n\`\`\``,
  ]) {
    const { html, codes } = await pageOf(text);
    const mail = await letterOf(html);
    assert.deepEqual([mail.copy({ email: 'a@example.test' }).find('code').text().trim(), codes], [tex, []]);
  }
});

test('template syntax that remains gives one warning with examples', async () => {
  for (const text of [
    '{{< hint info >}}\nStay ashore.\n{{< /hint >}}',
    '{% include a.html %} {{ site.x }}',
    '--8<-- "a.md"',
    '<Chart data={a} />',
    '```mermaid\ngraph TD\n```',
    '```dataview\nLIST\n```',
  ]) {
    const { codes, warnings } = await pageOf(text);
    assert.deepEqual(codes, ['template-syntax'], text);
    assert.ok(warnings[0].message.includes(text.slice(0, 6)), text);
  }
});

test('the time taken grows only with the size of the page', async () => {
  const marks = [
    '{{ ',
    '{# ',
    '{#a ',
    '$a ',
    '\\( ',
    '[[',
    '![a](',
    '::: a\n',
    '<A markdown>\n',
    '$$ a\n',
    '` ',
    '{.a}\n',
    '<code ',
    '1%% ',
    ':a',
    '\n',
    ' ',
    '<!--a-->',
    '*[A]: b\nA ',
    '<b>',
  ];
  for (const mark of marks) {
    const started = performance.now();
    const dir = folderOf({ 'A.md': `a\n\n${mark.repeat(100_000 / mark.length)}` });
    await folderHost({ dir }).page('A', operator);
    assert.ok(performance.now() - started < 5000, mark);
  }
});

test('a callout goes on in lines that lack the ">"', async () => {
  const { $ } = await pageOf('>[!warning] Ice\nStay ashore.\n>- Really');
  assert.deepEqual(
    [$('.callout li').text(), $('.callout > p').last().text(), $('blockquote').length],
    ['Really', 'Stay ashore.', 0],
  );
});

describe('the less usual spellings', () => {
  showing([
    ['# Tests %{#tests}%', 'Tests'],
    [
      String.raw`[[Rules|Boats \<5 m\>]] [[Rules#Fees \& dues]] [[Rules|C:\boats]]`,
      String.raw`Boats <5 m> Rules > Fees & dues C:\boats`,
    ],
    ['![](boat2.png){data-lightbox} Born {data-nascita}', 'Born {data-nascita}'],
    ['{{<hint info>}}Hi{{</hint>}}', '{{<hint info>}}Hi{{</hint>}}', ['template-syntax']],
    ['{% highlight python %}\npass\n{% endhighlight python %}', 'pass'],
  ]);

  test('any kind of space may follow the marks of a heading', async () => {
    const { $, title } = await pageOf('#\u00a0Tides\nHi\n##\u3000Neaps ##\n#tag\n\n    #\u00a0code', 'a.md');
    assert.deepEqual(
      [title, $('h2#neaps').text(), $('p').last().text(), $('pre').length],
      ['Tides', 'Neaps', '#tag', 1],
    );
  });

  test("a word for an image's place is not its description", async () => {
    assert.deepEqual(
      { ...(await pageOf('![[boat2.png|center|450]]')).$('img').attr() },
      { src: './boat2.png', alt: '', width: '450' },
    );
  });

  test('a README that opens with a logo is named after it', async () => {
    assert.equal((await pageOf('![Tern logo](boat2.png)\n\nA boat.', 'README.md')).title, 'Tern');
  });
});

describe("other generators' ways", () => {
  showing([
    [':::tabs\n== Step 1\nGo :logos-pnpm:\n== Step 2\nStop\n:::', 'Step 1 Go Step 2 Stop'],
    [String.raw`A \\(f_{ab}\\) B`, 'A f_{ab} B'],
    ['[PDF](file://C:/a.pdf)', 'PDF'],
    ['[`Doc`][typing.Doc]', '[Doc][typing.Doc]', ['link-missing']],
    ['{* docs/a.py hl[1] *}', '{* docs/a.py hl[1] *}', ['template-syntax']],
    ['---\nlayout: splash\nhero:\n  name: Tern\n---', '', ['template-syntax']],
    [String.raw`File $$\rightarrow$$ New, $\alpha \le \frac12$`, String.raw`File → New, \alpha \le \frac12`],
  ]);

  test('a page can be embedded as an image is', async () => {
    assert.equal((await pageOf('![Fees](Club/Fees.md)')).words, 'Ten pounds.');
  });

  test("other mailers' tags in an HTML page stay as typed, and are warned of", async () => {
    for (const [html, words] of [
      ['<p>© *|CURRENT_YEAR|*</p>', '© *|CURRENT_YEAR|*'],
      ['<p><%%TITLE%%></p>', '<%%TITLE%%>'],
    ]) {
      const page = await pageOf(html, 'a.html');
      assert.deepEqual([page.words, page.codes], [words, ['template-syntax']]);
    }
  });

  test('a table needs no headings', async () => {
    assert.equal((await pageOf('|**A**|one|\n|B|two|')).$('tr td').length, 4);
  });

  test('a line end is one in an Obsidian vault and in a page from Wiki.js', async () => {
    const hasBreak = async (files) =>
      /<br>/.test((await folderHost({ dir: folderOf({ 'A.md': 'a\nb', ...files }) }).page('A', operator)).html);
    assert.equal(await hasBreak({}), false);
    assert.equal(await hasBreak({ '.obsidian/app.json': '{}' }), true);
    assert.equal(await hasBreak({ '.obsidian/app.json': '{ "strictLineBreaks": true }' }), false);
    assert.equal(await hasBreak({ 'A.md': '---\neditor: markdown\ndateCreated: 2027\n---\na\nb' }), true);
  });

  for (const [name, text, title] of [
    ['a.html', '<title>Post | Blog</title><header><h1>Blog</h1></header><main><h1>Post</h1>', 'Post'],
    ['a.html', '<title>Blog - Post</title><h1><a href="/">Blog</a></h1><p>Hi</p>', 'Post'],
    ['a.html', '<title>Club</title><header><h1>Club</h1></header><h2>Dates</h2><h2>Fees</h2>', 'Club'],
    ['Coils.md', 'A long introduction.\n\n# A special case', 'Coils'],
    ['Entra ID.md', '# Description\n\nText', 'Entra ID'],
    ['Binary search.md', '# Idea\n\na\n\n# Cost', 'Binary search'],
    ['a.md', '<!-- TITLE: Edit/List -->\n\nHi', 'Edit/List'],
    ['2027-03-06 Saturday.md', 'Hi', '2027-03-06 Saturday'],
    ['CONTRIBUTING.md', '## Contributing to Tern\n\nHi\n\n## Links', 'Contributing to Tern'],
    ['spring.html', '<title>*|MC:SUBJECT|*</title><p>Hi</p>', 'Spring'],
    ['Installation:-Linux.md', 'Hi', 'Installation: Linux'],
    ['Filter.md', '## When is a filter needed?\n\na\n\n## Which one?', 'Filter'],
    ['contacts.html', '<title>Sailing club</title><h2>Contact us</h2>', 'Contact us'],
    ['DrillWeb.htm', '<p class=MsoTitle>Fire drill</p><p>Hi</p>', 'Fire drill'],
    [
      'a.html',
      '<title>Spring | Blog</title><h1 class="site-title">Blog</h1><h2 class="post-title">Spring</h2>',
      'Spring',
    ],
    ['a.html', '<title>Ann - Home Page</title><header><h1>Ann</h1></header>', 'Ann - Home Page'],
    ['index.htm', '<p>&nbsp;</p><p><b>Club rules</b></p><p>Be kind.</p>', 'Club rules'],
    ['CHANGELOG.md', '# v1.20.0\n\na', 'CHANGELOG'],
    ['2027-03-01-spring-news.md', 'Hi', 'Spring news'],
    ['2027-03-01-uk.html', '<p>From the committee</p><h1>Big<br>news</h1>', 'Big news'],
    ['a.html', '<title>Knots - Ann | Blog</title><div class="post-title">Knots</div>', 'Knots'],
    ['README.md', 'A long introduction.\n\n# Tern', 'Tern'],
    ['a.md', '{% include top.html %}\n\n# Week 9\n\n# Part A', 'Week 9'],
  ]) {
    test(`the title of ${JSON.stringify(text)} is ${title}`, async () => {
      assert.equal((await pageOf(text, name)).title, title);
    });
  }
});

describe('a cell that has no heading above it is left out, with a warning', () => {
  showing([
    ['| Boat |\n|-|\n| Tern | Bob |', 'Boat Tern', ['content-lost']],
    ['> Boat | Fee\n> -|-\n> Tern | 5 | Bob', 'Boat Fee Tern 5', ['content-lost']],
    ['> | Boat | Fee |\n> |-|-|\n> | Tern | 5 \\| 6 | |', 'Boat Fee Tern 5 | 6'],
    ['- | Boat |\n  |-|\n  | Tern | <!-- Bob --> |', 'Boat Tern'],
  ]);

  test('that quotes it', async () => {
    const { warnings } = await pageOf('| Boat |\n|-|\n| Tern | 14 feet |');
    assert.match(warnings[0].message, /left out: 14 feet\./);
  });
});

describe('spellings that converters and other dialects leave', () => {
  showing([
    ['The $k$th buoy, and $a-$b', 'The kth buoy, and $a-$b'],
    ['<hr>\nSee [the map](https://maps.example.test).', 'See the map.'],
    ['<br>\n<img src="boat2.png">\n**Launch** at noon', 'Launch at noon'],
    ['| Day | Job |\n|-|-|\n| Mon | Sand\n\n  and paint |\n| Tue | Rig |', 'Day Job Mon Sandand paint Tue Rig'],
    ['| Day | Job |\n|-|-|\n| Mon | Sand\n\nBring gloves.', 'Day Job Mon Sand Bring gloves.'],
    [':::{note}\n:class: wide\n\nBring a vest.\n:::', 'Note Bring a vest.'],
  ]);

  test('a cell that goes on over several lines stays in its table', async () => {
    const { $ } = await pageOf('| Day | Job |\n|-|-|\n| Mon | Sand\n\n  and `%%x%%` |\n| Tue | Rig %%Bob%% |\n\nDone');
    assert.deepEqual([$('tr').length, $('td br').length, $('td code').text(), $('p').text()], [3, 1, '%%x%%', 'Done']);
    assert.doesNotMatch($.html(), /Bob/);
  });

  test('a MyST figure is an image with its caption', async () => {
    const { $, words } = await pageOf(':::{figure} boat2.png\n:alt: A "gig"\n:width: 200px\n\nOur *new* boat\n:::');
    assert.deepEqual(
      [{ ...$('img').attr() }, words],
      [{ src: './boat2.png', alt: 'A "gig"', width: '200' }, 'Our new boat'],
    );
  });
});

test('a key may be repeated in front matter, unless it decides something', async () => {
  assert.equal((await pageOf('---\ntitle: Tides\nweight: 1\nweight: 2\n---\nHi')).title, 'Tides');
  for (const key of ['readers', 'title', 'categories'])
    await assert.rejects(pageOf(`---\n${key}: a\n${key}: b\n---\nHi`), { code: 'bad-file' });
});

test("a section's heading is not the title of a note, though it shares a word with the name", async () => {
  for (const text of ['# Knots for mooring\n\nA\n\n# Splices\n\nB', 'Practise these at home.\n\n# Knots for mooring']) {
    const host = folderHost({ dir: folderOf({ '.obsidian/app.json': '{}', 'Knots.md': text }) });
    assert.equal((await host.page('Knots', operator)).title, 'Knots');
  }
});

test('TeX in the prose of an HTML page is a formula if the page loads a typesetter', async () => {
  const body = String.raw`<p>If \(a &lt; b\), then $$c^2$$ <code>\(d\)</code></p>`;
  const { $ } = await pageOf(`<script src="/mathjax.js"></script>${body}`, 'Page.html');
  const { words } = await letterOf($('body').html());
  assert.equal(words.trim(), String.raw`If a < b, then c^2 \(d\)`);
  assert.equal((await pageOf(body, 'Page.html')).$('.math').length, 0);
});

test('bold text may end or start with punctuation where the language has no spaces', async () => {
  const { $, words } = await pageOf('**集合は九時。**港で**「青い旗」**を探す。2 ** 3');
  assert.deepEqual([$('strong').length, words], [2, '集合は九時。港で「青い旗」を探す。2 ** 3']);
});

test("a converter's table is read although its rule is too narrow and has tags before it", async () => {
  const crew = '[Ann](https://example.test/ann) '.repeat(40);
  const { $, codes } = await pageOf(`||\n<colgroup><col></colgroup>|---|\n|Boat|Gig|\n|Crew|${crew}|`);
  assert.deepEqual([$('tr').length, $('td a').length, codes], [2, 40, []]);
});

describe('Markdown that shows as typed is warned of, unless that is meant', () => {
  showing([
    ['[Tide\n\ntable](https://example.test/t)', '[Tide table](https://example.test/t)', ['content-lost']],
    ['Boats\n|---|---|---|\nGig', 'Boats |---|---|---| Gig', ['content-lost']],
    ['Type `[a](b.md)` or \\[a](b.md), to link.', 'Type [a](b.md) or [a](b.md), to link.'],
  ]);
});

describe("a document's title is told from the site's name", () => {
  for (const [name, title, body, expected] of [
    ['Page', 'Tides | Quay Club', '<a href="/"><span class="site-name">Quay Club</span></a>', 'Tides'],
    ['Page', 'Tides — Quay Club', '<section><header><h1>Tides</h1></header></section>', 'Tides'],
    [
      'tides',
      'Spring tides — Quay Club',
      '<header><h1>Spring tides</h1></header><h2>Why tides vary</h2>',
      'Spring tides',
    ],
    ['tides', 'Quay Club || Tide table', '<p>Soon</p>', 'Tide table'],
    ['quay-past', 'Our story | Quay Club', '<p>Soon</p>', 'Our story | Quay Club'],
    ['results', 'Regatta – Results', '<p>Soon</p>', 'Regatta – Results'],
    ['quay-past', 'Quay Club | History', '<header><h1>Quay Club</h1></header><h2>History</h2>', 'History'],
  ]) {
    test(`${title} in ${name}`, async () => {
      assert.equal((await pageOf(`<title>${title}</title>${body}`, `${name}.html`)).title, expected);
    });
  }
});

describe('words in angle brackets stay, and a tag stays a tag', () => {
  showing([
    ['Log in as <user name> with a List<Integer>.', 'Log in as <user name> with a List<Integer>.'],
    ['A <spoiler>late</spoiler> start<wbr>.', 'A late start.'],
    ['A <font color=red, size=2>red</font> flag', 'A red flag'],
  ]);
});

describe('a heading needs no space where the page writes its headings so', () => {
  showing([
    ['#Boats\n\n##Fees\nTen pounds', 'Boats Fees Ten pounds'],
    ['#sailing #club', '#sailing #club'],
  ]);
});

describe('a page may open with a rule', () => {
  showing([
    ['---\n\n## Dates\n**Saturday:** races\n\n---\nBye', 'Dates Saturday: races Bye'],
    ['---\n\n$owner: Bob\n---\nHi', 'Hi'],
    ['---\n\n# Settings\nreviewer: Bob\n---\nHi', 'Hi'],
    ['---\nsteps: [{\n    by: Bob,\n    tools: ["saw"]\n}]\n---\nHi', 'Hi'],
  ]);
});

describe("Hugo's tabs and callouts are boxes", () => {
  showing([
    [
      '{{< tabs >}}\n{{% tab "Sail" %}}\nRig **it**.\n{{% /tab %}}\n{{< tab header="Row" >}}\nPull.\n{{< /tab >}}\n{{< /tabs >}}',
      'Sail Rig it. Row Pull.',
    ],
    ['{{% notice warning %}}\nStay ashore.\n{{% /notice %}}', 'Warning Stay ashore.', ['template-syntax']],
    ['{{< details "More" >}}\nNever closed', 'More Never closed', ['template-syntax']],
    ['<CodeGroup>\n<CodeGroupItem title="Sail">\n\nRig\n\n</CodeGroupItem>\n</CodeGroup>', 'Sail Rig'],
  ]);
});

describe("a site's own icon is left out", () => {
  showing([
    [':club-flag-blue: Racing', 'Racing'],
    ['The role :see-also: is special', 'The role :see-also: is special'],
  ]);
});

test('prose straight after a table is not one of its rows', async () => {
  const { $, codes } = await pageOf('| A | B |\n|---|---|\n| 1 | 2 |\nUse `a || b` or [[Rules|these]].');
  assert.deepEqual([$('td').length, $('p').text(), codes], [2, 'Use a || b or these.', []]);
});

test('a stray zero byte does not make a page unreadable', async () => {
  const text = 'The tide turns at noon. '.repeat(20);
  assert.equal((await pageOf(`${text}\0\0Bye`)).words, `${text}Bye`);
});

test('a character reference in a title is its character', async () => {
  assert.equal((await pageOf('---\ntitle: "Fish &amp; <chips> at R&D"\n---\nHi')).title, 'Fish & <chips> at R&D');
});

describe("GitBook's tags are read", () => {
  showing([
    ['{% hint style="warning" %}\nStay ashore.\n{% endhint %}', 'Warning Stay ashore.'],
    ['{% tabs %}\n{% tab title="Sail" %}\nRig it.\n{% endtab %}\n{% endtabs %}', 'Sail Rig it.'],
    ['{% embed url="https://example.org/a" %}\nThe quay\n{% endembed %}', 'https://example.org/a The quay'],
    ['{% code overflow="wrap" %}\n```\nrig()\n```\n{% endcode %}', 'rig()'],
  ]);
});
