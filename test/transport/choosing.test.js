import assert from 'node:assert/strict';
import { readFileSync } from 'node:fs';
import { test } from 'node:test';
import { createTransport } from 'nodemailer';
import { memoryTransport } from 'pagepost';
import { countsOf, open } from '../support/pagepost.js';
import { addresses, fileOf, freePort } from '../support/scratch.js';
import { parseMail, startSmtp } from '../support/smtp.js';
import { startUnrulySmtp } from '../support/unruly-smtp.js';

const hello = (count, more) => ({ to: addresses(count), text: 'Hello\n.\nthere', ...more });
const smtpAt = ({ url }, more) => ({ type: 'smtp', url, ...more });

test('failover uses the second transport only while the first is down', async (t) => {
  const [first, second] = [await startSmtp(t), await startSmtp(t)];
  await (await open(t, { transports: { a: smtpAt(first), b: smtpAt(second) } })).deliver(hello(8));
  assert.deepEqual([first.messages.length, second.connections], [8, 0]);
  await (
    await open(t, { transports: { a: smtpAt({ url: `smtp://127.0.0.1:${await freePort()}` }), b: smtpAt(second) } })
  ).deliver(hello(8));
  assert.deepEqual(second.recipients(), addresses(8));
});

test('rotation uses both, and a mailing can name its own', async (t) => {
  const servers = [await startSmtp(t), await startSmtp(t), await startSmtp(t)];
  const transports = { a: smtpAt(servers[0]), b: smtpAt(servers[1]), c: smtpAt(servers[2], { onRequest: true }) };
  const { deliver } = await open(t, { transports, routing: 'rotation' });
  await deliver(hello(100));
  await deliver(hello(3, { transport: 'c' }));
  const [a, b, c] = servers.map(({ messages }) => messages.length);
  assert.deepEqual([a > 10, b > 10, a + b, c], [true, true, 100, 3]);
  await assert.rejects(deliver(hello(1, { transport: 'd' })), { message: /transport.*"d"/ });
});

test('an unknown delivery is never tried on the next transport', async (t) => {
  const [first, second] = [
    await startUnrulySmtp(t, (stage) => (stage === 'dot' ? 'drop' : undefined)),
    await startSmtp(t),
  ];
  const report = await (await open(t, { transports: { a: smtpAt(first), b: smtpAt(second) } })).deliver(hello(1));
  assert.deepEqual([countsOf(report), first.accepted.length, second.messages.length], [{ unknown: 1 }, 1, 0]);
});

test('sendmail is run with no shell, and its status is understood', async (t) => {
  const script = fileOf(
    'sendmail.cjs',
    `const fs = require('node:fs'), to = process.argv.at(-1), input = fs.readFileSync(0, 'utf8');
     if (to.startsWith('gone')) process.exit(67);
     fs.writeFileSync(__filename + '.json', JSON.stringify([process.argv.slice(2), input]));`,
  );
  const { deliver } = await open(t, {
    transports: { local: { type: 'sendmail', path: process.execPath, args: [script] } },
  });
  assert.deepEqual(countsOf(await deliver(hello(0, { to: ['-x`id`$HOME@example.test', 'gone@example.test'] }))), {
    sent: 1,
    failed: 1,
  });
  const [args, input] = JSON.parse(readFileSync(`${script}.json`));
  assert.deepEqual(args, ['-i', '-f', 'wiki@example.test', '--', '-x`id`$HOME@example.test']);
  assert.equal((await parseMail(input)).text.trim(), 'Hello\n.\nthere');
});

test('the memory transport and any nodemailer transport can be used', async (t) => {
  const [memory, smtp] = [
    memoryTransport(),
    await startSmtp(t, { refuse: (address) => address.startsWith('p2') && '550 5.1.1 No' }),
  ];
  const transports = {
    memory: { type: 'custom', transport: memory },
    theirs: { type: 'custom', transport: createTransport(smtp.url) },
  };
  const { deliver } = await open(t, { transports });
  await deliver(hello(1));
  assert.deepEqual(memory.messages[0].envelope, { from: 'wiki@example.test', to: addresses(1) });
  assert.deepEqual(countsOf(await deliver(hello(2, { transport: 'theirs' }))), { sent: 1, failed: 1 });
  for (const { raw } of [memory.messages[0], smtp.messages[0]])
    assert.equal((await parseMail(raw)).text.trim(), 'Hello\n.\nthere');
});

test('a listener is told of each outcome, and cannot stop the mail', async (t) => {
  const { pagepost, deliver, logged } = await open(t);
  const events = [];
  pagepost.on('delivery', () => assert.fail('on purpose'));
  pagepost.on('delivery', ({ email, state }) => events.push(`${email} ${state}`));
  await deliver(hello(2));
  assert.deepEqual(events.sort(), ['p1@example.test sent', 'p2@example.test sent']);
  assert.match(logged.join(), /listener.*on purpose/);
});
