// Slow: it waits for rates to let mail through.
import assert from 'node:assert/strict';
import { test } from 'node:test';
import { onEachDatabase } from '../support/mariadb.js';
import { countsOf, open } from '../support/pagepost.js';
import { addresses, until } from '../support/scratch.js';

const message = (count, text = 'Hello') => ({ to: addresses(count), subject: 'Hello', text });

onEachDatabase((empty) => {
  test('connections are reused, and each carries no more than it may', async (t) => {
    const { deliver, smtp, reopen, pagepost } = await open(t, { ...(await empty()), connections: 2 });
    await deliver(message(30));
    assert.equal(smtp.connections, 2);
    await pagepost.close();

    const times = [];
    smtp.accepting = () => times.push(Date.now());
    await (await reopen({ connections: 1, rates: { messagesPerConnection: 3, reconnectPauseSeconds: 0.3 } })).deliver(
      message(7),
    );
    assert.equal(smtp.connections, 2 + 3);
    assert.ok(times[3] - times[2] >= 290);
  });

  test('a quota holds across workers and restarts', async (t) => {
    const first = await open(t, { ...(await empty()), rates: { messagesPerHour: 7 } });
    const second = await first.reopen();
    const { id } = await first.pagepost.sendMessage(message(20));
    for (const step of ['drain', 'close']) await Promise.all([first.pagepost[step](), second.pagepost[step]()]);
    const third = await first.reopen();
    await third.pagepost.drain();
    assert.deepEqual([countsOf(await third.report(id)), first.smtp.messages.length], [{ sent: 7, queued: 13 }, 7]);
  });

  test('a rate spreads the messages out', async (t) => {
    const { deliver, smtp } = await open(t, { ...(await empty()), rates: { messagesPerSecond: 4 } });
    const started = Date.now();
    await deliver(message(9));
    assert.equal(smtp.messages.length, 9);
    assert.ok(Date.now() - started >= 2000);
  });

  test('a byte rate stops before it is passed', async (t) => {
    const { pagepost, smtp, reopen } = await open(t, { ...(await empty()), rates: { bytesPerMinute: 100_000 } });
    const { id } = await pagepost.sendMessage(message(10, 'A line of text.\n'.repeat(1500)));
    await until(async () => (await pagepost.mailing(id)).counts.sent === 3);
    await pagepost.close();
    assert.deepEqual(countsOf(await (await reopen({ outbox: { worker: false } })).report(id)), { sent: 3, queued: 7 });
    assert.ok(smtp.messages.reduce((sum, { raw }) => sum + raw.length, 0) <= 100_000);
  });
});
