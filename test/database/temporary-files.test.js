// Slow: it queues 100,000 recipients, and needs a process in which SQLite has not run yet.

import assert from 'node:assert/strict';
import { mkdirSync, readdirSync, readlinkSync } from 'node:fs';
import { join } from 'node:path';
import { before, test } from 'node:test';
import Sqlite from 'better-sqlite3';
import { openTemporaryDatabase } from '#plugin/audience/temporary-database.js';
import { readRows } from '#plugin/host/sql.js';
import { countsOf, open } from '../support/pagepost.js';
import { addresses, all, fileOf, folderOf } from '../support/scratch.js';

// Making the temporary folders read-only takes privileges. SQLite is just as unable to create a file in a folder whose
// path is over its limit of 512 bytes. It reads this variable once, when it opens its first database.
process.env.SQLITE_TMPDIR = join(folderOf(), ...Array(3).fill('x'.repeat(200)));
mkdirSync(process.env.SQLITE_TMPDIR, { recursive: true });

const FILL = 'create table big as select zeroblob(20000000)';

before(() => assert.throws(() => new Sqlite('').exec(FILL), Sqlite.SqliteError));

test('with no temporary files, a list of 100,000 is queued and cancelled, and leaves nothing behind', async (t) => {
  const { pagepost, options } = await open(t, { outbox: { worker: false } });
  const rows = addresses(100_000).map((email, index) => `${email},Member ${index}`);
  const file = { name: 'list.csv', content: ['email,name', ...rows].join('\n') };
  const mailing = await pagepost.send({ page: 'News', file });
  assert.deepEqual(countsOf(mailing), { queued: 100_000 });
  assert.deepEqual(countsOf(await pagepost.control(mailing.id, 'cancel')), { skipped: 100_000 });
  await pagepost.close();
  assert.deepEqual(readdirSync(options.data), ['pagepost.sqlite']);
});

test('a list spills into a file in the data folder that a crash cannot leave there', {
  skip: process.platform !== 'linux' && 'it looks in /proc',
}, async () => {
  const data = join(folderOf(), 'data');
  const { database, close } = await openTemporaryDatabase(data);
  database.exec(FILL);
  const openFiles = readdirSync('/proc/self/fd').flatMap((name) => {
    try {
      return readlinkSync(`/proc/self/fd/${name}`);
    } catch {
      return [];
    }
  });
  assert.equal(openFiles.filter((path) => path.startsWith(data)).length, 1);
  assert.deepEqual(readdirSync(data), []);
  close();
});

test('it stays in memory if the data folder cannot be written either', async () => {
  const { database, close } = await openTemporaryDatabase(join(fileOf('file', ''), 'data'));
  assert.deepEqual([database.memory, database.exec(FILL).prepare('select count(*) from big').pluck().get()], [true, 1]);
  close();
});

test("a large sort in the host's own database works", async () => {
  const file = join(folderOf(), 'wiki.sqlite');
  new Sqlite(file).exec('create table users (name)').close();
  const sql = `with recursive n(i) as (select 1 union all select i + 1 from n where i < 300)
    select i, hex(zeroblob(50000)) as padding from n order by -i`;
  const rows = await all(readRows(file, sql));
  assert.deepEqual([rows.length, rows[0].i], [300, '300']);
});
