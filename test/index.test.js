import assert from 'node:assert/strict';
import { createRequire } from 'node:module';
import { test } from 'node:test';
import { open } from './support/pagepost.js';

test('the exports are these and no more', async (t) => {
  const names = async (path) => Object.keys(await import(path));
  assert.deepEqual(await names('pagepost'), ['PagepostError', 'createPagepost', 'folderHost', 'memoryTransport']);
  assert.deepEqual(await Promise.all(['pagepost/mediawiki', 'pagepost/site', 'pagepost/contract'].map(names)), [
    ['mediawikiHost'],
    ['siteHost'],
    ['hostChecks'],
  ]);
  const methods =
    'router pageLinks send preview sendMessage mailing mailings deliveries responses copy control series suppressions person mailbox doctor on drain close';
  assert.equal(Object.keys((await open(t)).pagepost).join(' '), methods);
});

test('require() works too', () => {
  assert.equal(typeof createRequire(import.meta.url)('pagepost').createPagepost, 'function');
});

test('a mistake in the options names the option', async (t) => {
  const mistakes = [
    [{ host: {} }, /"host"/],
    [{ baseUrl: 'wiki.example.test' }, /"baseUrl"/],
    [{ from: undefined }, /"from": it is required/],
    [{ retry: { attempts: 0 } }, /"retry\.attempts"/],
    [{ alowAllUsers: true }, /Did you mean "allowAllUsers"/],
    [{ mode: 'reroute' }, /"modeAddresses"/],
    [{ layout: '/nonexistent.hbs' }, /"layout"/],
    [{ dkim: { domain: 'example.test', selector: 'a', privateKeyFile: '/nonexistent.pem' } }, /"dkim\.privateKeyFile"/],
    [
      { transports: { a: { type: 'smtp', host: 'mail.example.test', user: 'u', password: 'p', tls: 'none' } } },
      /"transports\.a".*unencrypted/,
    ],
  ];
  for (const [options, message] of mistakes) await assert.rejects(open(t, options), { code: 'bad-option', message });
});
