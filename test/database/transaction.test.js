import assert from 'node:assert/strict';
import { test } from 'node:test';
import { Database } from '#plugin/database/database.js';
import { UnexpectedRows } from '#plugin/database/engine.js';
import { UsualReads } from '#plugin/database/transaction.js';
import { onEachDatabase } from '../support/mariadb.js';
import { cleanUp, folderOf } from '../support/scratch.js';

const insert = (db, name, value = name) => db.insertInto('settings').values({ name, value }).compile();
const read = async (db, name) =>
  (await db.selectFrom('settings').select('value').where('name', '=', name).executeTakeFirst())?.value;

onEachDatabase((empty) => {
  async function openDatabase(t) {
    const database = await Database.open({ data: folderOf(), tablePrefix: 'pp_', ...(await empty()) }, 30);
    cleanUp(t, () => database.close());
    return database;
  }

  test('a deferred change is seen by the next read, is committed, and stays text', async (t) => {
    const database = await openDatabase(t);
    const text = "?'; delete from pp_settings; -- \\";
    const seen = await database.transaction(async (db) => {
      database.defer(db, insert(db, 'a', text));
      const value = await read(db, 'a');
      database.defer(db, insert(db, 'b', text));
      database.defer(db, insert(db, 'c'));
      return value;
    });
    assert.deepEqual([seen, await database.setting('b'), await database.setting('c')], [text, text, 'c']);
  });

  test('a deferred change that fails leaves nothing committed', async (t) => {
    const database = await openDatabase(t);
    const twice = database.transaction(async (db) => {
      for (const name of ['a', 'a', 'b']) database.defer(db, insert(db, name));
    });
    await assert.rejects(twice, /duplicate|unique/i);
    assert.deepEqual([await database.setting('a'), await database.setting('b')], [undefined, undefined]);
  });

  test('a deferred change that affects other rows than expected leaves nothing committed', async (t) => {
    const database = await openDatabase(t);
    await database.setSetting('a', 'old');
    function changeExpecting(expectedRows, hints) {
      return database.transaction(async (db) => {
        const change = db.updateTable('settings').set({ value: 'new' }).where('name', 'in', ['a', 'z']).compile();
        database.defer(db, insert(db, 'b'));
        database.defer(db, { ...change, expectedRows });
      }, hints);
    }
    for (const hints of [{}, { now: 1 }]) {
      for (const wrong of [0, 2]) await assert.rejects(changeExpecting(wrong, hints), UnexpectedRows);
    }
    assert.deepEqual([await database.setting('a'), await database.setting('b')], ['old', undefined]);
    await changeExpecting(1, { now: 1 });
    assert.deepEqual([await database.setting('a'), await database.setting('b')], ['new', 'b']);
  });

  test('the usual reads are never stale, whatever a transaction does first', async (t) => {
    const database = await openDatabase(t);
    const usual = new UsualReads();
    const readAfter = (step) => database.transaction(async (db) => [await step(db), await read(db, 'a')][1], { usual });
    for (const value of ['1', '2', '3']) {
      await database.setSetting('a', value);
      assert.equal(await readAfter(() => {}), value);
    }
    assert.equal(usual.expected.length, 1);
    const change = (db) => db.updateTable('settings').set({ value: '4' }).where('name', '=', 'a').compile();
    assert.equal(await readAfter((db) => database.defer(db, change(db))), '4');
  });
});
