// Real processes meet real faults. Each test compares what the server received with what the outbox says.
// Slow: each test starts several processes and waits for leases to end.
import assert from 'node:assert/strict';
import { execFileSync } from 'node:child_process';
import { test } from 'node:test';
import { setTimeout as sleep } from 'node:timers/promises';
import Sqlite from 'better-sqlite3';
import fc from 'fast-check';
import { commandLine } from '../support/cli.js';
import { isInTransaction, NO_MARIADB, onEachDatabase, ownMariadb } from '../support/mariadb.js';
import { countsOf } from '../support/pagepost.js';
import { addresses, fileOf, lacking, SEEDED, until } from '../support/scratch.js';
import { startSmtp } from '../support/smtp.js';

/** For each database. `npm run test:kills` asks for 1,000 in all. */
const KILLS = Number(process.env.PAGEPOST_KILLS ?? 10) / 2;
const CONNECTIONS = 4;
const mariadb = ownMariadb();

async function queued(t, count, options) {
  const smtp = await startSmtp(t);
  const cli = commandLine(t, { smtp: smtp.url, outbox: { leaseSeconds: 1 }, connections: CONNECTIONS, ...options });
  const { id } = await cli.json(
    'send',
    'News',
    '--to-file',
    fileOf('list.txt', addresses(count).join('\n')),
    '--queue',
  );

  /** Lets a last worker finish, and checks the promise. */
  async function settle(mostUnknown) {
    smtp.accepting = undefined;
    await cli.run('work', '--drain');
    const report = await cli.json('report', id);
    const received = new Set(smtp.recipients());
    assert.equal(received.size, smtp.messages.length, 'somebody got two copies');
    assert.deepEqual(
      report.deliveries.map(({ email }) => email),
      addresses(count),
    );
    for (const { email, state } of report.deliveries)
      assert.ok(state === 'unknown' || (state === 'sent' && received.has(email)), `${email} is ${state}`);
    const unknown = report.deliveries.filter(({ state }) => state === 'unknown').length;
    assert.deepEqual(countsOf(report), { sent: count - unknown, ...(unknown && { unknown }) });
    assert.ok(unknown <= mostUnknown, `${unknown} are unknown`);
    return report;
  }

  /** Does something at the moment when the server has this many messages, before it answers the last. */
  const when = (received, action) =>
    new Promise((resolve) => {
      smtp.accepting = () => {
        if (smtp.messages.length === received) resolve(action());
      };
    });
  return { smtp, cli, id, settle, when };
}

/** Even a worker that only waits renews its leases, and one that is frozen in the middle of that holds up the others. */
const freezeBetweenTransactions = (child, place) =>
  until(async () => {
    child.kill('SIGSTOP');
    await sleep(120);
    const isMidway = await isInTransaction(mariadb, place);
    if (isMidway) child.kill('SIGCONT');
    return !isMidway;
  });

onEachDatabase((empty) => {
  test('SIGKILL after the server has taken 13 of 40', async (t) => {
    const { cli, settle, when } = await queued(t, 40, await empty());
    const { child } = cli.start(['work']);
    await when(13, () => child.kill('SIGKILL'));
    assert.ok((await settle(CONNECTIONS)).counts.unknown >= 1);
  });

  test(`SIGKILL at ${KILLS} seeded points`, async (t) => {
    const { cli, smtp, settle, when } = await queued(t, KILLS * 60, {
      ...(await empty()),
      outbox: { leaseSeconds: 1, pauseAfterFailures: 1000 },
    });
    for (const [messages, ms] of fc.sample(fc.tuple(fc.integer({ min: 1, max: 20 }), fc.nat(8)), {
      ...SEEDED,
      numRuns: KILLS,
      unbiased: true,
    })) {
      const { child, ended } = cli.start(['work']);
      await when(smtp.messages.length + messages, () => sleep(ms).then(() => child.kill('SIGKILL')));
      await ended;
    }
    const { counts } = await settle(KILLS * CONNECTIONS);
    t.diagnostic(`${counts.sent} sent, ${counts.unknown} unknown, none lost or repeated`);
  });

  test('SIGTERM leaves nothing unknown', async (t) => {
    const { cli, settle, when } = await queued(t, 200, await empty());
    const { child, ended } = cli.start(['work']);
    await when(13, () => child.kill('SIGTERM'));
    assert.equal((await ended).status, 0);
    await settle(0);
  });

  test('three workers share one mailing', async (t) => {
    const { cli, smtp, settle } = await queued(t, 600, { ...(await empty()), outbox: { leaseSeconds: 20 } });
    // No message is answered until all three have all their connections busy.
    smtp.accepting = () => until(() => smtp.messages.length >= 3 * CONNECTIONS);
    const results = await Promise.all([1, 2, 3].map(() => cli.json('work', '--drain')));
    assert.ok(results.every(({ counts }) => counts.sent >= CONNECTIONS));
    await settle(0);
  });

  test('a worker that is frozen past its lease and then woken repeats nothing', async (t) => {
    const { cli, smtp, id, settle } = await queued(t, 60, await empty());
    const { child, ended } = cli.start(['work']);
    // It is frozen while all its connections await replies.
    smtp.accepting = () => until(() => smtp.messages.length > CONNECTIONS);
    await until(() => smtp.messages.length === CONNECTIONS);
    await freezeBetweenTransactions(child, cli.settings);
    await cli.run('work', '--drain');
    assert.deepEqual(countsOf(await cli.json('report', id)), { sent: 56, unknown: 4 });
    child.kill('SIGCONT');
    child.kill('SIGTERM');
    await ended;
    await settle(0);
  });
}, mariadb);

test('a worker that is frozen at any moment does not hold up the others', { skip: NO_MARIADB }, async (t) => {
  const { cli, settle, when } = await queued(t, 300, { database: await (await mariadb()).newDatabase() });
  const { child, ended } = cli.start(['work']);
  await when(50, () => sleep(3).then(() => child.kill('SIGSTOP')));
  await settle(CONNECTIONS);
  child.kill('SIGCONT');
  child.kill('SIGTERM');
  await ended;
  await settle(CONNECTIONS);
});

test('the database is killed in mid-mailing, and comes back', { skip: NO_MARIADB }, async (t) => {
  const server = await mariadb();
  const { cli, smtp, settle, when } = await queued(t, 200, {
    database: await server.newDatabase(),
    outbox: { leaseSeconds: 30 },
  });
  const { said, ended } = cli.start(['work', '--drain']);
  await when(50, server.kill);
  await until(() => said.stderr.includes('cannot use its database'));
  assert.ok(smtp.messages.length <= 50 + 2 * CONNECTIONS);
  await server.start();
  assert.equal((await ended).status, 0);
  await settle(0);
});

test('SIGKILL while 2,500 are being queued leaves no mailing', async (t) => {
  const smtp = await startSmtp(t);
  const cli = commandLine(t, { smtp: smtp.url });
  await cli.run('mailings');
  const database = new Sqlite(`${cli.settings.data}/pagepost.sqlite`);
  // It makes the last of the inserts take for ever, so that the kill surely comes in the middle.
  database.exec(`create trigger slow after insert on pagepost_deliveries when new.position = 2500 begin
    select count(*) from pagepost_deliveries a, pagepost_deliveries b, pagepost_deliveries c; end`);
  const { child, ended } = cli.start(['send', 'News', '--to-file', fileOf('list.txt', addresses(2500).join('\n'))]);
  await until(() => database.prepare('select count(*) from pagepost_deliveries').pluck().get() > 0);
  child.kill('SIGKILL');
  await ended;
  database.close();
  await cli.run('work', '--drain');
  assert.deepEqual([await cli.json('mailings'), smtp.connections], [[], 0]);
});

test('SIGKILL while 2,500 are being queued on MariaDB leaves no mailing', { skip: NO_MARIADB }, async (t) => {
  const server = await mariadb();
  const smtp = await startSmtp(t);
  const database = await server.newDatabase();
  const query = (sql) => server.query(sql, database.split('/').at(-1));
  const cli = commandLine(t, { smtp: smtp.url, database });
  await cli.run('mailings');
  await query(
    'create trigger slow after insert on pagepost_deliveries for each row set @slept = sleep(3 * (new.position = 2500))',
  );
  const { child, ended } = cli.start(['send', 'News', '--to-file', fileOf('list.txt', addresses(2500).join('\n'))]);
  await until(async () => (await query('select 1 from pagepost_deliveries limit 1')).length);
  child.kill('SIGKILL');
  await ended;
  await cli.run('work', '--drain');
  assert.deepEqual([await cli.json('mailings'), smtp.connections], [[], 0]);
});

test('with a full disk, sending stops and then goes on', { skip: lacking('prlimit') }, async (t) => {
  const { cli, smtp, settle } = await queued(t, 400, { outbox: { leaseSeconds: 30 } });
  // Past this size a write fails, as it does when the disk is full.
  const { child, said, ended } = cli.start(['work', '--drain'], { through: ['prlimit', '--fsize=300000:unlimited'] });
  await until(() => said.stderr.includes('cannot use its database'));
  assert.ok(smtp.messages.length < 400);
  execFileSync('prlimit', [`--pid=${child.pid}`, '--fsize=unlimited']);
  assert.equal((await ended).status, 0);
  await settle(0);
});
