// Whose trouble a refusal is. Each fault comes in its usual words, and in words that Pagepost has no rule for.
import assert from 'node:assert/strict';
import { describe, test } from 'node:test';
import { onEachDatabase } from '../support/mariadb.js';
import { countsOf, open } from '../support/pagepost.js';
import { addresses, until } from '../support/scratch.js';
import { startUnrulySmtp } from '../support/unruly-smtp.js';

const text = 'Hello';
const ADA = 'ada@example.test';
const triesOf = ({ deliveries }) => [...new Set(deliveries.map(({ attempts }) => attempts))];

/** `refuse(recipient, session, accepted)` answers at one stage. Back-offs last a minute, unless `resume` ends them. */
async function withServer(t, stage, refuse, options) {
  const server = await startUnrulySmtp(t, (at, to, session) =>
    at === stage ? refuse(to, session, server.accepted) || undefined : undefined,
  );
  const opened = await open(t, { smtp: server.url, ...options });
  async function resume({ id }) {
    await opened.pagepost.control(id, 'resume');
    await opened.pagepost.drain();
    return opened.report(id);
  }
  return { ...opened, resume, accepted: server.accepted };
}

describe('one mailing', () => {
  for (const reply of [
    '554 5.2.252 SendAsDenied; wiki@example.test not allowed to send as ada@example.test',
    '550 Absenderadresse gehört nicht zu diesem Konto',
    '553 5.7.1 差出人が許可されていません',
  ]) {
    test(`whose From gets "${reply}" is paused alone`, async (t) => {
      const { deliver, accepted } = await withServer(t, 'dot', (_to, { text }) => /^From: .*ada@/m.test(text) && reply);
      const refused = await deliver({ to: addresses(30, 'a'), from: ADA, text });
      assert.deepEqual([refused.state, countsOf(refused)], ['paused', { queued: 30 }]);
      assert.equal(refused.waiting.code, 'from-refused');
      assert.match(refused.reason, /from the site's address/);
      assert.deepEqual(countsOf(await deliver({ to: addresses(200), text })), { sent: 200 });
      assert.equal(accepted.length, 200);
    });
  }

  for (const [stage, reply] of [
    ['MAIL', '553 5.7.1 Sender address rejected: not owned by user'],
    ['MAIL', '550 Mittente non autorizzato'],
    ['RCPT', '550 Nadawca odrzucony'],
  ]) {
    test(`whose return path gets "${reply}" at ${stage} is paused alone`, async (t) => {
      const { deliver } = await withServer(t, stage, (_to, { sender }) => sender === ADA && reply);
      await deliver({ to: addresses(2, 'before'), text });
      const refused = await deliver({ to: addresses(30, 'a'), returnPath: ADA, text });
      assert.deepEqual([refused.waiting.code, countsOf(refused)], ['return-path-refused', { queued: 30 }]);
      assert.deepEqual(countsOf(await deliver({ to: addresses(20), text })), { sent: 20 });
    });
  }

  test('whose text is refused in unknown words is paused once other mail gets through', async (t) => {
    const { deliver, report } = await withServer(t, 'dot', (_to, { text }) => /lottery/.test(text) && '554 Nekad', {
      retry: { firstDelaySeconds: 0.05 },
    });
    const { id } = await deliver({ to: addresses(30, 'a'), text: 'lottery' });
    assert.deepEqual(countsOf(await deliver({ to: addresses(20), text })), { sent: 20 });
    await until(async () => (await report(id)).state === 'paused');
    const refused = await report(id);
    assert.deepEqual([refused.waiting.code, countsOf(refused)], ['mailing-refused', { queued: 30 }]);
    assert.match(refused.waiting.advice, /resume the mailing, or cancel/);
  });
});

describe('one recipient', () => {
  for (const reply of ['550 5.7.54 SMTP; Unable to relay', '554 5.7.1 Relay access denied', '550 Weiterleitung nein']) {
    for (const to of [
      ['in@example.test', 'out@other.test'],
      ['out@other.test', 'in@example.test'],
      ['out@other.test'],
    ]) {
      test(`among ${to} who gets "${reply}" fails, and the mailing ends`, async (t) => {
        const { deliver } = await withServer(t, 'RCPT', (address) => address.endsWith('@other.test') && reply);
        const { state, deliveries } = await deliver({ to, text });
        const out = deliveries.find(({ email }) => email === 'out@other.test');
        assert.deepEqual([state, out.state, out.reply, out.attempts], ['done', 'failed', reply, 1]);
        assert.deepEqual(countsOf(await deliver({ to: addresses(3), text })), { sent: 3 });
      });
    }
  }

  for (const reply of ['550 5.1.1 User unknown', '550 Tuntematon vastaanottaja', '554 5.7.1 Нет такого']) {
    for (const [where, to] of Object.entries({
      first: [...addresses(60, 'dead'), ...addresses(5)],
      last: [...addresses(5), ...addresses(60, 'dead')],
      alone: addresses(60, 'dead'),
    })) {
      test(`of 60 dead ones that stand ${where} and get "${reply}" fails once`, async (t) => {
        const { deliver } = await withServer(t, 'RCPT', (address) => address.startsWith('dead') && reply);
        const report = await deliver({ to, text });
        assert.deepEqual([report.state, report.counts.failed, triesOf(report)], ['done', 60, [1]]);
      });
    }
  }

  test('who is refused with a 550 that asks to try later is tried later', async (t) => {
    const { deliver } = await withServer(
      t,
      'RCPT',
      (address) => address.endsWith('@other.test') && '550 Try again later',
    );
    const { deliveries } = await deliver({ to: ['in@example.test', 'out@other.test'], text });
    assert.deepEqual([deliveries[1].state, deliveries[1].attempts], ['queued', 1]);
  });

  test('for whom the server always hangs up does not stop the others', async (t) => {
    const { deliver, report } = await withServer(t, 'RCPT', (address) => address === 'p3@example.test' && 'drop', {
      retry: { attempts: 2, firstDelaySeconds: 0.01 },
    });
    const { id } = await deliver({ to: addresses(8), text });
    await until(async () => (await report(id)).state === 'done');
    assert.deepEqual(countsOf(await report(id)), { sent: 7, failed: 1 });
  });
});

describe('one connection', () => {
  for (const [stage, reply] of [
    ['RCPT', '451 Mails per session limit exceeded.'],
    ['RCPT', '550 Trop de courriels pour cette session'],
    ['MAIL', '552 Za dużo wiadomości'],
    ['DATA', '451 Sitzung erschöpft'],
    ['dot', '451 Sitzung erschöpft'],
  ]) {
    test(`that gets "${reply}" at ${stage} after 10 messages is replaced, and no try is used`, async (t) => {
      const { deliver, accepted } = await withServer(t, stage, (_to, session) => session.accepted >= 10 && reply);
      const report = await deliver({ to: addresses(100), text });
      assert.deepEqual([countsOf(report), triesOf(report)], [{ sent: 100 }, [1]]);
      assert.deepEqual(accepted.sort(), addresses(100).sort());
    });
  }
});

onEachDatabase((empty) => {
  for (const [stage, reply, count] of [
    ['RCPT', '550 User has exceeded outgoing email quota', 40],
    ['RCPT', '550 rejected: exceeded hour limit', 20],
    ['RCPT', '550 Stundenkontingent aufgebraucht', 6],
    ['MAIL', '550 Límite por hora superado', 20],
    ['dot', '554 一小时内发信过多', 40],
    ['dot', '550 Uurlimiet bereikt', 9],
    ['dot', '554 5.7.1 Rejected under suspicion of SPAM', 30],
  ]) {
    test(`a quota that says "${reply}" at ${stage} fails nobody of ${count}`, async (t) => {
      let quota = 5;
      const refuse = (_to, _session, accepted) => accepted.length >= quota && reply;
      const { deliver, resume, accepted } = await withServer(t, stage, refuse, { ...(await empty()), connections: 1 });
      const held = await deliver({ to: addresses(count), text });
      assert.deepEqual(countsOf(held), { sent: 5, queued: count - 5 });
      assert.ok(held.waiting.reason.includes(reply.slice(0, 4)) && held.waiting.advice && held.waiting.until);
      quota = Infinity;
      const ended = await resume(held);
      assert.deepEqual([countsOf(ended), triesOf(ended)], [{ sent: count }, [1]]);
      assert.deepEqual(accepted.sort(), addresses(count).sort());
    });
  }
});

describe('the transport', () => {
  for (const [stage, reply] of [
    ['RCPT', '550-Verification failed for <wiki@example.test>\r\n550-Unrouteable address\r\n550 Sender verify failed'],
    ['RCPT', '550 Afsenderen kunne ikke bekræftes'],
    ['dot', "554 Access denied: User `arn:aws:iam::1:user/wiki' is not authorized to perform `ses:SendRawEmail'"],
    ['dot', '554 Le compte ne peut pas envoyer'],
  ]) {
    test(`backs off at "${reply.slice(0, 40)}" for everyone, and nobody fails`, async (t) => {
      let isMended = false;
      const { deliver, resume } = await withServer(t, stage, () => !isMended && reply);
      const held = await deliver({ to: addresses(40), text });
      assert.deepEqual([countsOf(held), triesOf(held)], [{ queued: 40 }, [0]]);
      assert.match(held.waiting.code, /^transport-/);
      isMended = true;
      assert.deepEqual(countsOf(await resume(held)), { sent: 40 });
    });
  }
});
