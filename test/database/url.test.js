import assert from 'node:assert/strict';
import { describe, test } from 'node:test';
import { connectionTo } from '#plugin/base/mysql-url.js';
import { readRows } from '#plugin/host/sql.js';
import { NO_MARIADB, SERVER_NAME, sharedMariadb } from '../support/mariadb.js';
import { open } from '../support/pagepost.js';
import { all, freePort } from '../support/scratch.js';

const mariadb = sharedMariadb();
const PASSWORD = 'p%a#s/s?w@o:r d';
let accounts = 0;

/** The URL of a database with an account that has never logged in, so that the server has nothing cached for it. */
async function newAccount() {
  const server = await mariadb();
  const url = new URL(await server.newDatabase());
  url.username = `user${++accounts}`;
  url.password = encodeURIComponent(PASSWORD);
  const account = `${url.username}@localhost`;
  await server.query(
    `create user ${account} identified by '${PASSWORD}'; grant all on ${url.pathname.slice(1)}.* to ${account}`,
  );
  return url.href;
}

describe(`an account with a password, on ${SERVER_NAME}`, { skip: NO_MARIADB }, () => {
  test('holds the outbox', async (t) => {
    const { deliver } = await open(t, { database: await newAccount() });
    assert.equal((await deliver({ groups: 'members' })).counts.sent, 2);
  });

  test("reads a site's people", async () => {
    assert.deepEqual(await all(readRows(await newAccount(), "select 'Mia' as name")), [{ name: 'Mia' }]);
  });

  if (SERVER_NAME === 'MySQL') {
    test("is told what to add to its URL, where the server's key is not trusted", async (t) => {
      const database = `${await newAccount()}?allowPublicKeyRetrieval=false`;
      const message = /only over TLS\. Add \?ssl=.* trust the network\.$/;
      await assert.rejects(open(t, { database }), { code: 'database', message });
      await assert.rejects(all(readRows(database, 'select 1')), { code: 'host', message });
    });
  }
});

test("a server's key is trusted unasked on loopback alone", () => {
  const hosts = ['localhost', '127.0.0.1', '[::1]', 'db.example.test', '192.0.2.1', '127.example.test'];
  assert.deepEqual(
    hosts.filter((host) => connectionTo(`mysql://user:secret@${host}/wiki`).allowPublicKeyRetrieval),
    ['localhost', '127.0.0.1', '[::1]'],
  );
});

test('a password that breaks the URL is explained, and not shown', async (t) => {
  for (const password of ['secret%', 'secret#', 'secret/', 'secret?']) {
    const database = `mysql://user:${password}@127.0.0.1:${await freePort()}/wiki`;
    const message = /^(?!.*secret).*(percent-encoded|write % as %25)/s;
    await assert.rejects(open(t, { database }), { message });
    await assert.rejects(all(readRows(database, 'select 1')), { message });
  }
});

test("a cause's own full stop is not doubled", async (t) => {
  const database = { getConnection: (done) => done(new Error('Pool is closed.')) };
  await assert.rejects(open(t, { database }), { message: /cannot be opened: Pool is closed\.$/ });
});
