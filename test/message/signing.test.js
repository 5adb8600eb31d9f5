import assert from 'node:assert/strict';
import { randomBytes } from 'node:crypto';
import { describe, test } from 'node:test';
import { start } from '../support/cli.js';
import { dkimKey, verifyDkim } from '../support/dkim.js';
import { identity, NO_OPENSSL, openssl } from '../support/keys.js';
import { countsOf, open } from '../support/pagepost.js';
import { folderOf } from '../support/scratch.js';
import { parseMail } from '../support/smtp.js';

test('a key from dkim-key signs mail, and the signature covers the unsubscribe headers', async (t) => {
  const cwd = folderOf();
  const makeKey = () => start(t, ['dkim-key', 'example.test', '--json'], { cwd }).ended;
  const { dkim, record } = (await makeKey()).json;
  assert.deepEqual([record.name, (await makeKey()).status], ['pagepost._domainkey.example.test', 2]);
  const { deliver, smtp } = await open(t, { dkim });
  await deliver({ groups: 'racers' });
  const raw = String(smtp.messages[0].raw);
  assert.equal(await verifyDkim(raw, record.value), 'pass');
  for (const signed of ['/unsubscribe/', 'One-Click', 'pontoon'])
    assert.notEqual(await verifyDkim(raw.replace(signed, 'changed'), record.value), 'pass');
});

describe('S/MIME', { skip: NO_OPENSSL }, () => {
  for (const [sign, encrypt] of [
    [true, false],
    [false, true],
    [true, true],
  ]) {
    test(`openssl opens mail that is ${[sign && 'signed', encrypt && 'encrypted'].filter(Boolean).join(' and ')}`, async (t) => {
      const [site, mia, { dkim, verify }] = [
        identity('wiki@example.test', 'open sesame'),
        identity('mia@example.test'),
        dkimKey(),
      ];
      const { certificateFile, privateKeyFile } = site;
      const smime = {
        certificateFile,
        privateKeyFile,
        passphrase: 'open sesame',
        recipients: folderOf({ 'mia@example.test.pem': mia.cert }),
        sign,
        encrypt,
      };
      const { deliver, smtp } = await open(t, { smime, dkim });
      const content = randomBytes(400_000);
      const report = await deliver({ groups: 'members', attachments: [{ filename: 'a.bin', content }] });
      assert.deepEqual(countsOf(report), encrypt ? { sent: 1, skipped: 2 } : { sent: 2, skipped: 1 });

      let { raw } = smtp.messages.find(({ to }) => to[0] === 'mia@example.test');
      assert.deepEqual([raw.includes('pontoon'), await verify(raw)], [!encrypt, 'pass']);
      if (encrypt) raw = openssl(['cms', '-decrypt', '-recip', mia.certificateFile, '-inkey', mia.privateKeyFile], raw);
      const check = (signed) => openssl(['cms', '-verify', '-CAfile', certificateFile], signed);
      if (sign) assert.throws(() => check(String(raw).replace('pontoon', 'jetty')), /verification failure/i);
      const mail = await parseMail(sign ? check(raw) : raw);
      assert.match(mail.html, /Dear Mia Member,/);
      assert.ok(mail.attachments[0].content.equals(content));
    });
  }

  test('a plain message to someone with no certificate is skipped too, and a wrong passphrase is named', async (t) => {
    const { deliver, smtp } = await open(t, { smime: { recipients: () => undefined, encrypt: true } });
    assert.match(
      (await deliver({ to: 'a@example.test', text: 'Secret' })).deliveries[0].reply,
      /no S\/MIME certificate/,
    );
    assert.deepEqual(smtp.tried, []);
    const { certificateFile, privateKeyFile } = identity('wiki@example.test', 'right');
    await assert.rejects(open(t, { smime: { certificateFile, privateKeyFile, passphrase: 'wrong' } }), {
      message: /smime\.privateKeyFile.*passphrase/,
    });
  });
});
