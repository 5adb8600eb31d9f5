import assert from 'node:assert/strict';
import { createServer } from 'node:http';
import { test } from 'node:test';
import { Renderer } from '#plugin/letter/renderer.js';
import { open, openSite } from '../support/pagepost.js';
import { useOwnRenderer } from '../support/renderer.js';
import { listen } from '../support/scratch.js';

test('a render past its time limit is stopped with a clear error', async (t) => {
  useOwnRenderer(t);
  const files = {
    'Big.html': '<div><p>x</p>'.repeat(150).concat('</div>'.repeat(150)).repeat(150),
    'EmailPage.css': `${'* '.repeat(40)}q, :has(* * * * q){color:red}`.repeat(300),
  };
  const { pagepost } = await open(t, { files, limits: { renderSeconds: 1 } });
  await assert.rejects(pagepost.send({ page: 'Big', to: 'a@example.test' }), {
    code: 'limit',
    message: /limits\.renderSeconds/,
  });
});

test('an address that a page names is never requested', async (t) => {
  useOwnRenderer(t);
  let requests = 0;
  const origin = `http://127.0.0.1:${await listen(
    t,
    createServer((_request, response) => response.end(String(++requests))),
  )}`;
  const svg = `<svg xmlns="http://www.w3.org/2000/svg" width="9" height="9"><image href="${origin}/c.png" width="9" height="9"/></svg>`;
  const files = {
    'News.html': `<link rel="stylesheet" href="${origin}/a.css"><style>@import "${origin}/b.css";</style><img src="${origin}/a.png">${svg}`,
    'News.md': '',
  };
  const { deliver } = await open(t, { files });
  assert.equal((await deliver({ page: 'News.html', to: 'a@example.test' })).counts.sent, 1);
  assert.equal(requests, 0);
});

test('a page past the size limit is refused by name', async (t) => {
  const { pagepost } = await open(t, { limits: { pageBytes: 10 } });
  await assert.rejects(pagepost.send({ page: 'News', to: 'a@example.test' }), {
    code: 'limit',
    message: /limits\.pageBytes/,
  });
});

test('the renderer is started when a sender is shown the link, and not for anyone else', async (t) => {
  const warmUp = t.mock.method(Renderer.prototype, 'warmUp');
  const { pagepost, as } = await openSite(t);
  const started = [];
  for (const user of ['mia', 'sue']) {
    await pagepost.pageLinks({ headers: { cookie: `user=${user}` } }, 'News');
    await as(user).api('/session');
    started.push(warmUp.mock.callCount());
  }
  assert.deepEqual(started, [0, 2]);
});
