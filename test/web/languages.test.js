import assert from 'node:assert/strict';
import fs from 'node:fs';
import { syncBuiltinESMExports } from 'node:module';
import { test } from 'node:test';
import { load } from 'cheerio';
import { open, openSite, WIKI } from '../support/pagepost.js';
import { all, folderOf } from '../support/scratch.js';

const asking = (user, language) => ({ headers: { cookie: `user=${user}`, 'accept-language': language } });
const headingOf = async (response) => load(await (await response).text())('h1').text();

test("a screen is in the user's language, else the browser's, else the site's", async (t) => {
  const files = { 'users.yaml': WIKI['users.yaml'].replace('Sue Sender,', 'Sue Sender, language: es,') };
  const { as } = await openSite(t, { files, language: 'fr' });
  const asked = [
    ['sue', 'de'],
    ['ada', 'de-AT,en;q=0.5'],
    ['ada', 'fi,en-GB;q=0.8'],
    ['ada', 'fi'],
  ];
  const headings = await Promise.all(
    asked.map(([user, language]) => headingOf(as().get('/mailings', asking(user, language)))),
  );
  assert.deepEqual(headings, ['Envíos', 'Versände', 'Mailings', 'Envois']);
});

test('what is stored, and what programs read, stays English, and a stored reason is shown in each language', async (t) => {
  const { as, pagepost, url } = await openSite(t, { language: 'de' });
  const german = asking('ada', 'de');
  const body = new URLSearchParams({ csrf: await as('ada').csrf(), page: 'News', groups: 'members', action: 'send' });
  const $ = load(await (await fetch(`${url}/compose`, { method: 'POST', body, ...german })).text());
  const form = $('main form[method=post]');
  const confirmed = new URLSearchParams(form.serialize());
  const button = form.find('button.pp-main').attr();
  if (button.name) confirmed.set(button.name, button.value);
  await fetch(new URL(form.attr('action'), `${url}/compose`), { method: 'POST', body: confirmed, ...german });
  const [{ id }] = await all(pagepost.mailings());
  const skipped = (await all(pagepost.deliveries(id))).find(({ state }) => state === 'skipped');
  assert.equal(skipped.reply, 'This user has no address.');
  assert.match(await (await as().get(`/mailings/${id}`, german)).text(), /hat keine Adresse/);
  assert.match(await (await as().get(`/mailings/${id}/deliveries.csv`, german)).text(), /This user has no address/);
  assert.match((await (await as().get('/api/mailings/none', german)).json()).error.message, /^There is no mailing/);
  await assert.rejects(pagepost.send({ page: 'News' }), /nobody to send to/);
});

test("the unsubscribe page is in the mail's language, and in the site's for a link that names none", async (t) => {
  const files = { 'Polish.md': '---\nlang: pl\n---\n# Wiadomości' };
  const { deliver, smtp } = await openSite(t, { files, language: 'sv' });
  await deliver({ page: 'Polish', groups: ['racers'] });
  const { url } = (await smtp.mailTo('ned@example.test')).headers.get('list').unsubscribe;
  const languageAt = async (address) =>
    load(await (await fetch(address, asking('', 'de'))).text())('html').attr('lang');
  assert.deepEqual([await languageAt(url), await languageAt(url.replace(/\?.*/, ''))], ['pl', 'sv']);
  const posted = await fetch(url, { method: 'POST', body: new URLSearchParams({ choice: 'all' }) });
  assert.doesNotMatch(await headingOf(posted), /subscribe/i);
});

test('a site rewords a text with one file, and a mistake in it is named', async (t) => {
  const withFile = (texts) => ({ translations: folderOf({ 'de.json': `\ufeff${JSON.stringify(texts)}` }) });
  const { as, logged } = await openSite(t, withFile({ Mailings: 'Rundbriefe', Mailinggs: 'x' }));
  const $ = load(await (await as().get('/mailings', asking('ada', 'de-CH'))).text());
  assert.deepEqual([$('h1').text(), $('nav [href$=series]').text()], ['Rundbriefe', 'Serien']);
  assert.match(logged.join(), /does not use: "Mailinggs". Did you mean "Mailings"/);
  await assert.rejects(
    open(t, withFile({ 'Stop {mail}': 'Stopp {post}' })),
    /de\.json, at "Stop \{mail\}": there is no value \{post\}/,
  );
});

test('only the catalogues in use are read', async (t) => {
  const read = t.mock.method(fs, 'readFileSync');
  syncBuiltinESMExports();
  t.after(() => {
    read.mock.restore();
    syncBuiltinESMExports();
  });
  const { as } = await openSite(t);
  for (const language of ['en', 'fr', 'fr']) await as().get('/mailings', asking('ada', language));
  const catalogues = read.mock.calls.flatMap(({ arguments: [path] }) => /locales\W(.*)/.exec(path)?.[1] ?? []);
  assert.deepEqual(catalogues, ['mail/fr.json', 'screens/fr.json']);
});
