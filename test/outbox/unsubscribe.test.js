import assert from 'node:assert/strict';
import { createServer } from 'node:http';
import { test } from 'node:test';
import express from 'express';
import { onEachDatabase } from '../support/mariadb.js';
import { open, openSite } from '../support/pagepost.js';
import { all, listen } from '../support/scratch.js';

const post = (url, fields) => fetch(url, { method: 'POST', body: new URLSearchParams(fields), redirect: 'manual' });
const linkIn = (mail) => mail.headers.get('list')?.unsubscribe.url;

test('bulk mail has the one-click headers and a link, unless it is a must-read, and a few typed addresses have none', async (t) => {
  const { deliver, smtp } = await open(t);
  await deliver({ groups: 'racers' });
  const mail = await smtp.mailTo('ned@example.test');
  assert.match(String(smtp.messages[0].raw), /^List-Unsubscribe-Post: List-Unsubscribe=One-Click\r$/m);
  for (const part of [mail.html, mail.text]) assert.ok(part.includes(linkIn(mail)));
  assert.match(linkIn(mail), /^https:\/\/wiki\.example\.test\/email\/unsubscribe\/[\w-]+$/);
  for (const request of [{ groups: 'racers', unsubscribe: false }, { to: 'ned@example.test' }]) {
    await deliver(request);
    assert.doesNotMatch(String(smtp.messages.at(-1).raw), /unsubscribe/i);
  }
});

onEachDatabase((empty) => {
  test('only a POST unsubscribes, from this group or from everything, and it can be undone', async (t) => {
    const { pagepost, deliver, smtp } = await openSite(t, await empty());
    await deliver({ groups: 'racers' });
    const link = linkIn(await smtp.mailTo('ned@example.test'));
    const stopped = async () => (await all(pagepost.suppressions.list())).map(({ topic }) => topic);
    const gets = async (groups) =>
      (await pagepost.preview({ page: 'News', groups })).recipients.some(({ email }) => email === 'ned@example.test');

    for (const method of ['HEAD', 'GET']) assert.equal((await fetch(link, { method })).status, 200);
    assert.deepEqual(await stopped(), []);
    const multipart = new FormData();
    multipart.set('List-Unsubscribe', 'One-Click');
    assert.equal((await fetch(link, { method: 'POST', body: multipart })).status, 200);
    assert.equal((await post(link, { 'List-Unsubscribe': 'One-Click' })).status, 200);
    assert.deepEqual([await stopped(), await gets('racers'), await gets('members')], [['group:racers'], false, true]);
    await post(link, { choice: 'all' });
    assert.equal(await gets('members'), false);
    await post(link, { choice: 'undo' });
    assert.deepEqual(await stopped(), []);
  });

  test('a token survives a restart, and cannot be altered', async (t) => {
    const { pagepost, deliver, smtp, reopen } = await open(t, await empty());
    await deliver({ groups: 'racers' });
    const token = linkIn(await smtp.mailTo('ned@example.test'))
      .split('/')
      .at(-1);
    await pagepost.close();
    const port = await listen(t, createServer(express().use((await reopen()).pagepost.router)));
    const altered = token.slice(0, 30) + (token[30] === 'A' ? 'B' : 'A') + token.slice(31);
    assert.equal((await post(`http://127.0.0.1:${port}/unsubscribe/${altered}`)).status, 404);
    assert.equal((await post(`http://127.0.0.1:${port}/unsubscribe/${token}`)).status, 200);
  });

  test('suppressions are checked again just before each send', async (t) => {
    const { pagepost, smtp, report } = await open(t, { ...(await empty()), outbox: { worker: false } });
    const { id } = await pagepost.send({ page: 'News', groups: 'members' });
    await pagepost.suppressions.add('MIA@example.test');
    await pagepost.drain();
    assert.deepEqual(smtp.recipients(), ['ned@example.test']);
    assert.match((await report(id)).deliveries[0].reply, /admin has stopped/);
  });
});
