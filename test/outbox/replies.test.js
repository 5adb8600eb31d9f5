import assert from 'node:assert/strict';
import { test } from 'node:test';
import { retryDelayMs } from '#plugin/outbox/worker/settle.js';
import { onEachDatabase } from '../support/mariadb.js';
import { countsOf, open } from '../support/pagepost.js';
import { addresses, all, freePort, until } from '../support/scratch.js';
import { startUnrulySmtp } from '../support/unruly-smtp.js';

const text = 'Hello';

test('the wait doubles, with jitter, up to six hours', () => {
  const retry = { firstDelaySeconds: 60 };
  assert.deepEqual(
    [1, 2, 3, 50].map((attempts) => retryDelayMs(attempts, retry, 0)),
    [60_000, 120_000, 240_000, 21_600_000],
  );
  assert.equal(retryDelayMs(1, retry, 1), 75_000);
});

onEachDatabase((empty) => {
  test('a temporary refusal is retried, and a permanent one fails once', async (t) => {
    const { deliver, smtp, report } = await open(t, { ...(await empty()), retry: { firstDelaySeconds: 0.05 } });
    const tries = (address) => smtp.tried.filter((tried) => tried === address).length;
    smtp.refuse = (address) =>
      address.startsWith('p2') ? '550 5.1.1 No such user' : tries(address) < 3 && '451 4.3.0 Later';
    const { id } = await deliver({ to: addresses(2), text });
    await until(async () => (await report(id)).state === 'done');
    const [first, second] = (await report(id)).deliveries;
    assert.deepEqual(
      [first.state, first.attempts, second.state, second.reply],
      ['sent', 3, 'failed', '550 5.1.1 No such user'],
    );
    assert.deepEqual([smtp.recipients(), tries('p2@example.test')], [['p1@example.test'], 1]);
  });

  test('"retry" sends exactly those that ran out of tries', async (t) => {
    const { pagepost, deliver, smtp } = await open(t, {
      ...(await empty()),
      retry: { attempts: 2, firstDelaySeconds: 0 },
    });
    smtp.refuse = (address) => /^p[123]@/.test(address) && '450 4.2.0 Busy';
    const report = await deliver({ to: addresses(12), text });
    assert.deepEqual(countsOf(report), { sent: 9, failed: 3 });
    smtp.refuse = undefined;
    await Promise.all([pagepost.control(report.id, 'retry'), pagepost.control(report.id, 'retry')]);
    await pagepost.drain();
    assert.deepEqual(smtp.recipients(), addresses(12).sort());
  });

  test("a provider's limit rests the transport, and is nobody's failure", async (t) => {
    const { pagepost, deliver, smtp } = await open(t, { ...(await empty()), connections: 1 });
    const faults = [];
    pagepost.on('fault', (fault) => faults.push(fault));
    smtp.refuse = () => smtp.messages.length >= 4 && '550 5.4.5 Daily user sending limit exceeded';
    const report = await deliver({ to: addresses(10), text });
    assert.deepEqual([countsOf(report), smtp.tried.length], [{ sent: 4, queued: 6 }, 5]);
    assert.ok(report.deliveries.every(({ state, attempts }) => state === 'sent' || attempts === 0));
    assert.match(faults[0].reason, /5\.4\.5/);
    assert.deepEqual(await all(pagepost.suppressions.list()), []);

    smtp.refuse = undefined;
    await pagepost.control(report.id, 'resume');
    await pagepost.drain();
    assert.deepEqual(smtp.recipients(), addresses(10).sort());
  });

  test('a server that is down uses up no tries', async (t) => {
    const { deliver, logged } = await open(t, {
      ...(await empty()),
      smtp: `smtp://127.0.0.1:${await freePort()}`,
      retry: { attempts: 1 },
    });
    assert.deepEqual(
      (await deliver({ to: addresses(2), text })).deliveries.map(({ state, attempts }) => state + attempts),
      ['queued0', 'queued0'],
    );
    assert.match(logged.join(), /ECONNREFUSED/);
  });

  test('a run of like failures pauses the mailing', async (t) => {
    const { deliver } = await open(t, {
      ...(await empty()),
      connections: 1,
      outbox: { pauseAfterFailures: 5 },
      server: { refuse: () => '554 5.7.1 Looks like spam' },
    });
    const { state, reason, counts } = await deliver({ to: addresses(30), text });
    assert.deepEqual([state, counts.failed + counts.queued], ['paused', 30]);
    assert.ok(counts.failed <= 6);
    assert.match(reason, /in a row.*spam/);
  });

  for (const how of ['drop', 'stall']) {
    for (const stage of ['greeting', 'EHLO', 'MAIL', 'RCPT', 'DATA', 'body', 'dot']) {
      test(`a server that ${how}s once at ${stage} gets no message twice`, async (t) => {
        let seen = 0;
        const { accepted, url } = await startUnrulySmtp(t, (at) => (at === stage && ++seen === 1 ? how : undefined));
        const transports = { main: { type: 'smtp', url, connectSeconds: 0.5, replySeconds: 0.5, connections: 1 } };
        const { deliver, report } = await open(t, { ...(await empty()), transports, retry: { firstDelaySeconds: 0 } });
        const { id } = await deliver({ to: addresses(3), text });
        await until(async () => (await report(id)).state === 'done');
        const ended = await report(id);
        const unknown = ended.deliveries.filter(({ state }) => state === 'unknown').map(({ email }) => email);
        // In mid-body, a short message has already left whole, final dot and all, so the sender cannot know.
        assert.deepEqual(countsOf(ended), stage === 'dot' || stage === 'body' ? { sent: 2, unknown: 1 } : { sent: 3 });
        assert.deepEqual(
          accepted.sort(),
          addresses(3).filter((address) => stage !== 'body' || !unknown.includes(address)),
        );
      });
    }
  }

  test('a line that drops in the middle of a long message is safe, and is retried', async (t) => {
    let seen = 0;
    const { accepted, url } = await startUnrulySmtp(t, (at) => (at === 'body' && ++seen === 1 ? 'drop' : undefined));
    const { deliver } = await open(t, { ...(await empty()), smtp: url });
    const report = await deliver({
      to: addresses(1),
      text,
      attachments: [{ filename: 'big.bin', content: Buffer.alloc(15_000_000) }],
    });
    assert.deepEqual([countsOf(report), accepted], [{ sent: 1 }, addresses(1)]);
  });

  test('an unknown delivery is sent again only on request, or is dismissed', async (t) => {
    let drops = 2;
    const { accepted, url } = await startUnrulySmtp(t, (at) => (at === 'dot' && drops-- > 0 ? 'drop' : undefined));
    const { pagepost, deliver, report } = await open(t, { ...(await empty()), smtp: url });
    const [first, second] = [
      await deliver({ to: 'a@example.test', text }),
      await deliver({ to: 'b@example.test', text }),
    ];
    await pagepost.control(first.id, 'retry');
    await pagepost.drain();
    assert.deepEqual(accepted, ['a@example.test', 'b@example.test']);
    await pagepost.control(first.id, 'resend');
    await pagepost.control(second.id, 'dismiss');
    await pagepost.drain();
    assert.deepEqual(
      [accepted.slice(2), countsOf(await report(first.id)), countsOf(await report(second.id))],
      [['a@example.test'], { sent: 1 }, { skipped: 1 }],
    );
  });
});
