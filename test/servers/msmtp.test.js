import assert from 'node:assert/strict';
import { describe, test } from 'node:test';
import { identity, NO_OPENSSL } from '../support/keys.js';
import { triesOf, whenStopped } from '../support/outcomes.js';
import { countsOf, open } from '../support/pagepost.js';
import { addresses, freePort, lacking, pathOf, until } from '../support/scratch.js';
import { refusal, startSmtp } from '../support/smtp.js';
import { startUnrulySmtp } from '../support/unruly-smtp.js';

const text = 'Hello';
const [P1, P2, P3] = addresses(3);

/** Given `--host`, msmtp uses no account from a configuration file. */
function openWithMsmtp(t, { url }, args = [], options = {}) {
  const server = ['--host=127.0.0.1', `--port=${new URL(url).port}`];
  const msmtp = { type: 'sendmail', path: pathOf('msmtp'), args: [...server, ...args] };
  return open(t, { transports: { msmtp }, ...options });
}

async function checkBacksOff({ deliver, report }, code, said) {
  const { id } = await deliver({ to: addresses(12), text });
  const stopped = await until(async () => {
    const { state, waiting, counts } = await report(id);
    return (waiting || state === 'done') && !counts.sending && report(id);
  });
  assert.deepEqual([triesOf(stopped), stopped.waiting?.code], [{ 'queued 0': 12 }, code]);
  assert.match(stopped.waiting.reason, said);
}

describe('msmtp as sendmail', { skip: lacking('msmtp') }, () => {
  test('the message arrives whole, with its envelope', async (t) => {
    const smtp = await startSmtp(t);
    const { deliver } = await openWithMsmtp(t, smtp);
    assert.deepEqual(countsOf(await deliver({ to: P1, text: 'Hello\n.\nthere' })), { sent: 1 });
    assert.deepEqual([smtp.messages[0].from, smtp.recipients()], ['wiki@example.test', [P1]]);
    assert.equal((await smtp.mailTo(P1)).text.trim(), 'Hello\n.\nthere');
  });

  for (const how of ['drop', 'stall']) {
    test(`after a ${how} at the final dot, the delivery is unknown, and goes again only on request`, async (t) => {
      let seen = 0;
      const server = await startUnrulySmtp(t, (at, to) =>
        at === 'dot' && to === P2 && ++seen === 1 ? how : undefined,
      );
      const { pagepost, deliver, report } = await openWithMsmtp(t, server, ['--timeout=1'], {
        retry: { firstDelaySeconds: 0 },
      });
      const ended = await whenStopped(report, (await deliver({ to: [P1, P2, P3], text })).id);
      assert.deepEqual([countsOf(ended), server.accepted.toSorted()], [{ sent: 2, unknown: 1 }, [P1, P2, P3]]);
      await pagepost.control(ended.id, 'resend');
      await pagepost.drain();
      assert.deepEqual([countsOf(await report(ended.id)), server.accepted.slice(3)], [{ sent: 3 }, [P2]]);
    });
  }

  // msmtp says the same of a drop at any step, so the message may have been accepted for all that can be known.
  for (const stage of ['greeting', 'RCPT']) {
    test(`after a drop at ${stage}, the delivery is unknown, and the others go`, async (t) => {
      let seen = 0;
      const server = await startUnrulySmtp(t, (at) => (at === stage && ++seen === 1 ? 'drop' : undefined));
      const report = await (await openWithMsmtp(t, server)).deliver({ to: [P1, P2, P3], text });
      const sent = report.deliveries.filter(({ state }) => state === 'sent').map(({ email }) => email);
      assert.deepEqual([countsOf(report), server.accepted.toSorted()], [{ sent: 2, unknown: 1 }, sent]);
    });
  }

  test('a 554 after the data fails that delivery', async (t) => {
    const offered = [];
    const server = await startUnrulySmtp(t, (at, to) =>
      at === 'dot' && offered.push(to) && to === P2 ? '554 Transaction failed' : undefined,
    );
    const report = await (await openWithMsmtp(t, server)).deliver({ to: [P1, P2, P3], text });
    assert.deepEqual([report.state, triesOf(report)], ['done', { 'sent 1': 2, 'failed 1': 1 }]);
    assert.match(report.deliveries[1].reply, /554 Transaction failed/);
    assert.deepEqual(offered.toSorted(), [P1, P2, P3]);
  });

  test('a 450 for one recipient is tried later, and uses a try', async (t) => {
    let seen = 0;
    const smtp = await startSmtp(t, { refuse: (address) => address === P2 && ++seen === 1 && '450 Busy' });
    const { deliver, report } = await openWithMsmtp(t, smtp, [], { retry: { firstDelaySeconds: 0.05 } });
    const ended = await whenStopped(report, (await deliver({ to: [P1, P2, P3], text })).id);
    assert.deepEqual([triesOf(ended), smtp.recipients()], [{ 'sent 1': 2, 'sent 2': 1 }, [P1, P2, P3]]);
  });

  test("a 530 for the sender's address backs the transport off, and nobody fails", async (t) => {
    const smtp = await startSmtp(t, { authOptional: false });
    await checkBacksOff(await openWithMsmtp(t, smtp), 'transport-login', /server message: 530 /);
  });

  test('a refused connection backs the transport off, and nobody fails', async (t) => {
    const url = `smtp://127.0.0.1:${await freePort()}`;
    await checkBacksOff(await openWithMsmtp(t, { url }), 'transport-connection', /Connection refused/);
  });

  test('a greeting of 554 backs the transport off, and nobody fails', async (t) => {
    const server = await startUnrulySmtp(t, (at) => (at === 'greeting' ? '554 No service here' : undefined));
    await checkBacksOff(await openWithMsmtp(t, server), 'transport-connection', /554 No service here/);
  });

  const LOGIN = ['--auth=plain', '--user=wiki', '--passwordeval=echo wrong'];

  test('a failed login backs the transport off, and nobody fails', async (t) => {
    const onAuth = (_login, _session, done) => done(refusal('535 5.7.8 Bad password'));
    const smtp = await startSmtp(t, { onAuth, allowInsecureAuth: true });
    await checkBacksOff(await openWithMsmtp(t, smtp, LOGIN), 'transport-login', /535 5\.7\.8 Bad password/);
  });

  test('a server that offers no login backs the transport off, and nobody fails', async (t) => {
    const server = await startUnrulySmtp(t, () => undefined);
    await checkBacksOff(await openWithMsmtp(t, server, LOGIN), 'transport-login', /does not support authentication/);
  });

  test('a server that offers no secure login backs the transport off, and nobody fails', async (t) => {
    const smtp = await startSmtp(t, { allowInsecureAuth: true });
    const opened = await openWithMsmtp(t, smtp, [...LOGIN, '--auth=on']);
    await checkBacksOff(opened, 'transport-login', /cannot use a secure authentication method/);
  });

  test('a certificate that is not trusted backs the transport off, and nobody fails', {
    skip: NO_OPENSSL,
  }, async (t) => {
    const { key, cert } = identity();
    const smtp = await startSmtp(t, { key, cert });
    await checkBacksOff(
      await openWithMsmtp(t, smtp, ['--tls=on']),
      'transport-connection',
      /certificate verification failed/,
    );
  });

  test('a server that offers no STARTTLS backs the transport off, and nobody fails', async (t) => {
    const smtp = await startSmtp(t);
    await checkBacksOff(await openWithMsmtp(t, smtp, ['--tls=on']), 'transport-connection', /does not support TLS/);
  });

  test('a failed TLS handshake backs the transport off, and nobody fails', async (t) => {
    const smtp = await startUnrulySmtp(t, () => undefined);
    const opened = await openWithMsmtp(t, smtp, ['--tls=on', '--tls-starttls=off']);
    await checkBacksOff(opened, 'transport-connection', /TLS handshake failed/);
  });
});
