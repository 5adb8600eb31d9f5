import assert from 'node:assert/strict';
import { test } from 'node:test';
import cookieParser from 'cookie-parser';
import csurf from 'csurf';
import express from 'express';
import { commandLine } from '../support/cli.js';
import { dkimKey } from '../support/dkim.js';
import { startDns } from '../support/dns.js';
import { openSite } from '../support/pagepost.js';
import { freePort } from '../support/scratch.js';

const results = ({ findings }) => Object.fromEntries(findings.map(({ check, result }) => [check, result]));

test('a sound set-up passes, and a test mail arrives', async (t) => {
  const { dkim, record } = dkimKey();
  const dnsServers = await startDns(t, {
    'example.test': ['other', 'v=spf1 mx -all'],
    'one._domainkey.example.test': record,
    '_dmarc.example.test': 'v=DMARC1; p=none',
  });
  const { as, smtp, options, origin } = await openSite(t, { dkim, dnsServers });
  const expected = { database: 'pass', transport: 'pass', address: 'warn', spf: 'pass', dkim: 'pass', dmarc: 'pass' };
  assert.deepEqual(results(await as('ada').api('/status', {})), expected);

  const { status, json } = await commandLine(t, {
    dkim,
    dnsServers,
    data: options.data,
    smtp: smtp.url,
    baseUrl: origin,
  }).start(['doctor', '--send-to', 'a@example.test', '--json']).ended;
  assert.deepEqual(
    [status, results(json), smtp.recipients()],
    [0, { ...expected, 'test-mail': 'pass' }, ['a@example.test']],
  );
});

test('each failure says what to do', async (t) => {
  const dnsServers = await startDns(t, {
    'example.test': ['v=spf1 a -all', 'v=spf1 mx -all'],
    'one._domainkey.example.test': dkimKey().record,
  });
  const nowhere = `127.0.0.1:${await freePort()}`;
  const options = {
    dkim: dkimKey().dkim,
    dnsServers,
    smtp: `smtp://${nowhere}`,
    baseUrl: `http://${nowhere}`,
    mailbox: { url: `imap://u:p@${nowhere}` },
  };
  const { status, json } = await commandLine(t, options).start(['doctor', '--json']).ended;
  const failed = json.findings.filter(({ result }) => result === 'fail');
  assert.deepEqual(
    [status, failed.map(({ check }) => check)],
    [1, ['transport', 'mailbox', 'address', 'spf', 'dkim', 'dmarc']],
  );
  assert.match(
    failed.map(({ advice }) => advice).join('\n'),
    /host and the port.*\n.*\n.*baseUrl.*\nMerge.*\n.*v=DKIM1.*\n.*v=DMARC1/,
  );
  assert.deepEqual(results(await commandLine(t, { database: `mysql://u@${nowhere}/x` }).json('doctor')), {
    database: 'fail',
  });
});

test("a host's CSRF check before the router is warned of, and both remedies in the guide work", async (t) => {
  const dnsServers = await startDns(t, {});
  const check = csurf({ cookie: true });
  const exempting = (request, response, next) =>
    request.path.startsWith('/email/') ? next() : check(request, response, next);
  const newApp = () => express().set('env', 'test').use(cookieParser(), express.urlencoded());
  async function visit(mount) {
    const { pagepost, deliver, smtp } = await openSite(t, { dnsServers, mount });
    const finding = (await pagepost.doctor()).findings.find(({ check }) => check === 'address');
    await deliver({ groups: ['racers'] });
    const { url } = (await smtp.mailTo('ned@example.test')).headers.get('list').unsubscribe;
    const body = new URLSearchParams({ 'List-Unsubscribe': 'One-Click' });
    return { status: (await fetch(url, { method: 'POST', body })).status, ...finding };
  }

  const behind = await visit((router) => newApp().use(check).use('/email', router));
  assert.deepEqual([behind.status, behind.result], [403, 'warn']);
  assert.match(behind.detail, /one-click unsubscribe POST is refused \(status 403\)/);
  assert.match(behind.advice, /Mount the router before any CSRF check.*exempt its path/);

  for (const mount of [
    (router) => newApp().use('/email', router).use(check),
    (router) => newApp().use(exempting).use('/email', router),
  ]) {
    const { status, detail } = await visit(mount);
    assert.equal(status, 200);
    assert.match(detail, /works only on this machine/);
  }
});
