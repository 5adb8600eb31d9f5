import assert from 'node:assert/strict';
import { describe, test } from 'node:test';
import { parseOptions } from '#plugin/app/options.js';
import { resolveServer } from '#plugin/connection/server.js';
import { createTransports } from '#plugin/transport/index.js';
import { judgeRefusal } from '#plugin/transport/replies.js';
import { identity, NO_OPENSSL } from '../support/keys.js';
import { countsOf, open } from '../support/pagepost.js';
import { refusal, startSmtp } from '../support/smtp.js';

const HELLO = { to: 'a@example.test', text: 'Hello' };
const PASSWORD = 'pä:ss/wörd';

function onAuth({ username, password, validatePassword, method }, _session, done) {
  const isRight = username === 'wiki' && (validatePassword?.(PASSWORD) ?? password === PASSWORD);
  done(isRight ? null : refusal('535 5.7.8 Wrong password'), { user: method });
}

async function through(t, server, options, request = HELLO) {
  const smtp = await startSmtp(t, server);
  const { deliver, logged } = await open(t, {
    transports: { main: { type: 'smtp', host: '127.0.0.1', port: smtp.port, ...options } },
  });
  return { report: await deliver(request), message: smtp.messages[0], smtp, log: logged.join('\n') };
}

describe('TLS', { skip: NO_OPENSSL }, () => {
  for (const tls of ['implicit', 'starttls']) {
    test(`${tls} works with a trusted certificate, and with no other`, async (t) => {
      const { key, cert, certificateFile } = identity();
      const server = { key, cert, secure: tls === 'implicit' };
      assert.equal((await through(t, server, { tls, caFile: certificateFile })).message.secure, true);
      const { report, log } = await through(t, server, { tls });
      assert.deepEqual(countsOf(report), { queued: 1 });
      assert.match(log, /self-signed certificate/);
    });
  }
});

test('a login for another machine requires TLS, and is not sent to a server that lacks it', async (t) => {
  const login = { host: 'mail.example.test', user: 'wiki', password: PASSWORD };
  assert.equal(resolveServer(login, { plain: 587, implicit: 465 }, 'smtp').tls, 'starttls');
  assert.equal(resolveServer({ ...login, allowClearLogin: true }, { plain: 587, implicit: 465 }, 'smtp').tls, 'auto');
  let logins = 0;
  const { report } = await through(
    t,
    { allowInsecureAuth: true, onAuth: () => logins++ },
    { ...login, host: '127.0.0.1', tls: 'starttls' },
  );
  assert.deepEqual([countsOf(report), logins], [{ queued: 1 }, 0]);
});

for (const method of ['PLAIN', 'LOGIN', 'CRAM-MD5']) {
  test(`logs in by ${method}, and the transcript hides the secret`, async (t) => {
    const server = { authOptional: false, allowInsecureAuth: true, authMethods: [method], onAuth };
    const { message, log } = await through(t, server, {
      user: 'wiki',
      password: PASSWORD,
      transcript: true,
      ehloName: 'wiki.example.test',
    });
    assert.deepEqual([message.user, message.ehlo], [method, 'wiki.example.test']);
    assert.match(log, /C: MAIL FROM:<wiki@example\.test>.*S: 250 Ok: queued/s);
    for (const line of log.split('\n').filter((said) => said.startsWith('C: ')))
      assert.match(line, /^C: (EHLO|MAIL|RCPT|DATA|QUIT|AUTH \S+$|(AUTH \S+ )?\*\*\*$)/);
  });
}

test("a wrong password is tried once, and is no recipient's failure", async (t) => {
  const { report, smtp, log } = await through(
    t,
    { allowInsecureAuth: true, onAuth },
    { user: 'wiki', password: 'wrong' },
  );
  assert.deepEqual([countsOf(report), smtp.connections], [{ queued: 1 }, 1]);
  assert.match(log, /Wrong password/);
});

test('VERP and DSN requests are in the envelope', async (t) => {
  const { message } = await through(t, { hideDSN: false }, { verp: true, dsn: ['failure', 'delay'] });
  assert.match(message.from, /^wiki\+pp\.\w{12}\.1\.\w{16}@example\.test$/);
  assert.deepEqual([message.mailFrom.args.RET, message.rcptTo[0].args.NOTIFY], ['HDRS', 'FAILURE,DELAY']);
});

test('an international domain goes as punycode, and a local part needs SMTPUTF8', async (t) => {
  const request = { to: ['a@bücher.example', 'åsa@example.test'], text: 'Hello' };
  const { smtp } = await through(t, {}, {}, request);
  assert.equal(smtp.messages.find(({ to }) => to[0].startsWith('åsa')).mailFrom.args.SMTPUTF8, true);
  const { report, message } = await through(t, { hideSMTPUTF8: true }, {}, request);
  assert.deepEqual(countsOf(report), { sent: 1, failed: 1 });
  assert.match(report.deliveries[1].reply, /lacks SMTPUTF8/);
  assert.match(String(message.raw), /^To: a@xn--bcher-kva\.example/m);
});

test("the presets have the providers' hosts and limits", () => {
  const transports = {
    a: { type: 'smtp', preset: 'microsoft365' },
    b: { type: 'smtp', preset: 'google' },
    c: { type: 'smtp', preset: 'ses', region: 'eu-west-1', rates: { messagesPerSecond: 14 } },
  };
  const carriers = createTransports(
    parseOptions({
      host: { identify() {}, page() {} },
      baseUrl: 'https://wiki.example.test',
      from: 'a@example.test',
      transports,
    }),
    new Map(),
  );
  assert.deepEqual(
    carriers.map(({ description, connections, rates }) => [description, connections, rates]),
    [
      ['smtp.office365.com:587', 3, { messagesPerMinute: 30, messagesPerDay: 10_000 }],
      ['smtp.gmail.com:587', 4, { messagesPerDay: 2000 }],
      ['email-smtp.eu-west-1.amazonaws.com:587', 4, { messagesPerSecond: 14, messagesPerDay: 200 }],
    ],
  );
});

test("a refusal is the recipient's only when it is about the recipient", () => {
  const replies = {
    '550 5.1.1 <throttle@example.test>: User unknown': 'permanent',
    '552 5.2.2 The account that you tried to reach is over quota': 'permanent',
    '450 4.2.0 Greylisted, rate limit for new senders': 'temporary',
    '550 5.4.5 Daily user sending limit exceeded': 'limit',
    '554 5.2.0 STOREDRV.Submission.Exception:SubmissionQuotaExceededException': 'limit',
    '454 Throttling failure: Maximum sending rate exceeded': 'limit',
    '530 5.7.0 Authentication required': 'login',
    '554 5.7.1 Relay access denied': 'login',
    '421 4.4.2 Closing the connection': 'connection',
  };
  for (const [reply, expected] of Object.entries(replies)) {
    const { kind, fault } = judgeRefusal(reply, 'recipient');
    assert.equal(fault ?? kind, expected, reply);
  }
});
