// Slow: each case waits for real back-offs.
import assert from 'node:assert/strict';
import { test } from 'node:test';
import fc from 'fast-check';
import { countsOf, open } from '../support/pagepost.js';
import { addresses, SEEDED, until } from '../support/scratch.js';
import { startUnrulySmtp } from '../support/unruly-smtp.js';

const ADA = 'ada@example.test';
const words = fc.array(fc.stringMatching(/^[a-zäøžыλ]{3,9}$/), { minLength: 1, maxLength: 4 });
const reply = (...codes) => fc.tuple(fc.constantFrom(...codes), words).map((parts) => parts.flat().join(' '));
const maybe = (fields) => fc.option(fc.record(fields), { nil: undefined, freq: 3 });
const stage = fc.constantFrom('MAIL', 'RCPT', 'DATA', 'dot');

const policy = fc.record({
  pipelining: fc.boolean(),
  dead: reply('550', '553', '550 5.1.1', '554 5.7.1'),
  sender: maybe({ stage: fc.constantFrom('MAIL', 'RCPT', 'dot'), reply: reply('550', '553 5.7.1') }),
  connection: maybe({ stage, after: fc.integer({ min: 2, max: 8 }), reply: reply('421', '451', '550') }),
  // Its time is counted in back-offs, so that a slow machine meets the same outage.
  outage: maybe({
    stage,
    after: fc.integer({ min: 2, max: 6 }),
    backoffs: fc.integer({ min: 1, max: 2 }),
    reply: reply('451', '550', '554'),
  }),
});
const mailing = fc.record({
  isFromAda: fc.boolean(),
  isDead: fc.array(fc.constantFrom(false, false, false, true), { minLength: 20, maxLength: 30 }),
});

async function serverWith(t, { pipelining, dead, sender, connection, outage }, clock) {
  function behave(at, to, session) {
    if (at === connection?.stage && session.accepted >= connection.after) return connection.reply;
    if (at === outage?.stage && server.accepted.length >= outage.after && clock.backoffs < outage.backoffs)
      return outage.reply;
    if (at === sender?.stage && session.sender === ADA) return sender.reply;
    return at === 'RCPT' && to.startsWith('dead') ? dead : undefined;
  }
  const server = await startUnrulySmtp(t, behave, { pipelining });
  return server;
}

test('whatever a server refuses, each mailing ends or is paused with a reason, and nobody gets two copies', async (t) => {
  async function holds(rules, mailings, connections) {
    const clock = { backoffs: 0 };
    const { url, accepted } = await serverWith(t, rules, clock);
    const { pagepost, report } = await open(t, { smtp: url, connections, retry: { firstDelaySeconds: 0.01 } });
    pagepost.on('fault', () => clock.backoffs++);
    const ids = [];
    for (const [number, { isFromAda, isDead }] of mailings.entries()) {
      const to = addresses(isDead.length, `m${number}.`).map((address, at) => (isDead[at] ? 'dead' : '') + address);
      const from = isFromAda && { from: ADA, returnPath: ADA };
      ids.push((await pagepost.sendMessage({ to, subject: 'Hello', text: 'Hello', ...from })).id);
    }
    for (const [number, { isFromAda, isDead }] of mailings.entries()) {
      const ended = await until(async () => {
        // An admin who ends each back-off, since the shortest lasts a second.
        const now = await report(ids[number]);
        if (now.waiting?.until && now.state !== 'paused') await pagepost.control(now.id, 'resume');
        return ['done', 'paused'].includes(now.state) && !now.counts.sending && now;
      }, 20);
      const sent = ended.deliveries.filter(({ state }) => state === 'sent').map(({ email }) => email);
      assert.deepEqual(accepted.filter((address) => address.includes(`m${number}.`)).sort(), sent.sort());
      if (isFromAda && rules.sender) {
        assert.deepEqual([ended.state, Boolean(ended.waiting?.reason)], ['paused', true]);
        assert.ok(ended.counts.failed <= isDead.filter(Boolean).length, JSON.stringify(ended.counts));
      } else {
        const failed = isDead.filter(Boolean).length;
        const wanted = countsOf({ counts: { sent: isDead.length - failed, failed } });
        assert.deepEqual([ended.state, ended.reason, countsOf(ended)], ['done', '', wanted]);
      }
    }
    await pagepost.close();
  }
  const mailings = fc.array(mailing, { minLength: 1, maxLength: 3 });
  await fc.assert(fc.asyncProperty(policy, mailings, fc.integer({ min: 1, max: 4 }), holds), {
    ...SEEDED,
    numRuns: 20,
    endOnFailure: true,
  });
});
