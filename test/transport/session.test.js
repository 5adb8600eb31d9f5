import assert from 'node:assert/strict';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { test } from 'node:test';
import { promisify } from 'node:util';
import fc from 'fast-check';
import NodemailerConnection from 'nodemailer/lib/smtp-connection';
import { takeSocket } from '#plugin/transport/smtp/hand-over.js';
import { ReplyReader } from '#plugin/transport/smtp/reply-reader.js';
import { Session } from '#plugin/transport/smtp/session.js';
import { identity, NO_OPENSSL } from '../support/keys.js';
import { cleanUp, ROOT, SEEDED } from '../support/scratch.js';
import { startSmtp } from '../support/smtp.js';

async function connected(t, server, options) {
  const smtp = new NodemailerConnection({ host: '127.0.0.1', port: (await startSmtp(t, server)).port, ...options });
  await promisify(smtp.connect).call(smtp);
  cleanUp(t, () => smtp._socket.destroy());
  return smtp;
}

test('nodemailer is pinned to one version, since the hand-over uses its private parts', () => {
  const { dependencies } = JSON.parse(readFileSync(join(ROOT, 'package.json')));
  assert.match(dependencies.nodemailer, /^\d+\.\d+\.\d+$/);
});

for (const tls of ['none', 'starttls', 'implicit']) {
  test(`after the hand-over with TLS "${tls}", nodemailer hears nothing`, {
    skip: tls !== 'none' && NO_OPENSSL,
  }, async (t) => {
    const { key, cert } = tls === 'none' ? {} : identity();
    const secure = tls === 'implicit';
    const smtp = await connected(t, { key, cert, secure }, { secure, tls: { ca: cert }, socketTimeout: 1234 });
    const greeting = smtp.lastServerResponse;
    assert.match(greeting, /^250[ -]PIPELINING$/m, 'the extensions are read from here');
    const socket = takeSocket(smtp);
    assert.deepEqual(
      [socket.listenerCount('data'), socket.listenerCount('timeout'), socket.timeout, Boolean(socket.encrypted)],
      [0, 0, 1234, tls !== 'none'],
    );
    const session = new Session(socket);
    assert.match(await session.command('QUIT'), /^221 /);
    assert.deepEqual(await session.reply(), { why: 'Connection closed unexpectedly' });
    assert.deepEqual([smtp.lastServerResponse, smtp.destroyed], [greeting, false]);
  });
}

test('a nodemailer that listens in another way is refused by name', async (t) => {
  const smtp = await connected(t);
  smtp._onSocketData = undefined;
  assert.throws(() => takeSocket(smtp), /installed nodemailer has no _onSocketData/);
});

test('replies are read whole, wherever the bytes are split', () => {
  const reply = fc
    .array(fc.stringMatching(/^[a-zåы差]{1,8}$/), { minLength: 1, maxLength: 3 })
    .map((texts) => texts.map((text, at) => `250${at < texts.length - 1 ? '-' : ' '}${text}`).join('\n'));
  const sizes = fc.array(fc.integer({ min: 1, max: 20 }), { minLength: 1 });
  fc.assert(
    fc.property(fc.array(reply), fc.constantFrom('\r\n', '\n'), sizes, (replies, lineEnd, steps) => {
      const bytes = Buffer.from(replies.map((one) => `${one}\n`.replaceAll('\n', lineEnd)).join(''));
      const reader = new ReplyReader();
      const read = [];
      for (let at = 0, step = 0; at < bytes.length; at += steps[step++ % steps.length])
        read.push(...reader.read(bytes.subarray(at, at + steps[step % steps.length])));
      assert.deepEqual(read, replies);
    }),
    SEEDED,
  );
});

test('a reply that is not UTF-8 is read as Latin-1, and one without end is given up', () => {
  const reader = new ReplyReader();
  assert.deepEqual(reader.read(Buffer.from('550 Empfänger\r\n', 'latin1')), ['550 Empfänger']);
  assert.equal(reader.isOverlong, false);
  reader.read(Buffer.from('250-more\r\n'.repeat(200_000)));
  assert.equal(reader.isOverlong, true);
});
