import assert from 'node:assert/strict';
import { test } from 'node:test';
import { onEachDatabase, runSql, sharedMariadb } from '../support/mariadb.js';
import { countsOf, open } from '../support/pagepost.js';
import { addresses, until } from '../support/scratch.js';

const mariadb = sharedMariadb();
const text = 'Hello';

onEachDatabase((empty) => {
  test('outcomes that share a commit each keep their own reply, queue id and tries', async (t) => {
    const { deliver, smtp } = await open(t, { ...(await empty()), retry: { firstDelaySeconds: 0 } });
    const isPutOff = (address) => /0@/.test(address);
    smtp.refuse = (address) =>
      isPutOff(address) && smtp.tried.indexOf(address) === smtp.tried.length - 1 && '450 4.2.0 Busy';
    const { deliveries } = await deliver({ to: addresses(80), text });
    assert.deepEqual(
      deliveries.map(({ email, reply, queueId, attempts }) => [email, reply, queueId, attempts]),
      addresses(80).map((email) => {
        const queueId = `QID${String(smtp.messages.findIndex(({ to }) => to[0] === email) + 1).padStart(5, '0')}`;
        return [email, `250 Ok: queued as ${queueId}`, queueId, isPutOff(email) ? 2 : 1];
      }),
    );
  });

  test('when a message arrives, it is stored as sending, and the last one on its connection as sent', async (t) => {
    const { pagepost, report, smtp } = await open(t, { ...(await empty()), outbox: { worker: false } });
    const { id } = await pagepost.sendMessage({ to: addresses(60), subject: 'Hello', text });
    const seen = new Set();
    smtp.accepting = async (message) => {
      const { deliveries } = await report(id);
      const own = smtp.messages.filter(({ connection }) => connection === message.connection).slice(-2);
      seen.add(own.map(({ to }) => deliveries.find(({ email }) => email === to[0]).state).join());
    };
    await pagepost.drain();
    assert.deepEqual([...seen].sort(), ['sending', 'sent,sending']);
  });

  test('a late acceptance calls off a resend', async (t) => {
    const place = await empty();
    const { pagepost, report, smtp } = await open(t, { ...place, connections: 1 });
    let isAskedAgain = false;
    smtp.accepting = () => until(() => isAskedAgain);
    const { id } = await pagepost.sendMessage({ to: addresses(1), subject: 'Hello', text });
    await until(() => smtp.messages.length);
    // Its lease is out.
    await runSql(mariadb, place, 'update pagepost_deliveries set due_at = 1');
    await until(async () => (await report(id)).counts.unknown);
    await pagepost.control(id, 'resend');
    isAskedAgain = true;
    await pagepost.drain();
    assert.deepEqual([countsOf(await report(id)), smtp.messages.length], [{ sent: 1 }, 1]);
  });
}, mariadb);
