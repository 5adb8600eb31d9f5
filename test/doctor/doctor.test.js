import assert from 'node:assert/strict';
import { test } from 'node:test';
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
