import assert from 'node:assert/strict';
import { randomBytes } from 'node:crypto';
import { rmSync, symlinkSync } from 'node:fs';
import { join } from 'node:path';
import { test } from 'node:test';
import { strToU8, zipSync } from 'fflate';
import { onEachDatabase } from '../support/mariadb.js';
import { open, openSite } from '../support/pagepost.js';
import { folderOf } from '../support/scratch.js';

const listOf = (...numbers) => ({
  name: 'list.csv',
  content: `Email,No\n${numbers.map((number, index) => `p${index}@example.test,"${number}"`).join('\n')}`,
});
const filesOf = ({ attachments }) => attachments.map(({ filename, content }) => `${filename}: ${content}`);

test('someone with no file, or two, is skipped with the reason, and no value reaches outside the folder', async (t) => {
  const dir = folderOf({
    ...{ 'secret.pdf': 'secret', 'bills/sub/x.pdf': 'deeper', 'bills/.hidden.pdf': 'hidden', 'bills/0.pdf': '' },
    ...{ 'bills/A\u030asa.PDF': 'one', 'bills/b.pdf': 'two', 'bills/B.pdf': 'three', 'bills/big.pdf': 'x'.repeat(101) },
  });
  symlinkSync(join(dir, 'secret.pdf'), join(dir, 'bills/link.pdf'));
  const { pagepost } = await open(t, { limits: { attachmentBytes: 100 } });
  const file = listOf('åsa', 'b', '', '0', 'big', '../secret', join(dir, 'secret'), 'link', 'sub/x', '.hidden');
  const { recipients, skipped } = await pagepost.preview({
    page: 'News',
    file,
    attachEach: join(dir, 'bills/{no}.pdf'),
  });
  assert.deepEqual(
    recipients.map(({ attachment }) => attachment),
    ['Åsa.PDF'],
  );
  const expected = [
    /^Two files match/,
    /no value for \{no\}/,
    /is empty/,
    /too many bytes/,
    ...Array(5).fill(/no file called/),
  ];
  assert.equal(skipped.length, expected.length);
  for (const [index, { reason }] of skipped.entries()) assert.match(reason, expected[index]);

  const inFolders = await pagepost.preview({
    page: 'News',
    file: listOf('sub', '..'),
    attachEach: join(dir, 'bills/{no}/x.pdf'),
  });
  assert.deepEqual([inFolders.recipients.length, inFolders.skipped.length], [1, 1]);
});

test('a pattern that is wrong is refused, and a file for two people is warned of', async (t) => {
  const dir = folderOf({ '1.pdf': 'one' });
  const { pagepost } = await open(t);
  const preview = (name) => pagepost.preview({ page: 'News', file: listOf(1, 1), attachEach: join(dir, name) });
  await assert.rejects(preview('1.pdf'), /needs a field/);
  await assert.rejects(preview('{nr}.pdf'), /Nobody has a field called “nr”\. Did you mean “No”\?/);
  await assert.rejects(preview('gone/{no}.pdf'), /The folder .*gone\/ cannot be read/);
  assert.deepEqual(
    (await preview('{no}.pdf')).warnings.map(({ code }) => code),
    ['file-shared'],
  );
});

onEachDatabase((storage) => {
  test('the files are stored when the mailing is queued, and Cc gets none', async (t) => {
    const large = randomBytes(700_000);
    const dir = folderOf({ '1.txt': 'one', '2.txt': large });
    const { pagepost, smtp } = await open(t, await storage());
    const attachments = [{ filename: 'all.txt', content: 'all' }];
    const request = {
      page: 'News',
      file: listOf(2, 1),
      cc: 'cc@example.test',
      attachments,
      sendAt: '2099-01-01T09:00',
    };
    const { id } = await pagepost.send({ ...request, attachEach: join(dir, '{no}.txt') });
    rmSync(dir, { recursive: true });
    await pagepost.control(id, 'resume');
    assert.deepEqual(filesOf(await smtp.mailTo('p1@example.test')), ['1.txt: one', 'all.txt: all']);
    assert.ok((await smtp.mailTo('p0@example.test')).attachments[0].content.equals(large));
    assert.deepEqual(filesOf(await smtp.mailTo('cc@example.test')), ['all.txt: all']);
  });
});

async function postFiles({ get, csrf }, path, files, fields) {
  const body = new FormData();
  body.append('file', new Blob([listOf(1, 'Åsa', 3).content]), 'list.csv');
  for (const [name, content] of Object.entries(files)) body.append('eachFiles', new Blob([content]), name);
  for (const [name, value] of Object.entries({ page: 'News', attachEach: 'bills/{no}.txt', ...fields }))
    body.append(name, value);
  return (
    await get(`/api${path}`, { method: 'POST', body, headers: { cookie: 'user=sue', 'x-csrf-token': await csrf() } })
  ).json();
}

test('the form takes a zip file and loose files, and a test has the file of the person who is previewed', async (t) => {
  const { as, smtp } = await openSite(t);
  const zip = zipSync({
    'bills/padding.bin': [randomBytes(500_000), { level: 0 }],
    ...{ 'bills/1.txt': strToU8('one'), 'bills/Åsa.txt': strToU8('two'), '__MACOSX/bills/._1.txt': strToU8('junk') },
  });
  const files = { 'Bills.ZIP': zip, '3.txt': 'three' };
  const draft = await postFiles(as('sue'), '/drafts', files);
  await as('sue').api(`/drafts/${draft.id}/test`, { as: 'p1@example.test' });
  assert.deepEqual(filesOf(await smtp.mailTo('sue@example.test')), ['Åsa.txt: two']);
  const { id } = await postFiles(as('sue'), '/mailings', files);
  const mails = await Promise.all([0, 1, 2].map((index) => smtp.mailTo(`p${index}@example.test`)));
  assert.deepEqual(mails.flatMap(filesOf), ['1.txt: one', 'Åsa.txt: two', '3.txt: three']);
  assert.match(await as('sue').text(`/mailings/${id}/copies/2`), /Åsa\.txt/);
});

test('a form never reads a folder on the server, and a broken zip file queues nothing', async (t) => {
  const { as, pagepost } = await openSite(t, { limits: { unpackedBytes: 1000 } });
  const refusal = async (files, fields) => (await postFiles(as('sue'), '/mailings', files, fields)).error.message;
  assert.match(
    await refusal({}, { attachEach: join(folderOf({ '1.txt': 'x' }), '{no}.txt') }),
    /Choose the personal files/,
  );
  assert.match(await refusal({ '1.txt': 'x' }, { attachEach: '' }), /Say how the personal files are named/);
  assert.match(await refusal({ 'a.zip': 'not a zip' }), /a\.zip cannot be read/);
  assert.match(await refusal({ 'a.zip': zipSync({ '1.txt': new Uint8Array(1001) }) }), /unpacks to too many bytes/);
  const damaged = Buffer.from(zipSync({ '1.txt': [strToU8('invoice'), { level: 0 }] }));
  damaged.write('X', damaged.indexOf('invoice'));
  assert.match(await refusal({ 'a.zip': damaged }), /1\.txt cannot be read: it is damaged/);
  for await (const mailing of pagepost.mailings()) assert.fail(mailing.subject);
});
