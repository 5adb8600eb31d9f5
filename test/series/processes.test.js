// Slow: each command is a new process.
import assert from 'node:assert/strict';
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { test } from 'node:test';
import { commandLine } from '../support/cli.js';
import { onEachDatabase, rowsOf, runSql, sharedMariadb } from '../support/mariadb.js';
import { addresses, fileOf, until } from '../support/scratch.js';
import { startSmtp } from '../support/smtp.js';

const RULE = ['--repeat', 'FREQ=WEEKLY;BYDAY=MO', '--at', '2099-03-01T09:00', '--time-zone', 'Europe/Oslo'];
const mariadb = sharedMariadb();

test('the command line sets a series up, runs it and shows the edit', async (t) => {
  const smtp = await startSmtp(t);
  const cli = commandLine(t, { smtp: smtp.url });
  const { id, state, next } = await cli.json(
    'send',
    'News',
    '--to',
    'al@example.test',
    ...RULE,
    '--only-if-changed',
    '--show-changes',
  );
  assert.deepEqual([state, next[0], next.length], ['active', '2099-03-02T08:00:00.000Z', 5]);
  assert.ok((await cli.json('series', 'run', id)).mailing);
  await cli.run('work', '--drain');
  assert.equal((await cli.json('series', 'run', id)).mailing, null);
  writeFileSync(join(cli.settings.wiki, 'News.md'), '# News\n\nDear {name|reader}, the pontoon is painted.');
  await cli.run('series', 'run', id);
  await cli.run('work', '--drain');
  assert.match((await smtp.mailTo('al@example.test')).text, /\[removed: mended\] \[new: painted\]/);
  assert.match(
    (await cli.run('series', 'pause', id)).stdout,
    /is paused\. Every week on Monday at 09:00 \(Europe\/Oslo\)/,
  );
  assert.equal((await cli.run('send', 'News', '--to', 'al@example.test', '--show-changes')).status, 2);
});

onEachDatabase((storage) => {
  test('a worker that is killed at any stage of a run leaves exactly one mailing for it', async (t) => {
    const place = await storage();
    const cli = commandLine(t, { ...place, mode: 'block', outbox: { leaseSeconds: 0.5 } });
    const list = fileOf('list.txt', addresses(3000).join('\n'));
    await cli.json(
      'send',
      'News',
      '--to-file',
      list,
      '--repeat',
      'FREQ=DAILY',
      '--at',
      new Date(Date.now() - 60_000).toISOString(),
      '--only-if-changed',
    );
    await runSql(mariadb, place, 'update pagepost_series set next_at = next_at - 86400000');
    const has = async (rows) => (await rowsOf(mariadb, place, `select 1 from pagepost_${rows} limit 1`)).length;
    for (const stage of ['series where running is not null', 'series_copies', 'mailings']) {
      const { child, ended } = cli.start(['work']);
      await until(() => has(stage));
      child.kill('SIGKILL');
      await ended;
    }
    // A mailing that is half written is given up once its lease is out.
    await runSql(mariadb, place, "update pagepost_mailings set due_at = 0 where status = 'preparing'");
    cli.start(['work']);
    await until(() => has('series_runs'));
    const mailings = await rowsOf(mariadb, place, 'select skipped from pagepost_mailings');
    assert.deepEqual(
      mailings.map(({ skipped }) => skipped),
      [3000],
    );
  });
}, mariadb);
