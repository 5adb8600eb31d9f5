import assert from 'node:assert/strict';
import { symlinkSync } from 'node:fs';
import { join } from 'node:path';
import { describe, test } from 'node:test';
import iconv from 'iconv-lite';
import { folderHost } from 'pagepost';
import { hostChecks } from 'pagepost/contract';
import { all, EXAMPLE, folderOf } from '../support/scratch.js';

const operator = { operator: true };
const hostOn = (files) => folderHost({ dir: folderOf(files) });

describe('the folder host keeps the contract', () => {
  const host = folderHost({ dir: EXAMPLE, user: ({ headers }) => headers.user });
  const sample = {
    page: 'Newsletter',
    restrictedPage: 'Committee minutes',
    image: 'images/bay.svg',
    group: 'members',
    recordType: 'Person',
    category: 'Contacts',
  };
  for (const { name, run } of hostChecks({
    host,
    baseUrl: 'https://wiki.example.test',
    signedIn: { headers: { user: 'Sam Sample' } },
    ...sample,
  }))
    test(name, run);
});

test('the contract catches a host that shows everything to everyone', async () => {
  const host = {
    identify: () => ({ id: '1', name: 'A', groups: [] }),
    page: (title) => ({ title, url: title, html: 'x' }),
  };
  const checks = hostChecks({
    host,
    baseUrl: 'https://wiki.example.test',
    signedIn: {},
    page: 'A',
    restrictedPage: 'B',
  });
  const results = await Promise.allSettled(checks.map(({ run }) => run()));
  assert.deepEqual(
    results.map(({ status }) => status === 'fulfilled'),
    [false, true, true, false, false, false],
  );
});

test('Markdown is rendered, with tables, footnotes and wiki links', async () => {
  const { html, url, title } = await hostOn({
    'A b/Page.md': '---\ntitle: Shown\n---\n|a|\n|-|\n|{x\\|y}|\n\n[[Other page|there]][^1]\n\n[^1]: Note',
  }).page('A b/Page', operator);
  assert.deepEqual([title, url], ['Shown', 'A%20b/Page']);
  assert.match(html, /<td>\{x\|y\}<\/td>.*href="\.\.\/Other%20page">there.*footnote/s);
});

test('a field in a Markdown link may have spaces in it', async () => {
  assert.match(
    (await hostOn({ 'A.md': '[a](/rsvp?who={first name|dear guest} "Title")' }).page('A', operator)).html,
    /href="\/rsvp\?who=%7Bfirst%20name%7Cdear%20guest%7D" title="Title"/,
  );
});

test('nothing outside the folder is read, nor users.yaml', async () => {
  const top = folderOf({
    'Outside.md': 'x',
    'outside.png': 'x',
    'wiki/users.yaml': '- name: A',
    'wiki/.git/a.md': 'x',
    'wiki/pagepost.json': '{}',
  });
  const dir = join(top, 'wiki');
  symlinkSync(join(top, 'Outside.md'), join(dir, 'Link.md'));
  symlinkSync(join(dir, 'users.yaml'), join(dir, 'users.png'));
  const host = folderHost({ dir });
  for (const title of ['../Outside', join(top, 'Outside'), 'Link', 'users.yaml', '.git/a'])
    assert.equal(await host.page(title, operator), null, title);
  for (const path of ['../outside.png', 'users.yaml', 'users.png', 'pagepost.json'])
    assert.equal(await host.file({ path }, operator), null, path);
});

test('pages and users are read however they were saved', async () => {
  const files = {
    'A.md': '---\ntitle: Café\nrecord: Person\nZip: 007\n---\nSmörgåsbord',
    'users.yaml': '- name: José\n  groups: [a]\n',
  };
  for (const [encoding, lineEnd, addBOM] of [
    ['utf-8', '\r\n', true],
    ['utf-16le', '\r\n', true],
    ['windows-1252', '\r', false],
  ]) {
    const host = hostOn(
      Object.fromEntries(
        Object.entries(files).map(([name, text]) => [
          name,
          iconv.encode(text.replaceAll('\n', lineEnd), encoding, { addBOM }),
        ]),
      ),
    );
    assert.match((await host.page('A', operator)).html, /Café.*007.*Smörgåsbord/s);
    assert.equal((await all(host.members('a', operator)))[0].name, 'José');
  }
});

test('a broken file is named, with its line', async () => {
  const host = hostOn({
    'A.md': '---\ntitle: a\nreaders: [x\nb: c\n---\n',
    'B.md': '---\nreaders: x\n\nText',
    'users.yaml': '- name: A\n- 5\n',
  });
  await assert.rejects(host.page('A', operator), { code: 'bad-file', message: /^A\.md, line [34]/ });
  await assert.rejects(host.page('B', operator), { message: /^B\.md, line 1/ });
  await assert.rejects(host.groups(operator), { message: /^users\.yaml, line 2/ });
});

test('one broken page stops only what it may be part of', async () => {
  const host = hostOn({
    'A.md': '---\nrecord: Person\nreaders: [x\n---\n',
    'B.md': '---\nrecord: Person\n---\n',
    'C.css': '',
  });
  assert.deepEqual([await host.stylesheets(operator), await host.recordTypes(operator)], [['C.css'], ['Person']]);
  assert.deepEqual(await all(host.categoryPages('Crew', operator)), []);
  const [broken, sound] = await all(host.records('Person', operator));
  assert.match(broken.leftOut, /^A\.md, line/);
  assert.deepEqual(sound, { title: 'B', fields: {} });
  const [forVisitor] = await all(host.records('Person', { operator: false, user: null }));
  assert.doesNotMatch(JSON.stringify(forVisitor), /A\.md|"A"/);
});

test('![[file]] is an image, with a text or a width after the pipe', async () => {
  const host = hostOn({ 'A/Page.md': '![[img/a b.png|A "boat"]] ![[b.JPG|300]] ![[Other]]' });
  assert.equal(
    (await host.page('A/Page', operator)).html.trim(),
    '<p><img src="../img/a%20b.png" alt="A &quot;boat&quot;"> <img src="../b.JPG" alt="" width="300"> <a href="../Other">Other</a></p>',
  );
});
