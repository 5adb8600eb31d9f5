import assert from 'node:assert/strict';
import { test } from 'node:test';
import fc from 'fast-check';
import { splitMessages } from '#plugin/mailbox/mbox.js';
import { parseIncoming } from '#plugin/mailbox/parse.js';
import { recognise } from '#plugin/mailbox/reports/index.js';
import { Pop3Replies } from '#plugin/mailbox/servers/pop3-replies.js';
import { bounceOf, letterFrom } from '../support/mail.js';
import { all, SEEDED } from '../support/scratch.js';

const line = fc.oneof(
  fc.constantFrom('', '.', '..', '.a', 'From me', '>From me', 'From a@b Mon Mar  2 10:00:00 2026', '+OK'),
  fc.stringMatching(/^[ -~\x80-\xff]{0,20}$/),
);
const cuts = fc.array(fc.nat());

function splitAt(text, places) {
  const bytes = Buffer.from(text, 'latin1');
  const ends = [...places.map((place) => place % bytes.length).sort((a, b) => a - b), bytes.length];
  return ends.map((end, index) => bytes.subarray(ends[index - 1] ?? 0, end));
}

test('POP3 replies read back as they were, wherever the bytes are split', async () => {
  await fc.assert(
    fc.asyncProperty(fc.array(line), cuts, async (lines, places) => {
      const message = lines.map((text) => `${text}\r\n`).join('');
      const replies = new Pop3Replies(splitAt(`+OK\r\n${message.replace(/^\./gm, '..')}.\r\n+OK next\r\n`, places));
      assert.deepEqual(
        [await replies.status(), (await replies.block()).raw.toString('latin1'), await replies.status()],
        ['+OK', message, '+OK next'],
      );
    }),
    SEEDED,
  );
});

test('an mbox file gives its messages back, wherever the bytes are split', async () => {
  await fc.assert(
    fc.asyncProperty(
      fc.array(fc.array(line), { minLength: 1 }),
      fc.constantFrom('\n', '\r\n'),
      cuts,
      async (bodies, end, places) => {
        const messages = bodies.map((lines) => ['Subject: x', '', ...lines, ''].join(end));
        const file = messages
          .map(
            (message) =>
              `From a@example.test Mon Mar  2 10:00:00 2026${end}${message.replace(/^>*From /gm, '>$&')}${end}`,
          )
          .join('');
        assert.deepEqual(
          (await all(splitMessages(splitAt(file, places), 1e6))).map(({ raw }) => raw.toString('latin1')),
          messages,
        );
      },
    ),
    SEEDED,
  );
});

test('a delivery report that is cut off anywhere names nobody else, and is never harder for it', async () => {
  const bounce = bounceOf('full@example.test', { status: '5.2.2', reply: '552 5.2.2 User unknown or mailbox full' });
  for (let length = 1; length <= bounce.length; length += 3) {
    for (const { email, hard } of recognise(await parseIncoming(Buffer.from(bounce.slice(0, length)))).reports)
      assert.deepEqual([email.slice(0, 5), hard], ['full@', false]);
  }
});

const fromDaemon = (body, subject = 'failure notice') => letterFrom('MAILER-DAEMON@mx.example.test', subject, body);
const KINDS = {
  "qmail's bounce": [
    fromDaemon(
      "I'm afraid I wasn't able to deliver your message.\n\n<a@example.test>:\nSorry, no mailbox here by that name. (#5.1.1)",
    ),
    'bounce',
    true,
  ],
  "Exim's bounce": [
    fromDaemon(
      'The following address(es) failed:\n\n  a@example.test\n    550 No such user here',
      'Mail delivery failed',
    ),
    'bounce',
    true,
  ],
  'a delay notice': [
    bounceOf('a@example.test', { action: 'delayed', status: '4.1.1', reply: '450 User unknown' }),
    'bounce',
    false,
  ],
  'a policy block': [
    bounceOf('a@example.test', { status: '5.7.1', reply: '550 5.7.1 Blocked as spam' }),
    'bounce',
    false,
  ],
  "Amazon SES's notification": [
    letterFrom(
      'no-reply@sns.amazonaws.com',
      'AWS Notification Message',
      JSON.stringify({
        Message: JSON.stringify({
          notificationType: 'Bounce',
          bounce: { bouncedRecipients: [{ emailAddress: 'a@example.test', status: '5.1.1' }] },
        }),
      }),
    ),
    'bounce',
    true,
  ],
  'a refusal with no code and no step': [
    bounceOf('a@example.test', { status: '5.0.0', reply: '550 user unknown\nRemote-MTA: dns; mx.example.test' }),
    'bounce',
    false,
  ],
  'a refusal of the sender': [
    fromDaemon(
      '<a@example.test>:\nConnected to 192.0.2.1 but sender was rejected.\nRemote host said: 553 Domain does not exist',
    ),
    'bounce',
    false,
  ],
  'a policy block in the words of a missing address': [
    bounceOf('a@example.test', { status: '5.7.1', reply: '550 5.7.1 Invalid address' }),
    'bounce',
    false,
  ],
  'a passing fault in the DNS': [
    bounceOf('a@example.test', { status: '4.4.3', reply: 'Host not found' }),
    'bounce',
    false,
  ],
  'a bounce of a mail about a delay': [
    fromDaemon('Delivery has failed:\n\na@example.test\n550 5.1.1 not found', 'Undeliverable: Regatta delayed'),
    'bounce',
    true,
  ],
  'a plain notice of success': [
    fromDaemon('Your message has been delivered to:\n\na@example.test', 'Delivered: Error codes'),
    'message',
  ],
  'a postmaster who is a person': [
    letterFrom('postmaster@example.test', 'Your newsletter', 'It is delivered fine now. Ask a@example.test.'),
    'message',
  ],
  'a person whose mail did not come': [
    letterFrom('rita@example.test', 'Undelivered newsletter', 'Use a@example.test, the old one is no longer in use.'),
    'message',
  ],
  'a report of success': [
    bounceOf('a@example.test', { action: 'delivered', status: '2.0.0', reply: '250 Ok' }),
    'message',
  ],
  'a person who writes about a bounce': [
    letterFrom('rita@example.test', 'Re: Undeliverable', 'a@example.test: 550 user unknown?'),
    'message',
  ],
  'an out-of-office note': [
    letterFrom('a@example.test', 'Away', 'Back soon', 'Auto-Submitted: auto-replied\r\n'),
    'autoreply',
  ],
};

for (const [name, [raw, kind, hard]] of Object.entries(KINDS)) {
  test(`recognises ${name}`, async () => {
    const found = recognise(await parseIncoming(Buffer.from(raw)));
    assert.deepEqual(
      [found.kind, found.reports.map((report) => [report.email, report.hard])],
      [kind, hard === undefined ? [] : [['a@example.test', hard]]],
    );
  });
}
