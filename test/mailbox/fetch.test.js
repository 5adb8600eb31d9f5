import assert from 'node:assert/strict';
import { createServer } from 'node:net';
import { describe, test } from 'node:test';
import { commandLine } from '../support/cli.js';
import { NO_DOVECOT, startDovecot } from '../support/dovecot.js';
import { letterFrom } from '../support/mail.js';
import { onEachDatabase, sharedMariadb } from '../support/mariadb.js';
import { startTokenServer } from '../support/oauth.js';
import { openSite } from '../support/pagepost.js';
import { folderOf, listen, until } from '../support/scratch.js';

const numbered = (number, body) => letterFrom('rita@example.test', `Number ${number}`, body);
const mariadb = sharedMariadb();

async function withServer(t, scheme, options, more) {
  const server = await startDovecot(t);
  const mailbox = server.options(scheme, more);
  const { api, get } = (await openSite(t, { ...options, mailbox })).as('ada');
  const subjects = async (folder = 'inbox') =>
    (await api(`/mailbox?folder=${folder}`)).messages.map(({ subject }) => subject).sort();
  return { server, mailbox, api, get, subjects, check: () => api('/mailbox/check', {}) };
}

for (const protocol of ['imap', 'pop3']) {
  describe(protocol, { skip: NO_DOVECOT }, () => {
    onEachDatabase((empty) => {
      test('each message is stored once, byte for byte, through new ids and an emptied Trash', async (t) => {
        const { server, api, get, subjects, check } = await withServer(t, protocol, await empty());
        const awkward = Buffer.from(numbered(1, '.\r\n..dots\r\nsm\xf6rg\xe5s'), 'latin1');
        for (const raw of [awkward, numbered(2)]) server.deliver(raw);
        assert.deepEqual([(await check()).stored, (await check()).stored], [2, 0]);
        const { id } = (await api('/mailbox?search=dots')).messages[0];
        assert.deepEqual(Buffer.from(await (await get(`/mailbox/${id}/original`)).arrayBuffer()), awkward);

        await api('/mailbox/delete', { ids: [id] });
        await api('/mailbox/empty', {});
        server.renumber();
        server.deliver(numbered(3));
        const { stored, error } = await check();
        assert.deepEqual(
          [stored, error, await subjects(), await subjects('trash')],
          [1, '', ['Number 2', 'Number 3'], []],
        );
        assert.deepEqual(
          server.messages().map((name) => /:2,.*S/.test(name) && protocol === 'imap'),
          [false, false, false],
        );
      });

      test('a fetch that is killed, and two at once, store each message once and delete none early', async (t) => {
        const place = await empty();
        const { server, mailbox, api } = await withServer(t, protocol, place, { deleteFetched: true });
        for (let number = 0; number < 150; number++) server.deliver(numbered(number));
        const cli = commandLine(t, { ...place, mailbox });
        const { child, ended } = cli.start(['mailbox', 'fetch']);
        await until(async () => (await api('/mailbox')).total > 0);
        child.kill('SIGKILL');
        await ended;
        await Promise.all([cli.run('mailbox', 'fetch'), cli.run('mailbox', 'fetch')]);
        assert.deepEqual([(await api('/mailbox')).total, server.messages()], [150, []]);
      });
    }, mariadb);

    test('over implicit TLS, a message that is too large or broken is listed as such, and stays on the server until it fits', async (t) => {
      const place = { data: folderOf() };
      const { server, mailbox, api, check } = await withServer(t, `${protocol}s`, place, {
        messageBytes: 5000,
        deleteFetched: true,
      });
      for (const raw of [numbered(1, 'x\r\n'.repeat(5000)), '\xff\xfe not mail', numbered(3)]) server.deliver(raw);
      assert.deepEqual([(await check()).stored, (await check()).stored, server.messages().length], [3, 0, 1]);
      assert.match(
        (await api('/mailbox')).messages
          .map(({ subject, problem }) => `${subject}:${problem}`)
          .sort()
          .join('\n'),
        /^:.*broken.*\nNumber 1:.*over the limit.*\nNumber 3:$/,
      );

      await commandLine(t, { ...place, mailbox: { ...mailbox, messageBytes: 50_000 } }).run('mailbox', 'fetch');
      assert.deepEqual(
        [(await api('/mailbox?search=number 1')).messages.map(({ problem }) => problem), server.messages()],
        [[''], []],
      );
    });

    test('a wrong password and an untrusted certificate are shown as the last check', async (t) => {
      for (const [more, error] of [
        [{ password: 'wrong' }, /Authentication failed/],
        [{ caFile: undefined }, /self-signed/],
      ]) {
        const { api, check } = await withServer(t, protocol, {}, more);
        await check();
        assert.match((await api('/mailbox')).lastCheck.error, error);
      }
    });

    test('it logs in with OAuth2, and fetches on a timer', async (t) => {
      const tokens = await startTokenServer(t, 'microsoft');
      const server = await startDovecot(t, `${tokens.origin}/info`);
      const oauth = {
        work: {
          provider: 'microsoft',
          grant: 'client',
          tenant: 'club',
          clientId: 'app',
          clientSecret: 'app-secret',
          ...tokens.urls,
        },
      };
      const { api } = (
        await openSite(t, {
          oauth,
          mailbox: server.options(protocol, { password: undefined, oauth: 'work', checkSeconds: 0.2 }),
        })
      ).as('ada');
      assert.equal((await until(async () => (await api('/mailbox')).lastCheck)).error, '');
      server.deliver(numbered(1));
      await until(async () => (await api('/mailbox')).total === 1);
      assert.equal(tokens.requests, 1);
    });

    test('a server that never answers delays no screen, and the check ends with an error', async (t) => {
      const mailbox = {
        url: `${protocol}://u:p@127.0.0.1:${await listen(t, createServer())}`,
        timeoutSeconds: 2,
        checkSeconds: 0,
      };
      const { api, post } = (await openSite(t, { mailbox })).as('ada');
      await post('/mailbox/check');
      assert.equal((await api('/mailbox')).checking, true);
      assert.match((await until(async () => (await api('/mailbox')).lastCheck)).error, /No answer|greeting|time/i);
    });
  });
}
