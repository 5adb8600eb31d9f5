// A worker that has read many deliveries at once, while others change them.
// Slow: it sends long mailings.
import assert from 'node:assert/strict';
import { test } from 'node:test';
import { memoryTransport } from 'pagepost';
import { Database } from '#plugin/database/database.js';
import { onEachDatabase } from '../support/mariadb.js';
import { countsOf, open } from '../support/pagepost.js';
import { addresses, until } from '../support/scratch.js';

const COUNT = 300;

onEachDatabase((empty) => {
  /** Sends a mailing, and calls `change` once, during a message that was claimed without a read. */
  async function sendChanging(t, change) {
    const transactions = t.mock.method(Database.prototype, 'transaction');
    const wasReadAhead = () => transactions.mock.calls.at(-1).arguments[1]?.now !== undefined;
    const memory = memoryTransport();
    let changedAt;
    async function send(mail) {
      const result = await memory.send(mail);
      if (!changedAt && wasReadAhead()) {
        changedAt = memory.messages.length;
        await change({ pagepost, id, next: `p${changedAt + 1}@example.test` });
      }
      return result;
    }
    const { pagepost, report } = await open(t, {
      ...(await empty()),
      transports: { own: { type: 'custom', transport: { send }, connections: 1 } },
      outbox: { worker: false },
    });
    const { id } = await pagepost.send({ page: 'News', to: addresses(COUNT) });
    await pagepost.drain();
    assert.ok(changedAt, 'Nothing was read ahead.');
    return {
      changedAt,
      sentTo: memory.messages.flatMap(({ envelope }) => envelope.to),
      counts: countsOf(await report(id)),
    };
  }

  test('everybody is sent one message, in order', async (t) => {
    const { sentTo, counts } = await sendChanging(t, () => {});
    assert.deepEqual([sentTo, counts], [addresses(COUNT), { sent: COUNT }]);
  });

  test('what is claimed as the worker is closed goes back to the queue', async (t) => {
    const memory = memoryTransport();
    const { pagepost, reopen } = await open(t, {
      ...(await empty()),
      transports: { own: { type: 'custom', transport: memory, connections: 1 } },
    });
    const { transaction } = Database.prototype;
    let closing;
    t.mock.method(Database.prototype, 'transaction', async function (work, hints) {
      const result = await transaction.call(this, work, hints);
      if (hints?.now !== undefined && result.claims.length)
        closing ??= { sent: memory.messages.length, closed: pagepost.close() };
      return result;
    });
    const { id } = await pagepost.send({ page: 'News', to: addresses(COUNT) });
    const { sent, closed } = await until(() => closing);
    await closed;
    const next = await reopen({ outbox: { worker: false } });
    assert.deepEqual([memory.messages.length, countsOf(await next.report(id))], [sent, { sent, queued: COUNT - sent }]);
  });

  for (const [name, stop] of [
    ['an unsubscription', ({ pagepost, next }) => pagepost.suppressions.add(next)],
    ['an erasure', ({ pagepost, next }) => pagepost.person.erase(next)],
  ]) {
    test(`${name} stops the very next message`, async (t) => {
      const { changedAt, sentTo, counts } = await sendChanging(t, stop);
      assert.deepEqual([sentTo, counts], [addresses(COUNT).toSpliced(changedAt, 1), { sent: COUNT - 1, skipped: 1 }]);
    });
  }

  for (const [action, state] of [
    ['pause', 'queued'],
    ['cancel', 'skipped'],
  ]) {
    test(`a ${action} stops the very next message`, async (t) => {
      const { changedAt, sentTo, counts } = await sendChanging(t, ({ pagepost, id }) => pagepost.control(id, action));
      assert.deepEqual([sentTo, counts], [addresses(changedAt), { sent: changedAt, [state]: COUNT - changedAt }]);
    });
  }
});
