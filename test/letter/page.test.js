import assert from 'node:assert/strict';
import { test } from 'node:test';
import { letterOf } from '../support/letter.js';

const hrefs = ({ find }) =>
  find('a[href]')
    .toArray()
    .map(({ attribs }) => attribs.href);

test("relative links resolve against the page's own address", async () => {
  const mail = await letterOf(
    ['../Fees', '?rev=4', '//cdn.example.test/a.pdf', '/Top', 'Next', 'mailto:a@example.test', '#gone']
      .map((href) => `<a href="${href}">x</a>`)
      .join(''),
  );
  assert.deepEqual(hrefs(mail), [
    'https://wiki.example.test/docs/Fees',
    'https://wiki.example.test/docs/Boats/Rota?rev=4',
    'https://cdn.example.test/a.pdf',
    'https://wiki.example.test/Top',
    'https://wiki.example.test/docs/Boats/Next',
    'mailto:a@example.test',
    'https://wiki.example.test/docs/Boats/Rota#gone',
  ]);
});

test('a link within the page gets a named anchor to jump to', async () => {
  const mail = await letterOf('<a href="#cite_note-1">[1]</a><ol><li id="cite&#95;note-1">A source</li></ol>');
  assert.deepEqual(hrefs(mail), ['#cite_note-1']);
  assert.equal(mail.find('li > a[name="cite_note-1"]').length, 1);
});

test('whatever runs, asks for input or is marked as not for mail is removed', async () => {
  const { html, words } =
    await letterOf(`<p onclick="evil()">Kept</p><script>evil()</script><form><input value="evil"></form>
    <a href=" jaVascript:evil()"></a><div class="noprint">evil</div><div class="a noemail">evil</div>
    <span class="mw-editsection">[evil]</span><a href="?action=edit">edit</a><img src="https://cdn.example.test/a.png" onerror="evil()">
    <meta http-equiv="refresh" content="0;url=evil"><div style="background:url(javascript:evil())"></div>`);
  assert.equal(words.trim(), 'Kept');
  assert.doesNotMatch(html, /evil/);
});

test('details are unfolded, and video and frames become links', async () => {
  const mail = await letterOf(
    '<details><summary>More</summary>Inside</details><video src="v.mp4"></video><iframe src="https://video.example.test/1" title="Race"></iframe>',
  );
  assert.equal(mail.find('details:not([open]), video, iframe').length, 0);
  assert.match(mail.words, /More.*Inside.*Race/s);
  assert.deepEqual(hrefs(mail), ['https://wiki.example.test/docs/Boats/v.mp4', 'https://video.example.test/1']);
});

test('lang and dir are kept, also below the body, which webmail drops', async () => {
  const { $ } = await letterOf('<html lang="he" dir="rtl"><body><p lang="en" dir="ltr">Hi</p>');
  assert.equal($('html[lang=he][dir=rtl] body [dir=rtl] p[lang=en][dir=ltr]').length, 1);
});

test('noLinks turns links into spans, except the one to unsubscribe', async () => {
  const { $, text } = await letterOf('<a href="/Fees">Fees</a>', { noLinks: true, unsubscribe: true }).then(
    ({ copy }) => copy({ unsubscribe_url: 'https://wiki.example.test/u' }),
  );
  assert.equal($('.pagepost-page span').text(), 'Fees');
  assert.equal($('a').text(), 'Unsubscribe');
  assert.doesNotMatch(text, /\/Fees/);
});

test('the text part keeps headings, lists, tables and link addresses', async () => {
  const { text } = await letterOf(
    '<h2>Dates</h2><ol><li>One<ul><li>Inner</li></ul></li></ol><table><tr><th>Day</th><th>Event</th></tr><tr><td>10 April</td><td>Launch</td></tr></table><p>See <a href="/Fees">the fees</a>.</p>',
  );
  assert.match(text, /^Rota\n====\n\nDates\n-----\n\n ?1\. One\n +[*-] Inner\n/);
  assert.match(text, /Day +\| Event\n-+\|-+\n10 April \| Launch\n/);
  assert.match(text, /See the fees <https:\/\/wiki\.example\.test\/Fees>\./);
});

test('the text part keeps the meaning of spanned cells, powers, deletions and formulas', async () => {
  const table = '<table><tr><td rowspan="2">May</td><td>1</td><td>a</td></tr><tr><td colspan="2">2</td></tr></table>';
  const { text } = await letterOf(
    `${table}<p>10<sup>2</sup> on the 4<sup>th</sup>, <del>£10</del> £5 <img aria-hidden="true" alt="E=mc" src="https://cdn.example.test/a.png"></p>`,
  );
  assert.match(text, /May \| 1 \| a\nMay \| 2 \|\n\n10\^2 on the 4th, ~~£10~~ £5 \[E=mc\]/);
});

test('a button in a link, and a section that is hidden until found, are kept', async () => {
  assert.equal(
    (
      await letterOf(
        '<a href="/join"><button>Join</button></a><button>Copy</button><div hidden="until-found">More</div>',
      )
    ).words,
    'JoinMore',
  );
});

test('a text-only letter has no HTML and reads no images', async () => {
  const { letter, asked, text } = await letterOf('<img src="a.png" alt="A boat">', { textOnly: true });
  assert.deepEqual([letter.html, letter.images, asked], [null, [], []]);
  assert.match(text, /A boat/);
});

test("a layout of the user's own is used, and cannot lose the message or the way to unsubscribe", async () => {
  const { $ } = await letterOf('<p>{{siteName}}</p>', {
    layout: '<h6>{{siteName}}: {{title}}</h6>{{content}}',
    messageHtml: '<p>Note</p>',
    preheader: '',
    unsubscribe: true,
  });
  assert.equal($('body').text(), 'Test Wiki: RotaNote{{siteName}}Unsubscribe');
});

test('links to localhost and layout that Outlook ignores are reported', async () => {
  assert.deepEqual((await letterOf('<a href="http://localhost:8080/x">x</a>')).codes, ['link-localhost']);
  assert.deepEqual((await letterOf('<div style="display:flex"><p>a</p><p>b</p></div>')).codes, ['css-unsupported']);
  assert.deepEqual((await letterOf('<p>Plain</p>', { css: '.unused{display:grid}' })).codes, []);
});

test('a page that is nested too deep is refused by name', async () => {
  await assert.rejects(letterOf('<div>'.repeat(100_000)), { code: 'limit', message: /limits\.nesting/ });
});
