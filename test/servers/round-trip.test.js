import assert from 'node:assert/strict';
import { test } from 'node:test';
import { NO_LMTP, startDovecot } from '../support/dovecot.js';
import { countsOf, open } from '../support/pagepost.js';
import { NO_POSTFIX, startPostfix } from '../support/postfix.js';
import { all, until } from '../support/scratch.js';
import { parseMail } from '../support/smtp.js';

const skip = NO_POSTFIX || NO_LMTP;

test("a page reaches Dovecot through Postfix, and Postfix's bounce suppresses its address", { skip }, async (t) => {
  // Postfix takes both members. Dovecot knows only Mia.
  const dovecot = await startDovecot(t, undefined, ['mia@example.test']);
  const postfix = await startPostfix(t, {}, dovecot.lmtpSocket);
  const { pagepost, deliver } = await open(t, { smtp: postfix.url, mailbox: dovecot.options('imap') });
  const request = { to: ['Mia Member <mia@example.test>', 'Ned Member <ned@example.test>'] };
  const mailing = await deliver(request);
  assert.deepEqual(countsOf(mailing), { sent: 2 });

  const arrived = await parseMail(await until(() => dovecot.membersMail()[0]));
  assert.deepEqual([arrived.subject, arrived.to.value[0].address], ['News', 'mia@example.test']);
  assert.match(arrived.html, /Dear Mia Member, the pontoon is mended/);

  await until(() => dovecot.messages().length);
  const { stored, error } = await pagepost.mailbox.fetch();
  assert.deepEqual([stored, error], [1, '']);
  const ned = mailing.deliveries.find(({ email }) => email === 'ned@example.test');
  const responses = await all(pagepost.responses(mailing.id));
  assert.deepEqual(
    responses.map(({ position, email, kind, hard }) => ({ position, email, kind, hard })),
    [{ position: ned.position, email: ned.email, kind: 'bounce', hard: true }],
  );
  assert.match(responses[0].reason, /550 5\.1\.1 .*User doesn't exist/);
  const bounce = await pagepost.mailbox.read(responses[0].messageId);
  assert.deepEqual([bounce.from.email, bounce.mailingId], ['MAILER-DAEMON@mail.example.test', mailing.id]);
  assert.equal(/^X-Postfix-Queue-ID: (\w+)/m.exec(bounce.raw)[1], ned.queueId);

  assert.deepEqual(
    (await all(pagepost.suppressions.list())).map(({ email, reason }) => [email, reason]),
    [[ned.email, 'bounce']],
  );
  assert.deepEqual(countsOf(await deliver(request)), { sent: 1, skipped: 1 });
});
