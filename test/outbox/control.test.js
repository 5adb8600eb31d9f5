// Slow: it waits for scheduled times and leases.
import assert from 'node:assert/strict';
import { test } from 'node:test';
import { setTimeout as sleep } from 'node:timers/promises';
import { scheduledTime } from '#plugin/sending/schedule.js';
import { lockMailings, onEachDatabase } from '../support/mariadb.js';
import { countsOf, open } from '../support/pagepost.js';
import { addresses, until } from '../support/scratch.js';

const message = (to, more) => ({ to, subject: 'Hello', text: 'Hello', ...more });
const soon = (ms) => new Date(Date.now() + ms);

/** Holds back the server's replies until `release` is called. */
function hold(smtp) {
  let release;
  const held = new Promise((resolve) => {
    release = resolve;
  });
  smtp.accepting = () => held;
  return release;
}

test("a time is read in the sender's zone, and one that the clocks skip is refused", () => {
  assert.equal(
    scheduledTime({ sendAt: '2099-07-01T09:00', timeZone: 'Europe/Oslo' }).toISOString(),
    '2099-07-01T07:00:00.000Z',
  );
  assert.throws(() => scheduledTime({ sendAt: '2099-03-29T02:30', timeZone: 'Europe/Oslo' }), /clocks go forward/);
});

onEachDatabase((empty) => {
  test('a mailing can be paused, resumed and cancelled', async (t) => {
    const { pagepost, smtp, report } = await open(t, { ...(await empty()), connections: 1 });
    const { id } = await pagepost.sendMessage(message(addresses(10)));
    for (const [action, expected] of [
      ['pause', { sent: 1, queued: 9 }],
      ['cancel', { sent: 2, skipped: 8 }],
    ]) {
      const release = hold(smtp);
      await pagepost.control(id, 'resume');
      await until(() => smtp.messages.length === expected.sent);
      await pagepost.control(id, action);
      release();
      await pagepost.drain();
      assert.deepEqual([countsOf(await report(id)), smtp.messages.length], [expected, expected.sent]);
    }
    await assert.rejects(pagepost.control(id, 'resume'), { message: /cancelled/ });
  });

  test('a scheduled mailing goes at its time', async (t) => {
    const { pagepost, smtp } = await open(t, await empty());
    const sendAt = soon(1500);
    await pagepost.sendMessage(message('a@example.test', { sendAt }));
    await until(() => smtp.messages.length);
    assert.ok(Date.now() >= sendAt.getTime());
  });

  test('a schedule that is long overdue is held for confirmation', async (t) => {
    const first = await open(t, { ...(await empty()), outbox: { worker: false } });
    const sendAt = soon(1500);
    const { id } = await first.pagepost.sendMessage(message('a@example.test', { sendAt }));
    await until(() => Date.now() > sendAt.getTime() + 200);
    const { pagepost, smtp } = await first.reopen({ outbox: { holdAfterHours: 0.1 / 3600 } });
    await pagepost.drain();
    assert.deepEqual([(await pagepost.mailing(id)).state, smtp.messages.length], ['held', 0]);
    await pagepost.control(id, 'resume');
    await pagepost.drain();
    assert.equal(smtp.messages.length, 1);
  });

  test('a repeated idempotency key makes one mailing, also at the same moment', async (t) => {
    const { pagepost, smtp, reopen } = await open(t, await empty());
    const other = (await reopen()).pagepost;
    const mailings = await Promise.all(
      [pagepost, other, pagepost, other].map((one) => one.sendMessage(message(addresses(3), { idempotencyKey: 'k' }))),
    );
    await Promise.all([pagepost.drain(), other.drain()]);
    assert.deepEqual([new Set(mailings.map(({ id }) => id)).size, smtp.recipients()], [1, addresses(3)]);
  });

  test('close() finishes what is in flight, and the next start sends the rest', async (t) => {
    const { pagepost, smtp, reopen } = await open(t, await empty());
    const release = hold(smtp);
    const { id } = await pagepost.sendMessage(message(addresses(20)));
    await until(() => smtp.messages.length === 4);
    const closed = pagepost.close();
    release();
    await closed;
    const next = await reopen({ outbox: { worker: false } });
    assert.deepEqual(countsOf(await next.report(id)), { sent: 4, queued: 16 });
    await next.pagepost.drain();
    assert.deepEqual(smtp.recipients(), addresses(20).sort());
  });

  test('a worker that is waiting for the database when it is closed takes nothing new', async (t) => {
    const place = await empty();
    const { pagepost, smtp, reopen } = await open(t, place);
    const release = hold(smtp);
    const { id } = await pagepost.sendMessage(message(addresses(20)));
    await until(() => smtp.messages.length === 4);
    const unlock = await lockMailings(place);
    release();
    // Time to get the replies, and to start on storing them.
    await sleep(200);
    await Promise.all([pagepost.close(), unlock()]);
    const next = await reopen({ outbox: { worker: false } });
    assert.deepEqual(countsOf(await next.report(id)), { sent: 4, queued: 16 });
  });

  test('a small mailing does not wait behind a large one', async (t) => {
    const { pagepost, smtp } = await open(t, { ...(await empty()), outbox: { worker: false } });
    await pagepost.sendMessage(message(addresses(100)));
    await pagepost.sendMessage(message('small@example.test'));
    await pagepost.drain();
    assert.ok(smtp.messages.findIndex(({ to }) => to[0].startsWith('small')) < 12);
    assert.equal(smtp.messages.length, 101);
  });

  test('a message that takes longer than the lease keeps its lease', async (t) => {
    const { pagepost, reopen } = await open(t, {
      ...(await empty()),
      outbox: { leaseSeconds: 1.5 },
      server: { accepting: () => new Promise((resolve) => setTimeout(resolve, 4000)) },
    });
    const states = [];
    const watcher = await reopen();
    const { id } = await pagepost.sendMessage(message('a@example.test'));
    await until(async () => states.push((await watcher.report(id)).deliveries[0].state) && states.at(-1) === 'sent');
    assert.ok(!states.includes('unknown'));
  });

  test('retention removes the recipients and keeps the counts', async (t) => {
    const { deliver, reopen } = await open(t, await empty());
    const { id } = await deliver(message(addresses(3)));
    const { report } = await reopen({ retentionDays: 1e-9 });
    await until(async () => !(await report(id)).deliveries.length);
    assert.deepEqual([countsOf(await report(id)), (await report(id)).forgotten], [{ sent: 3 }, true]);
  });
});
