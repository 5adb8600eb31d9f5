import assert from 'node:assert/strict';
import { createServer } from 'node:http';
import { join } from 'node:path';
import { test } from 'node:test';
import Sqlite from 'better-sqlite3';
import express from 'express';
import { hostChecks } from 'pagepost/contract';
import { siteHost } from 'pagepost/site';
import { picture } from '../support/letter.js';
import { NO_MARIADB, sharedMariadb } from '../support/mariadb.js';
import { open } from '../support/pagepost.js';
import { folderOf, listen } from '../support/scratch.js';

const mariadb = sharedMariadb();
const png = await picture(20, 10);
const signedIn = { headers: { cookie: 'session=ann' } };
const user = ({ headers }) => (headers.cookie === 'session=ann' ? { id: '1', name: 'Ann', groups: ['sysop'] } : null);
const TABLE =
  "create table people (team varchar(20), name varchar(20), email varchar(40), berth integer); insert into people values ('crew', 'Mia', 'mia@example.test', 7)";
const QUERIES = {
  groups: 'select team as `group`, name, email from people',
  records: "select 'Person' as type, email, berth from people",
};

async function startSite(t, elsewhere) {
  const page = (content) =>
    `<html lang="sv"><head><base href="/assets/"><title>Site</title></head><body><nav>Menu</nav><main>${content}</main>`;
  const app = express()
    .get('/away{*rest}', (_request, response) => response.redirect(elsewhere))
    .get('/members', (_request, response) => response.redirect('/signin'))
    .get('/signin', (_request, response) => response.send(page('Continue with your provider')))
    .get('/old', (_request, response) => response.redirect('/docs/news'))
    .get('/docs/news', (_request, response) =>
      response.send(
        page(
          '<h1>News</h1><p class="tools">Edit</p><p>Berth {berth|none} <a href="a.pdf">Plan</a></p><img src="logo.png"><img src="/away.png">',
        ),
      ),
    )
    .get('/mail.css', (_request, response) => response.type('css').send('h1{color:#123}'))
    .get('/private', (request, response) =>
      response.send(page(user(request) ? 'Secret' : '<form><input type="password"></form>')),
    )
    .get('/assets/logo.png', (request, response) =>
      user(request) ? response.type('png').send(png) : response.send(page('Sign in')),
    );
  return `http://127.0.0.1:${await listen(t, createServer(app))}`;
}

const SOURCES = {
  functions: () => ({
    groups: () => [{ group: 'crew', name: 'Mia', email: 'mia@example.test' }],
    records: async () => [{ type: 'Person', email: 'mia@example.test', berth: 7 }],
  }),
  SQLite() {
    const database = join(folderOf(), 'site.sqlite');
    new Sqlite(database).exec(TABLE).close();
    return { database, ...QUERIES };
  },
  async MariaDB() {
    const database = await (await mariadb()).newDatabase();
    await (await mariadb()).query(TABLE, database.split('/').at(-1));
    return { database, ...QUERIES };
  },
};

for (const [source, people] of Object.entries(SOURCES)) {
  test(`the site host, with people from ${source}`, { skip: source === 'MariaDB' && NO_MARIADB }, async (t) => {
    let strayRequests = 0;
    const elsewhere = `127.0.0.1:${await listen(
      t,
      createServer((_request, response) => response.end(`<main>${++strayRequests}`)),
    )}`;
    const url = await startSite(t, `http://${elsewhere}/`);
    const options = {
      url,
      selector: 'main',
      remove: '.tools',
      user,
      stylesheets: ['/mail.css'],
      operatorHeaders: signedIn.headers,
      ...(await people()),
    };
    const host = siteHost(options);
    const sample = {
      page: 'docs/news',
      restrictedPage: 'private',
      image: 'assets/logo.png',
      group: 'crew',
      recordType: 'Person',
    };
    for (const { name, run } of hostChecks({ host, baseUrl: 'https://wiki.example.test', signedIn, ...sample }))
      await t.test(name, run);

    const { deliver, smtp } = await open(t, { host });
    await deliver({ page: 'old', groups: 'crew', records: 'Person' });
    const { html, text, subject, attachments } = await smtp.mailTo('mia@example.test');
    assert.deepEqual([subject, attachments[0].content], ['News', png]);
    assert.match(
      text,
      /^News\n====\n\nBerth 7 Plan <https:\/\/wiki\.example\.test\/assets\/a\.pdf>.*example\.test\/docs\/news>/s,
    );
    assert.match(html, /lang="sv".*<h1[^>]*#123/s);
    for (const title of [
      'members',
      'away',
      `//${elsewhere}/`,
      `http://${elsewhere}/`,
      `\\\\${elsewhere}`,
      `@${elsewhere}`,
    ])
      assert.equal(await host.page(title, { operator: true }), null);
    assert.equal(strayRequests, 0);
    // SQLite's driver runs only what gives rows, and MySQL has no RETURNING.
    const groups = `delete from people${source === 'SQLite' ? ' returning *' : ''}`;
    if (options.database) await assert.rejects(siteHost({ ...options, groups }).groups(), { message: /read.?only/i });
  });
}

async function docsSite(t, options) {
  const app = express()
    .get('/fees', (_request, response) =>
      response.send(`<link rel="stylesheet" href="/a.css"><link rel="stylesheet" href="/b.css"><body class="site"><nav>Menu</nav>
        <div class="docs"><p>Beside</p><article><h1>Fees<a class="headerlink" href="#fees">¶</a></h1><p>Ten <em>pounds</em></p></article></div>`),
    )
    .get('/a.css', (_request, response) =>
      response.type('css').send('.site > .docs article p{color:red} .docs{margin-left:30px;font-style:italic}'),
    )
    .get('/b.css', (_request, response) => response.type('css').send('em{color:green}'));
  const url = `http://127.0.0.1:${await listen(t, createServer(app))}`;
  return open(t, { host: siteHost({ url, selector: 'article', user, ...options }) });
}

for (const [options, colours] of [
  [{}, ['red', 'green']],
  [{ stylesheets: ['/a.css', '/b.css'] }, ['red', 'green']],
  [{ stylesheets: [['/a.css', '/b.css']], pageStyles: false }, ['red', 'green']],
  [{ stylesheets: ['/a.css'] }, ['red']],
]) {
  test(`with ${JSON.stringify(options)}, the site's rules match through the content's ancestors`, async (t) => {
    const { deliver, smtp } = await docsSite(t, options);
    await deliver({ page: 'fees', to: 'mia@example.test' });
    const { html, subject } = await smtp.mailTo('mia@example.test');
    assert.deepEqual([subject, html.match(/(?<=color:)(red|green)/g)], ['Fees', colours]);
    assert.match(html, /font-style:italic/);
    assert.doesNotMatch(html, /Menu|Beside|margin-left|¶/);
  });
}

test('a selector that finds nothing, or is no selector, is named', async (t) => {
  const request = { page: 'fees', to: 'mia@example.test' };
  await assert.rejects((await docsSite(t, { selector: '#content' })).deliver(request), {
    code: 'not-found',
    message: /selector "#content" finds nothing/,
  });
  await assert.rejects((await docsSite(t, { selector: 'a[' })).deliver(request), { message: /^Option "selector"/ });
});

test('a series reads the site with the headers that `readAs` gives', async (t) => {
  const url = await startSite(t);
  const readAs = (id) => (id === '1' ? { user: user(signedIn), headers: signedIn.headers } : null);
  const host = siteHost({ url, selector: 'main', user, readAs });
  const checks = hostChecks({ host, baseUrl: url, signedIn, page: 'private' });
  await checks.find(({ name }) => name.startsWith('reading as a user')).run();
  assert.equal(siteHost({ url, selector: 'main', user }).readAs, undefined);
});
