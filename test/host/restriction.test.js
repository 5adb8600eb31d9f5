import assert from 'node:assert/strict';
import { test } from 'node:test';
import { folderHost } from 'pagepost';
import { folderOf } from '../support/scratch.js';

const operator = { operator: true };
const member = (...groups) => ({ operator: false, user: { id: '1', name: 'A', groups } });
const hostOn = (files) => folderHost({ dir: folderOf(files) });

for (const [text, line] of [
  ['---\nreaders:[committee]\n---', 2],
  ['---\nreader: [committee]\n---', 2],
  ['---\ntitle: A\nRaeders: committee\n---', 3],
  ['---\nread_by: committee\n---', 2],
  ['---\nreaders = committee\n---', 2],
  ['---\nmeta:\n  readers: committee\n---', 3],
  ['---\ntitle: A readers: [committee]\n---', 2],
  ['---\n# who may see it\nreaders: [committee]\n', 3],
  ['# Minutes\n\n---\nReaders: committee\n---', 4],
  ['—\nreaders: committee\n—', 2],
  ['---\ntitle: A\n---\nText\n\n<!-- readers: committee -->', 6],
  ['<meta name="readers" content="committee">', 1],
  ['+++\nreader = ["committee"]\n+++', 2],
]) {
  test(`${JSON.stringify(text)} is refused with its line`, async () => {
    const host = hostOn({ 'A.md': `${text}\nPrivate` });
    await assert.rejects(host.page('A', member()), { code: 'bad-file', message: new RegExp(`^A\\.md, line ${line}:`) });
    assert.deepEqual(await host.searchPages('A', member()), []);
  });
}

for (const setting of [
  'private: true',
  'visibility: private',
  'public: false',
  'readers:',
  'privte: true',
  'private: ture',
  'visibilty: privte',
]) {
  test(`a page with "${setting}" is for the operator alone`, async () => {
    const host = hostOn({ 'A.md': `---\n${setting}\n---\nPrivate` });
    assert.deepEqual([await host.page('A', member('committee')), (await host.page('A', operator)).readers], [null, []]);
  });
}

for (const text of [
  '# Rota\n\nReaders: Ann, Bob',
  '# Book club\n\nreaders: please bring your own book.',
  '```\nreaders: [committee]\n```',
  '---\nheader: [a.png]\nleaders: Ann\nReader: yes\n# readers: [committee]\n---',
]) {
  test(`${JSON.stringify(text)} restricts nothing`, async () => {
    assert.match((await hostOn({ 'A.md': `${text}\n\nOpen` }).page('A', member())).html, /Open/);
  });
}

test('an image that only restricted pages use is as restricted as they are', async () => {
  const images = ['private/plan.svg', 'private/my map.png', 'logo.png', 'unused.png', 'open/plan.svg'];
  const host = hostOn({
    'Minutes.md': '---\nreaders: [committee]\n---\n![[private/plan.svg]] ![a](private/my%20map.png) ![](logo.png)',
    'open/News.md': '<img src="../logo.png"> ![[plan.svg]]',
    ...Object.fromEntries(images.map((path) => [path, 'x'])),
  });
  const given = (reader) => Promise.all(images.map(async (path) => Boolean(await host.file({ path }, reader))));
  assert.deepEqual(await given(member()), [false, false, true, true, true]);
  for (const reader of [member('committee'), operator])
    assert.deepEqual(await given(reader), [true, true, true, true, true]);
});

test('a long page, which is parsed on another thread, comes out as a short one does', async () => {
  const text = '# Title\n\n[[Gone]] %%Private%% {{ tag }}\n\n';
  const pageOf = (padding) => hostOn({ 'A.md': text + padding }).page('A', operator);
  const [short, long] = [await pageOf(''), await pageOf('\n'.repeat(30_000))];
  assert.deepEqual([long, short.warnings.length], [short, 2]);
});

test("another program's key for access counts where it names one of the site's groups", async () => {
  const host = hostOn({
    'users.yaml': '- { name: A, groups: [board] }',
    'A.md': '---\naccess: board only\n---',
    'B.md': '---\nroles: [board, chair]\n---',
    'C.md': '---\naccess: by the side door\n---',
    'D.md': '---\nrecord: Person\ngroups: [board]\n---',
  });
  const readersOf = async (name) => (await host.page(name, operator)).readers;
  assert.deepEqual(await Promise.all(['A', 'B', 'C', 'D'].map(readersOf)), [
    ['board'],
    ['board'],
    undefined,
    undefined,
  ]);
});
