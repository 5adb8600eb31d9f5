import assert from 'node:assert/strict';
import { test } from 'node:test';
import { folderHost } from 'pagepost';
import { inLanguage } from '#plugin/base/i18n.js';
import { shownHostReason, shownItem } from '#plugin/base/reasons.js';
import { Translations } from '#plugin/base/translations.js';
import { wordDefaultTitles } from '#plugin/host/folder/markdown/labels.js';
import { letterOf } from '../support/letter.js';
import { open, openSite } from '../support/pagepost.js';
import { all, folderOf } from '../support/scratch.js';

/** Made-up wordings, so that none can come from Pagepost's own catalogues. */
const GERMAN = {
  'Email a page': 'Seite verschicken',
  'Sent from {site}.': 'Post von {site}.',
  'Sent from {site} by {sender}.': '{sender} schickt Post von {site}.',
  'Read this page on the site': 'Im Netz lesen',
  Unsubscribe: 'Nie wieder',
  'Watch the video': 'Film ab',
  Warning: 'Obacht & Vorsicht',
  'Changes since the last mail:': 'Seither anders:',
  'new:': 'frisch:',
  'removed:': 'fort:',
  '{count, plural, one {# image} other {# images}} could not be read and will be left out: {examples}.':
    '{count, plural, one {Ein Bild fehlt} other {# Bilder fehlen}}: {examples}.',
  'Option "{option}": {error}': 'Einstellung {option}: {error}',
  '{path}, line 1: the front matter has no closing "{mark}" line.': 'In {path} fehlt {mark}.',
  '{path}, line {line}: {fault}.': '{path}, Reihe {line}: {fault}.',
  'A {type} record': 'Ein Eintrag: {type}',
  'A restricted page in Category:{category}': 'Geheimes in {category}',
  'You may not read it.': 'Nichts für dich.',
};
const ARABIC = { 'Sent from {site}.': 'بريد من {site}.', 'Read this page on the site': 'اقرأ على الموقع' };
const translations = folderOf({
  'de.json': JSON.stringify(GERMAN),
  'ar.json': JSON.stringify(ARABIC),
  'qaa.json': JSON.stringify({ 'Sent from {site}.': 'Zib {site}.' }),
});
const onGermanScreen = (work) => inLanguage(new Translations(translations).language('de', 'screens'), work);

const PAGE = '<p>Hallo</p><video src="/a.mp4"></video><img src="gone.png">';
const WARNING = { en: '1 image could not be read and will be left out: gone.png.', de: 'Ein Bild fehlt: gone.png.' };
const WORDS = {
  en: ['Watch the video', 'Sent from Test Wiki.', 'Read this page on the site', 'Unsubscribe'],
  de: ['Film ab', 'Post von Test Wiki.', 'Im Netz lesen', 'Nie wieder'],
};
const mailOf = (job, html = PAGE) => letterOf(html, { translations, unsubscribe: true, ...job });

function assertWorded({ html, text }, language) {
  for (const [tag, words] of Object.entries(WORDS))
    for (const word of words)
      assert.deepEqual([word, html.includes(word), text.includes(word)], [word, tag === language, tag === language]);
}

test('a German page sent from an English screen is German, and its warnings are English', async () => {
  const mail = await mailOf({ page: { lang: 'de-AT' } });
  assertWorded(mail, 'de');
  assert.equal(mail.warnings[0].message, WARNING.en);
});

test('an English page sent from a German screen is English, and its warnings are German', async () => {
  for (const job of [{}, { language: 'de', page: { lang: 'en' } }]) {
    const mail = await onGermanScreen(() => mailOf(job));
    assertWorded(mail, 'en');
    assert.equal(mail.warnings[0].message, WARNING.de);
  }
});

test('an HTML page names its language itself', async () => {
  assertWorded(await mailOf({}, `<html lang="de"><body>${PAGE}`), 'de');
});

test("a page that names no language, or an unknown one, is in the site's", async () => {
  const mail = await mailOf({ language: 'de' });
  assertWorded(mail, 'de');
  assert.deepEqual([mail.$('html[lang=de] body > [lang=de]').length, mail.letter.language], [1, 'de']);
  assertWorded(await mailOf({ language: 'de', page: { lang: 'no such' } }), 'de');
  assert.equal((await mailOf({})).$('[lang], [dir]').length, 0);
});

test("a site's file adds a language, and what it lacks stays English", async () => {
  assert.match((await mailOf({ page: { lang: 'qaa' } })).text, /Zib Test Wiki\.\nRead this page/);
});

test("the sender's name is a value in the footer's sentence", async () => {
  const { $ } = await mailOf({ language: 'de', senderName: "<b>Sue</b> O'Hara" });
  assert.match($('.pagepost-footer').text(), /<b>Sue<\/b> O'Hara schickt Post von Test Wiki\./);
});

test('an Arabic letter runs from right to left, but for its English paragraphs', async () => {
  for (const job of [{ language: 'ar' }, { page: { lang: 'ar' } }]) {
    const { $, text, find } = await mailOf({ ...job, unsubscribe: false }, '<p>مرحبا</p><p>See you there</p>');
    assert.equal($('html[lang=ar][dir=rtl] body > [lang=ar][dir=rtl]').length, 1);
    assert.equal($('.pagepost-footer').closest('[dir]').attr('dir'), 'rtl');
    assert.equal(find('[dir=ltr]').text(), 'See you there');
    assert.match(text, /بريد من Test Wiki\./);
  }
  const english = await mailOf({ language: 'ar', page: { lang: 'en' } });
  assert.equal(english.$('[dir=rtl]').length, 0);
});

test("a site's layout can use the texts, and gets the missing link in the letter's language", async () => {
  const layout = '{{content}}<p>{{t "Sent from {site}." site=siteName}}</p>';
  assert.match((await mailOf({ layout, language: 'de' })).text, /Post von Test Wiki\.\s+Nie wieder/);
  const named = await mailOf({ layout: `<html lang="de">${layout}` });
  assert.deepEqual([named.$('html').attr('lang'), named.text.includes('Nie wieder')], ['de', true]);
  await assert.rejects(mailOf({ layout: '{{content}}{{#if}}', language: 'de' }), { message: /^Option "layout": / });
  await assert.rejects(
    onGermanScreen(() => mailOf({ layout: '{{content}}{{#if}}' })),
    { message: /^Einstellung layout: / },
  );
});

test("changes are marked in the letter's language", async () => {
  const { tracked } = await mailOf({ changes: { showsRemoved: true } }, '<p>We meet on Monday at the club</p>');
  const changes = { since: tracked.outline, showsRemoved: true };
  const html = '<p>We meet on Friday at the club</p>';
  const german = await mailOf({ changes, language: 'de' }, html);
  assert.match(german.words, /^Seither anders:/);
  assert.match(german.text, /\[fort: +Monday\].*\[frisch: +Friday\]/);
  const english = await onGermanScreen(() => mailOf({ changes }, html));
  assert.match(english.words, /^Changes since the last mail:/);
  assert.match(english.text, /\[removed: +Monday\].*\[new: +Friday\]/);
});

const CALLOUTS = '> [!warning]\n> Eis\n\n> [!warning] Warning\n> Wind\n';

test("a callout's default title is sent in the page's language, and the author's own stays", async (t) => {
  const files = { 'News.md': `---\nlang: de\n---\n${CALLOUTS}` };
  const { deliver, smtp } = await open(t, { files, translations });
  await deliver({ to: 'a@example.test' });
  const { html, text } = await smtp.mailTo('a@example.test');
  assert.match(text, /Obacht & Vorsicht\s+Eis\s+Warning\s+Wind\s+Post von/);
  assert.match(html, />Obacht &amp; Vorsicht</);
  assert.doesNotMatch(html, /data-default-title/);
});

test('a host gives default titles in English on any screen, and they can be worded for its own pages', async () => {
  const host = folderHost({ dir: folderOf({ 'News.md': CALLOUTS }) });
  const { html } = await onGermanScreen(() => host.page('News', { operator: true }));
  const titlesIn = (page) => Array.from(page.matchAll(/callout-title[^>]*>([^<]*)/g), ([, title]) => title);
  assert.deepEqual(titlesIn(html), ['Warning', 'Warning']);
  assert.deepEqual(titlesIn(onGermanScreen(() => wordDefaultTitles(html))), ['Obacht &amp; Vorsicht', 'Warning']);
});

test('a German screen warns in German of an English page, and previews it in English', async (t) => {
  const files = {
    'News.md': `${CALLOUTS}\n![](gone.png)`,
    'users.yaml': '- { name: Ada, email: ada@example.test, groups: [sysop], language: de }',
  };
  const { as } = await openSite(t, { files, translations });
  const screen = await (
    await as('ada').post('/compose', { page: 'News', to: 'a@example.test', action: 'preview' })
  ).text();
  assert.ok(screen.includes(WARNING.de));
  const preview = await as('ada').text(/\/drafts\/[\w-]+\/preview/.exec(screen)[0]);
  assert.match(preview, /Sent from .* by Ada\./);
  assert.doesNotMatch(preview, /Obacht/);
});

test('why a page is left out is given in English, and worded when it is shown', async () => {
  const dir = folderOf({
    'A.md': '---\nrecord: Person\n\nText',
    'B.md': '---\nrecord: Person\nName: [x\n---\n',
    'C.md': '---\nrecord: Person\ncategories: [Crew]\nreaders: [committee]\n---\n',
  });
  const [host, visitor] = [folderHost({ dir }), { operator: false, user: null }];
  const records = await onGermanScreen(() => all(host.records('Person', visitor)));
  assert.deepEqual(records, await all(folderHost({ dir }).records('Person', visitor)));
  const [a, b, c] = onGermanScreen(() =>
    records.map(({ title, leftOut }) => `${shownItem(title)} / ${shownHostReason(leftOut)}`),
  );
  assert.deepEqual([a, c], ['A / In A.md fehlt ---.', 'Ein Eintrag: Person / Nichts für dich.']);
  assert.match(b, /^B \/ B\.md, Reihe \d: /);
  const [title] = await onGermanScreen(() => all(host.categoryPages('Crew', visitor)));
  assert.deepEqual(
    [title, onGermanScreen(() => shownItem(title))],
    ['A restricted page in Category:Crew', 'Geheimes in Crew'],
  );
});
