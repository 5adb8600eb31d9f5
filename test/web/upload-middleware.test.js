import assert from 'node:assert/strict';
import { rmSync } from 'node:fs';
import { describe, test } from 'node:test';
import busboy from 'busboy';
import express from 'express';
import fileUpload from 'express-fileupload';
import multer from 'multer';
import { openSite } from '../support/pagepost.js';
import { all, folderOf } from '../support/scratch.js';

const ORDER = /order of the middleware/;
const MINUTES = new File(['We met.'], 'minutes.txt', { type: 'text/plain' });
const PHOTO = new File([Buffer.from([0, 255, 13, 10, 200])], 'Ærø 港.bin');
const LIST = new File(['email,name\nlia@example.test,Lia'], 'list.csv');
const EMPTY_INPUT = new File([], '');

async function behind(t, middleware, options) {
  const site = await openSite(t, { mount: (router) => express().use(middleware).use('/email', router), ...options });
  const ada = site.as('ada');
  async function post(path, parts, csrf) {
    const body = new FormData();
    for (const [name, value] of [['csrf', csrf ?? (await ada.csrf())], ['page', 'News'], ...parts])
      body.append(name, value);
    return ada.get(path, { method: 'POST', body });
  }
  const send = async (parts, csrf) => (await post('/api/mailings', [['to', 'a@example.test'], ...parts], csrf)).json();
  return { post, send, ...site };
}

const attached = (...files) => files.map((file) => ['attachments', file]);

const READABLE = {
  'express-fileupload': () => fileUpload(),
  'express-fileupload with temporary files': () => fileUpload({ useTempFiles: true, tempFileDir: folderOf() }),
  'multer in memory': () => multer().any(),
  'multer on disk': () => multer({ dest: folderOf() }).any(),
  'multer with named fields': () => multer().fields([{ name: 'file' }, { name: 'attachments' }]),
  'express.raw': () => express.raw({ type: 'multipart/*' }),
};

for (const [name, middleware] of Object.entries(READABLE)) {
  describe(`behind ${name}`, () => {
    test('attachments and a list of recipients arrive as they were sent', async (t) => {
      const { send, smtp } = await behind(t, middleware());
      assert.equal((await send([['file', LIST], ...attached(MINUTES, PHOTO)])).error, undefined);
      const { attachments } = await smtp.mailTo('lia@example.test');
      assert.deepEqual(
        attachments.map(({ filename, content }) => [filename, content]),
        await Promise.all([MINUTES, PHOTO].map(async (file) => [file.name, Buffer.from(await file.arrayBuffer())])),
      );
    });

    test('empty file inputs are passed over, and the limits and the CSRF check hold', async (t) => {
      const { send } = await behind(t, middleware(), { limits: { fileBytes: 100 } });
      assert.equal((await send([['file', EMPTY_INPUT], ...attached(EMPTY_INPUT)])).kind, 'page');
      assert.match((await send(attached(new File(['x'.repeat(101)], 'big.txt')))).error.message, /limits\.fileBytes/);
      assert.match((await send(attached(...Array(51).fill(MINUTES)))).error.message, /At most 50 files/);
      assert.match((await send(attached(MINUTES), 'wrong')).error.message, /CSRF token/);
    });
  });
}

test("the one file of multer's single() is attached", async (t) => {
  const { send, smtp } = await behind(t, multer().single('attachments'));
  await send(attached(MINUTES));
  assert.equal(String((await smtp.mailTo('a@example.test')).attachments[0].content), 'We met.');
});

function keepingOnlyFields(request, _response, next) {
  if (!request.is('multipart')) return next();
  request.body = {};
  const parser = busboy({ headers: request.headers })
    .on('field', (name, value) => Object.assign(request.body, { [name]: value }))
    .on('file', (_name, content) => content.resume())
    .on('close', next);
  request.pipe(parser);
}

function removingFiles(request, _response, next) {
  for (const { path } of request.files ?? []) rmSync(path);
  next();
}

const LOSING = {
  'filters it out': () => multer({ fileFilter: (_request, _file, answer) => answer(null, false) }).any(),
  'cuts it short': () => fileUpload({ limits: { fileSize: 4 } }),
  'has removed it from the disk': () => [multer({ dest: folderOf() }).any(), removingFiles],
  'is of an unknown kind': () => keepingOnlyFields,
};

for (const [how, middleware] of Object.entries(LOSING)) {
  test(`a form with a file is refused if the host's parser ${how}, and one without is sent`, async (t) => {
    const { send, post, pagepost } = await behind(t, middleware());
    assert.match((await send(attached(MINUTES))).error.message, ORDER);
    const form = [['to', 'a@example.test'], ['action', 'send'], ['file', EMPTY_INPUT], ...attached(MINUTES)];
    const screen = await post('/compose', form);
    assert.equal(screen.status, 400);
    assert.match(await screen.text(), ORDER);
    assert.deepEqual(await all(pagepost.mailings()), []);
    assert.equal((await send([])).kind, 'page');
  });
}
