import assert from 'node:assert/strict';
import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, test } from 'node:test';
import { identity, NO_OPENSSL } from '../support/keys.js';
import { startTokenServer } from '../support/oauth.js';
import { countsOf, open, openSite } from '../support/pagepost.js';
import { addresses, fileOf } from '../support/scratch.js';
import { refusal, startSmtp } from '../support/smtp.js';
import { startUnrulySmtp } from '../support/unruly-smtp.js';

const HELLO = { to: addresses(20), text: 'Hello' };
const APP = { clientId: 'app', clientSecret: 'app-secret' };

async function siteWith(t, account, cert) {
  const tokens = await startTokenServer(t, account.provider, cert);
  const onAuth = ({ username, accessToken }, _session, done) =>
    done(username === 'wiki@example.test' && tokens.access.has(accessToken) ? null : refusal('535 5.7.3 Bad token'), {
      user: username,
    });
  const server = await startSmtp(t, { authOptional: false, allowInsecureAuth: true, authMethods: ['XOAUTH2'], onAuth });
  const transports = { main: { type: 'smtp', url: server.url, user: 'wiki@example.test', oauth: 'work' } };
  const site = await openSite(t, { transports, oauth: { work: { ...account, ...tokens.urls } } });
  /** Goes to the provider as the admin, and gives the path that it sends them back to. */
  async function consent() {
    const out = (await site.as('ada').post('/oauth/connect', { account: 'work' })).headers.get('location');
    return (await fetch(out, { redirect: 'manual' })).headers.get('location').slice(site.url.length);
  }
  return { ...site, tokens, consent };
}

describe('grants that need nobody', { skip: NO_OPENSSL }, () => {
  const accounts = {
    "Microsoft's client credentials with a secret": () => ({
      provider: 'microsoft',
      grant: 'client',
      tenant: 'club',
      ...APP,
    }),
    "Microsoft's client credentials with a certificate": ({ certificateFile, privateKeyFile }) => ({
      provider: 'microsoft',
      grant: 'client',
      tenant: 'club',
      clientId: 'app',
      certificateFile,
      privateKeyFile,
    }),
    "Google's service account": ({ key }) => ({
      provider: 'google',
      serviceAccountFile: fileOf(
        'key.json',
        JSON.stringify({ client_email: 'robot@example.test', private_key: String(key), private_key_id: '1' }),
      ),
    }),
  };
  for (const [name, accountFor] of Object.entries(accounts)) {
    test(`${name}: all connections share one token`, async (t) => {
      const keys = identity('app@example.test');
      const { deliver, tokens } = await siteWith(t, accountFor(keys), keys.cert);
      assert.deepEqual([countsOf(await deliver(HELLO)), tokens.requests], [{ sent: 20 }, 1]);
    });
  }
});

for (const account of [
  { provider: 'microsoft', tenant: 'club', ...APP },
  { provider: 'google', ...APP },
]) {
  test(`${account.provider}: "Connect" starts the mail, rotated tokens are kept, and a revoked one says what to do`, async (t) => {
    const { pagepost, deliver, report, as, consent, tokens, reopen, options, logged } = await siteWith(t, account);
    const { id } = await deliver(HELLO);
    assert.match((await as('ada').api(`/mailings/${id}`)).waiting.reason, /not connected.*press "Connect"/);
    assert.equal((await as('ada').get(await consent())).status, 303);
    await pagepost.drain();
    assert.deepEqual(countsOf(await report(id)), { sent: 20 });
    await pagepost.close();

    for (const requests of [2, 3]) {
      const next = await reopen();
      assert.deepEqual([countsOf(await next.deliver(HELLO)), tokens.requests], [{ sent: 20 }, requests]);
      await next.pagepost.close();
    }
    for (const file of readdirSync(options.data))
      assert.ok(!readFileSync(join(options.data, file)).includes([...tokens.refresh][0]));

    tokens.refresh.clear();
    assert.deepEqual(countsOf(await (await reopen()).deliver(HELLO)), { queued: 20 });
    assert.match(logged.at(-1), /revoked.*press "Connect"/);
  });
}

test("a consent with another's state is refused", async (t) => {
  const { as, consent, tokens } = await siteWith(t, { provider: 'google', ...APP });
  assert.equal((await as('ada').get((await consent()).replace(/state=.{8}/, 'state=AAAAAAAA'))).status, 403);
  assert.equal(tokens.requests, 0);
});

for (const provider of ['microsoft', 'google']) {
  test(`${provider}: "Connect" asks which account, and suggests the transport's`, async (t) => {
    const { as } = await siteWith(t, { provider, ...APP, ...(provider === 'microsoft' && { tenant: 'club' }) });
    const { searchParams } = new URL(
      (await as('ada').post('/oauth/connect', { account: 'work' })).headers.get('location'),
    );
    assert.match(searchParams.get('prompt'), /select_account/);
    assert.equal(searchParams.get('login_hint'), 'wiki@example.test');
  });
}

test('a token that is refused with no challenge is replaced at once', async (t) => {
  const account = { provider: 'microsoft', grant: 'client', tenant: 'club', ...APP };
  const tokens = await startTokenServer(t, 'microsoft');
  const { url } = await startUnrulySmtp(t, (stage) => {
    if (stage === 'EHLO') return '250-Hello\r\n250 AUTH XOAUTH2';
    if (stage === 'AUTH') return tokens.requests < 2 ? '535 5.7.3 Authentication unsuccessful' : '235 Welcome';
  });
  const transports = { main: { type: 'smtp', url, user: 'wiki@example.test', oauth: 'work' } };
  const { deliver } = await open(t, { transports, oauth: { work: { ...account, ...tokens.urls } } });
  assert.deepEqual([countsOf(await deliver(HELLO)), tokens.requests], [{ sent: 20 }, 2]);
});
