import assert from 'node:assert/strict';
import { after, before, describe, test } from 'node:test';
import { load } from 'cheerio';
import { hostChecks } from 'pagepost/contract';
import { mediawikiHost } from 'pagepost/mediawiki';
import { commandLine } from '../support/cli.js';
import { NO_MARIADB, sharedMariadb } from '../support/mariadb.js';
import { ACCOUNT, LANGUAGE, NO_MEDIAWIKI, signIn, startMediawiki } from '../support/mediawiki.js';
import { PAGES, USERS } from '../support/mediawiki-pages.js';
import { open, openSite } from '../support/pagepost.js';
import { addresses, all } from '../support/scratch.js';
import { startSmtp } from '../support/smtp.js';

const operator = { operator: true };
const mariadb = sharedMariadb();
const WORDS = {
  en: { template: 'Template', wrongPassword: 'Incorrect', noGroups: /There are no groups, because.*<iframe/s },
  de: {
    template: 'Vorlage',
    wrongPassword: 'Der Benutzername oder das Passwort ist falsch',
    noGroups: /Es gibt keine Gruppen, weil.*<iframe/s,
  },
}[LANGUAGE];

async function keepsContract(t, wiki, host, more) {
  const sample = { page: 'Winter news', group: 'newsletter', recordType: 'Person', category: 'Crew', ...more };
  for (const { name, run } of hostChecks({
    host,
    baseUrl: wiki.origin,
    signedIn: { headers: { cookie: await signIn(wiki.api) } },
    ...sample,
  }))
    await t.test(name, run);
}

async function checkMembers(pagepost) {
  const { recipients, skipped } = await pagepost.preview({ page: 'Winter news', groups: 'newsletter' });
  assert.deepEqual(
    recipients.map(({ name, email }) => `${name} ${email}`),
    ['Alice alice@example.test', 'Björn björn@example.test'],
  );
  assert.match(
    skipped.map(({ item, reason }) => `${item}: ${reason}`).join(),
    /^Erin: .*expired.*Bart: .*blocked.*Una: .*not confirmed.*Otto: .*turned off/,
  );
  assert.equal((await pagepost.preview({ page: 'Winter news', to: 'ALICE@example.test' })).recipients[0].name, 'Alice');
}

describe('a public MediaWiki on SQLite', { skip: NO_MEDIAWIKI }, () => {
  let wiki;
  before(async () => {
    const guests = addresses(60, 'guest').map((email, index) => [
      `Guest ${index}`,
      `{{Guest|${email}|Name=[[Guest ${index}]]}}`,
    ]);
    wiki = await startMediawiki({
      users: USERS,
      pages: { ...PAGES, 'Template:Guest': '[[Category:Records]]', ...Object.fromEntries(guests) },
    });
  });
  after(() => wiki.stop());
  const hostWith = (more) => mediawikiHost({ api: wiki.api, database: wiki.database, ...more });
  const opened = (t) => open(t, { host: hostWith(), baseUrl: wiki.origin });

  test('it keeps the contract', (t) => keepsContract(t, wiki, hostWith(), { image: '/images/e/e8/Chart.png' }));

  test('a page arrives through its redirect, with its styles, thumbnail, footnote and a wikitext message', async (t) => {
    const smtp = await startSmtp(t);
    const cli = commandLine(t, { wiki: undefined, baseUrl: undefined, smtp: smtp.url });
    const { stderr } = await cli.run(
      'send',
      'Old name',
      '--mediawiki',
      wiki.api,
      '--to',
      'alice@example.test',
      '--records',
      'Person',
      '--message',
      "'''Hi''' {name}",
    );
    const mail = await smtp.mailTo('alice@example.test');
    const $ = load(mail.html);
    assert.deepEqual(
      [stderr, mail.subject, $('.pagepost-message b').text(), mail.attachments.length],
      ['Warning (link-missing): These links lead to no page: "Missing page".\n', 'Winter news', 'Hi', 1],
    );
    assert.match(mail.text, /Dear Alice Ames of Port Royal,.*Your boat: Tern & a\|b\./s);
    assert.deepEqual(
      [
        $('h2').last().css('color'),
        $('div:contains("Thanks for reading.")').last().css('background'),
        $('table:contains("This issue")').last().css('float'),
      ],
      ['#a11', '#fe9', 'right'],
    );
    assert.equal($(`a[name="${$('sup a[href]').attr('href').slice(1)}"]`).length, 1);
    assert.equal($('a[title="Harbour office"]').attr('href'), `${wiki.origin}/index.php/Harbour_office`);
  });

  test('wikitext can have conditional words, items, headings and rows', async (t) => {
    const { deliver, smtp } = await opened(t);
    await deliver({ page: 'Dues', records: 'Person', allRecords: true });
    const [alice, pia] = await Promise.all(['Alice', 'pia+club'].map((name) => smtp.mailTo(`${name}@example.test`)));
    assert.match(alice.text, /- Royal item\n[\s\S]*1 Boats\n\nBoats\n[\s\S]*Berth/);
    assert.doesNotMatch(alice.html + alice.text, /No town|Own note|Crew|#if/);
    assert.match(pia.text, /No town[\s\S]*Own note/);
    assert.doesNotMatch(pia.html + pia.text, /Royal|Boats|Berth|Chart/);
    assert.deepEqual([alice.attachments.length, pia.attachments.length], [1, 0]);
  });

  test('a series reads as its owner, who is looked up afresh', async (t) => {
    const host = hostWith();
    const { origin, pagepost } = await openSite(t, { host, baseUrl: wiki.origin, senderGroup: '' });
    const api = (path, init) => fetch(`${origin}/email/api/${path}`, init).then((response) => response.json());
    const headers = { cookie: await signIn(wiki.api), 'content-type': 'application/json' };
    headers['x-csrf-token'] = (await api('session', { headers })).csrf;
    const body = JSON.stringify({ page: 'Winter news', groups: 'newsletter', repeat: 'FREQ=DAILY', sendAt: '09:00' });
    const { id } = await api('series', { method: 'POST', headers, body });
    const { sender, counts } = await pagepost.mailing((await pagepost.series.run(id)).mailing);
    assert.deepEqual([sender.name, counts.skipped], ['Admin', 4]);
    const users = await Promise.all([1, 2, 3, 4, 5, 6, 7, 8, 9].map((number) => host.readAs(String(number))));
    assert.deepEqual(users.find((found) => found?.user.name === 'Bart').user.groups, []);
  });

  test('stylesheets are the .css pages', async () => {
    assert.deepEqual(await hostWith().stylesheets(operator), [
      'MediaWiki:Common.css',
      'MediaWiki:EmailPage.css',
      'Plain.css',
    ]);
    assert.equal((await hostWith().stylesheet('Plain.css', operator)).css, 'h2 { color: #11a; }');
  });

  test('records come from the parse tree as plain text, through redirects and continuations', async () => {
    assert.deepEqual(await all(hostWith().records('Person', operator)), [
      {
        title: 'Alice Ames',
        fields: { Name: 'Alice Ames', Email: 'Alice@example.test', Town: 'Port Royal', Boat: 'Tern & a|b' },
      },
      { title: 'Pia', fields: { Name: 'Pia Plus', Email: 'pia+club@example.test' } },
      { title: 'Wrapped', leftOut: 'It uses {{Person}} only through another page, so its fields cannot be read.' },
    ]);
    const guests = await all(hostWith().records('Guest', operator));
    assert.deepEqual(
      guests.map(({ fields }) => fields),
      addresses(60, 'guest').map((email, index) => ({ 1: email, Name: `Guest ${index}` })),
    );
  });

  test("the wiki expands a list, and a list page's own category is not part of it", async (t) => {
    const { pagepost } = await opened(t);
    const emails = async (to) =>
      (
        await pagepost
          .preview({ page: 'Winter news', to })
          .then(({ recipients, skipped }) => [...recipients, ...skipped])
      ).map(({ email, item }) => email ?? item);
    assert.deepEqual(await emails('{{:Lists/Crew}}, {{#if:x|if@example.test}}, {{Nope}}'), [
      'harbour@example.test',
      'extra@example.test',
      'if@example.test',
      `[[:${WORDS.template}:Nope]]`,
    ]);
    assert.deepEqual(await emails('[[Category:Crew]]'), [
      'harbour@example.test',
      'extra@example.test',
      'pia+club@example.test',
    ]);
  });

  test('members who must not be mailed are left out, each with the reason', async (t) =>
    checkMembers((await opened(t)).pagepost));

  test('with no database, the form says why there are no groups', async (t) => {
    const { url } = await openSite(t, { host: hostWith({ database: undefined }) });
    assert.match(
      await (await fetch(`${url}/compose?page=Pia`, { headers: { cookie: await signIn(wiki.api) } })).text(),
      WORDS.noGroups,
    );
  });
});

describe('a private MediaWiki on MariaDB, with a table prefix', { skip: NO_MEDIAWIKI || NO_MARIADB }, () => {
  let wiki;
  before(async () => {
    wiki = await startMediawiki({
      users: USERS,
      pages: PAGES,
      isPrivate: true,
      mysql: await (await mariadb()).newDatabase(),
    });
  });
  after(() => wiki.stop());
  const hostWith = (more) =>
    mediawikiHost({ api: wiki.api, database: wiki.database, tablePrefix: 'mw_', ...ACCOUNT, ...more });

  test('it keeps the contract', (t) =>
    keepsContract(t, wiki, hostWith(), { image: '/img_auth.php/e/e8/Chart.png', restrictedPage: 'Winter news' }));

  test('an account reads its pages and images, and outsiders are pointed out', async (t) => {
    const { pagepost, deliver, smtp } = await open(t, { host: hostWith(), baseUrl: wiki.origin });
    await checkMembers(pagepost);
    const request = { page: 'Winter news', to: 'alice@example.test, out@example.test' };
    assert.match(
      (await pagepost.preview(request)).warnings.map(({ message }) => message).join(),
      /^These links lead to no page: "Missing page"\.,The page is restricted, and 1 recipient.*out@/,
    );
    await deliver(request);
    assert.equal((await smtp.mailTo('alice@example.test')).attachments.length, 1);
  });

  test('a series never reads as an account that is in groups which its owner is not', async () => {
    const tries = await Promise.allSettled([1, 2, 3, 4].map((number) => hostWith().readAs(String(number))));
    assert.match(tries.map(({ reason }) => reason?.message).join(), /groups that Alice is not in/);
  });

  test('a bot password works, and no account or a wrong one is a clear error', async () => {
    const password = 'abcdefghijklmnopqrstuvw012345678';
    wiki.php('createBotPassword.php', '--appid=mailer', '--grants=basic', 'Admin', password);
    assert.equal((await hostWith({ user: 'Admin@mailer', password }).page('Pia', operator)).title, 'Pia');
    await assert.rejects(hostWith({ user: undefined, password: undefined }).page('Pia', operator), {
      message: /private.*mediawiki\.user/,
    });
    await assert.rejects(hostWith({ password: 'wrong' }).page('Pia', operator), {
      message: new RegExp(`refused the login of "Admin": ${WORDS.wrongPassword}`),
    });
  });
});
