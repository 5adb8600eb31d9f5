import assert from 'node:assert/strict';
import { describe, test } from 'node:test';
import { createConnection } from 'mysql2/promise';
import { NO_MARIADB, SERVER_NAME, startMariadb } from '../support/mariadb.js';
import { open } from '../support/pagepost.js';
import { cleanUp, until } from '../support/scratch.js';

describe(`on a ${SERVER_NAME} that has a binary log`, { skip: NO_MARIADB }, () => {
  test('its settings and its locks', async (t) => {
    const server = await startMariadb('--log-bin=binlog', '--server-id=1', '--binlog-format=STATEMENT');
    cleanUp(t, server.kill);
    const setFormat = (format) => server.query(`set global binlog_format = ${format}`);
    const refusal = { code: 'database', message: /binlog_format must be ROW or MIXED/ };

    await t.test('a log by statement is refused with the formats that work, and they do', async (t) => {
      for (const format of ['MIXED', 'ROW']) {
        const database = await server.newDatabase();
        await setFormat('STATEMENT');
        await assert.rejects(open(t, { database }), refusal);
        await setFormat(format);
        const { deliver } = await open(t, { database });
        assert.equal((await deliver({ to: 'a@example.test', text: 'Hello' })).counts.sent, 1);
      }
    });

    await t.test('it is refused at the start for a database that is already set up, too', async (t) => {
      await setFormat('ROW');
      const { pagepost, reopen } = await open(t, { database: await server.newDatabase() });
      await pagepost.close();
      await setFormat('STATEMENT');
      await assert.rejects(reopen(), refusal);
    });

    await t.test('a migration waits for the lock that release 0.1.0 takes', async (t) => {
      await setFormat('ROW');
      await server.query('create database wiki');
      const database = `mysql://root@127.0.0.1:${server.port}/wiki`;
      const older = await createConnection(database);
      cleanUp(t, () => older.destroy());
      // What md5(concat(database(), '/', 'pagepost_')) gives.
      await older.query("select get_lock('bbcf0b6517ef5235c0c853d75b00df3a', 0)");
      const opening = open(t, { database });
      const isWaiting = ({ State }) => State === 'User lock';
      await until(async () => (await server.query('show processlist')).some(isWaiting));
      assert.deepEqual(await server.query('show tables', 'wiki'), []);
      await older.end();
      await opening;
    });
  });
});
