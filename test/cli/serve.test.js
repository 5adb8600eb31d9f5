import assert from 'node:assert/strict';
import { once } from 'node:events';
import { get } from 'node:http';
import { test } from 'node:test';
import { serve } from '../support/cli.js';
import { EXAMPLE } from '../support/scratch.js';

test('the printed link signs in, and nothing else does', async (t) => {
  const { url, signInUrl } = await serve(t, ['--wiki', EXAMPLE]);
  const page = async (path, cookie = '') => {
    const response = await fetch(url + path, { headers: { cookie } });
    return `${response.status} ${await response.text()}`;
  };
  assert.doesNotMatch(await page('Newsletter'), /Email this page/);
  for (const path of ['Committee%20minutes', 'users.yaml', 'pagepost.json', 'mailbox.mbox', '..%2Fpackage.json'])
    assert.match(await page(path), /^404/);
  for (const path of ['email/compose', '?token=wrong']) assert.match(await page(path), /^403/);

  const [cookie] = (await fetch(signInUrl, { redirect: 'manual' })).headers.get('set-cookie').split(';');
  assert.equal((await page('Committee%20minutes', cookie)).match(/>Email this page</g).length, 2);
  assert.match(await page('images/bay.svg'), /^200 <svg/);
  const [response] = await once(get(url, { headers: { cookie, host: 'rebound.example.test' } }), 'response');
  assert.equal(response.resume().statusCode, 421);
});

test('behind a proxy, the user comes from its header', async (t) => {
  const { url, signInUrl } = await serve(t, [
    '--wiki',
    EXAMPLE,
    '--user-header',
    'X-Remote-User',
    '--base-url',
    'https://wiki.example.test/club',
  ]);
  const page = async (user) => (await fetch(`${url}Newsletter`, { headers: { 'x-remote-user': user } })).text();
  assert.match(await page('sam@example.test'), /href="\/club\/email\/compose\?page/);
  assert.doesNotMatch(await page('Rita Roe'), /Email this page/);
  assert.equal(signInUrl, null);
});
