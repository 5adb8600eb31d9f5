// A message that a connection has begun before its delivery is claimed.
// Slow: it sends long mailings, and waits for a stalled connection.
import assert from 'node:assert/strict';
import { test } from 'node:test';
import { setTimeout as sleep } from 'node:timers/promises';
import { onEachDatabase } from '../support/mariadb.js';
import { countsOf, open } from '../support/pagepost.js';
import { addresses, until } from '../support/scratch.js';
import { startUnrulySmtp } from '../support/unruly-smtp.js';

const message = (count) => ({ to: addresses(count), subject: 'Hello', text: 'Hello' });

onEachDatabase((empty) => {
  for (const [name, stop, counts] of [
    ['an unsubscription', (pagepost) => pagepost.suppressions.add('p2@example.test'), { sent: 2, skipped: 1 }],
    ['a pause', (pagepost, id) => pagepost.control(id, 'pause'), { sent: 1, queued: 2 }],
    ['a cancel', (pagepost, id) => pagepost.control(id, 'cancel'), { sent: 1, skipped: 2 }],
  ]) {
    test(`${name} still stops a message that has been begun`, async (t) => {
      const { pagepost, smtp, report } = await open(t, {
        ...(await empty()),
        connections: 1,
        outbox: { worker: false },
      });
      const { id } = await pagepost.send({ page: 'News', to: addresses(3) });
      smtp.accepting = () => smtp.messages.length === 1 && stop(pagepost, id);
      await pagepost.drain();
      await until(() => smtp.tried.includes('p2@example.test'), 5);
      assert.deepEqual([countsOf(await report(id)), smtp.messages.length], [counts, counts.sent]);
      assert.ok(!smtp.recipients().includes('p2@example.test'));
    });
  }

  test('two workers do not begin the same messages', async (t) => {
    const first = await open(t, { ...(await empty()), connections: 2, outbox: { worker: false } });
    const second = await first.reopen();
    const { smtp } = first;
    await first.pagepost.sendMessage(message(200));
    // No message is answered until both are at work.
    smtp.accepting = () => until(() => smtp.messages.length >= 4);
    await Promise.all([first.pagepost.drain(), second.pagepost.drain()]);
    assert.deepEqual(smtp.recipients(), addresses(200).sort());
    // One may take over what the other has begun, as it arrives and when nothing else is left.
    assert.ok(smtp.tried.length <= 200 + 20, `${smtp.tried.length} envelopes`);
  });

  test('a connection that stalls does not keep its next recipient waiting', async (t) => {
    const { pagepost, smtp } = await open(t, { ...(await empty()), connections: 2 });
    smtp.accepting = ({ to }) => to[0] === 'p1@example.test' && until(() => smtp.messages.length === 10, 20);
    await pagepost.sendMessage(message(10));
    await pagepost.drain();
    assert.deepEqual(smtp.recipients(), addresses(10).sort());
  });
});

for (const [name, options, mailings] of [
  ['under a rate', { rates: { messagesPerSecond: 15 } }, [20]],
  ['with a limit for each connection', { rates: { messagesPerConnection: 3 } }, [20]],
  ['with many mailings at once', {}, Array(20).fill(3)],
]) {
  test(`${name}, no message is begun in vain`, async (t) => {
    let envelopes = 0;
    const count = (stage) => void (stage === 'RCPT' && envelopes++);
    const { url, accepted } = await startUnrulySmtp(t, count, { pipelining: true });
    const { pagepost } = await open(t, { smtp: url, connections: 2, outbox: { worker: false }, ...options });
    for (const size of mailings) await pagepost.sendMessage(message(size));
    await pagepost.drain();
    const total = mailings.reduce((sum, size) => sum + size);
    assert.deepEqual([accepted.length, envelopes], [total, total]);
  });
}

test('a server without PIPELINING is not given DATA before the claim', async (t) => {
  const seen = [];
  const { url } = await startUnrulySmtp(t, (stage, recipient) => void seen.push(`${stage} ${recipient}`));
  const { pagepost } = await open(t, { smtp: url, connections: 1, outbox: { worker: false } });
  const { id } = await pagepost.sendMessage(message(2));
  pagepost.on('mailing', ({ state }) => state === 'sending' && pagepost.control(id, 'pause'));
  await pagepost.drain();
  await until(() => seen.includes('MAIL p1@example.test'), 5);
  await sleep(100);
  assert.deepEqual(
    seen.filter((line) => line.startsWith('DATA')),
    ['DATA p1@example.test'],
  );
});

test('a mailing that cannot be begun early still takes its turn', async (t) => {
  const { url, accepted } = await startUnrulySmtp(t, () => {}, { pipelining: true });
  const { pagepost } = await open(t, {
    smtp: url,
    connections: 2,
    rates: { bytesPerMinute: 3_000_000 },
    outbox: { worker: false },
  });
  await pagepost.sendMessage(message(150));
  const attachments = [{ filename: 'a.bin', content: Buffer.alloc(600_000) }];
  const { id } = await pagepost.sendMessage({ ...message(0), to: 'large@example.test', attachments });
  await pagepost.control(id, 'pause');
  let resumedAt;
  pagepost.on('delivery', async ({ email }) => {
    if (email !== 'p20@example.test') return;
    await pagepost.control(id, 'resume');
    resumedAt = accepted.length;
  });
  await pagepost.drain();
  assert.equal(accepted.length, 151);
  assert.ok(accepted.indexOf('large@example.test') < resumedAt + 60, String(accepted.indexOf('large@example.test')));
});

test('a recipient on whom the server hangs up is begun early only once', async (t) => {
  const behave = (stage, recipient) => (stage === 'RCPT' && recipient === 'p10@example.test' ? 'drop' : undefined);
  const { url, accepted, chunks } = await startUnrulySmtp(t, behave, { pipelining: true });
  const { deliver } = await open(t, { smtp: url });
  await deliver(message(150));
  const early = chunks.filter((chunk) => /(^|\n)\.\r\nMAIL.*\r\nRCPT TO:<p10@/.test(chunk));
  assert.deepEqual([accepted.length, early.length <= 1], [149, true]);
});
