import assert from 'node:assert/strict';
import { test } from 'node:test';
import { recognise } from '#plugin/mailbox/bounces/index.js';
import { parseIncoming } from '#plugin/mailbox/parse.js';
import { bounceOf, letterFrom } from '../support/mail.js';

test('a delivery report that is cut off anywhere names nobody else, and is never harder for it', async () => {
  const bounce = bounceOf('full@example.test', { status: '5.2.2', reply: '552 5.2.2 User unknown or mailbox full' });
  for (let length = 1; length <= bounce.length; length += 3) {
    for (const { email, hard } of recognise(await parseIncoming(Buffer.from(bounce.slice(0, length)))).reports)
      assert.deepEqual([email.slice(0, 5), hard], ['full@', false]);
  }
});

const fromDaemon = (body, subject = 'failure notice') => letterFrom('MAILER-DAEMON@mx.example.test', subject, body);
const ADMINISTRATOR = '"Rita Roe (System Administrator)" <rita@example.test>';
const fromExchange = (subject, reason) =>
  letterFrom(
    'System Administrator <postmaster@example.test>',
    `Undeliverable: ${subject}`,
    `Your message\n  Subject: ${subject}\ndid not reach the following recipient(s):\n\na@example.test\n    ${reason}`,
  );
const receipt = (from, subject, text) =>
  letterFrom(
    from,
    subject,
    `--b\n\n${text}\n--b--`,
    'Content-Type: multipart/report; report-type=disposition-notification; boundary=b\r\n',
  );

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
  'a server with "spam" in its name': [
    fromDaemon(
      'These failed:\n\n  a@example.test\n    host mx.antispam.example.test [192.0.2.1]: 550 5.1.1 User unknown',
    ),
    'bounce',
    true,
  ],
  'a refusal that repeats a subject about missing accounts': [
    fromExchange('If your account is not found', 'You do not have permission to send to this recipient.'),
    'bounce',
    false,
  ],
  'a missing address that repeats a subject about a policy': [
    fromExchange('Our new policy', 'The recipient name is not recognized'),
    'bounce',
    true,
  ],
  "Dovecot's refusal, in the form of a read receipt": [
    receipt(
      'postmaster@example.test',
      'Rejected: News',
      'Your message to <a@example.test> was automatically rejected:\nNo such user',
    ),
    'bounce',
    false,
  ],
  'a read receipt': [receipt('a@example.test', 'Not read: Failure', 'To b@example.test: deleted unread.'), 'message'],
  'a bounce from an address that takes no replies': [
    letterFrom(
      'no-reply@example.test',
      'Notice',
      '--b\n\nCould not be delivered to: <a@example.test>\n--b\nContent-Type: message/rfc822\n\nSubject: News\n\nText\n--b--',
      'Content-Type: multipart/mixed; boundary=b\r\n',
    ),
    'bounce',
    false,
  ],
  'a shop that takes no replies': [
    letterFrom('no-reply@example.test', 'Payment failed', 'Ask a@example.test.'),
    'message',
  ],
  'a postmaster who found an error': [
    letterFrom('postmaster@example.test', 'Your newsletter', 'The date is an error. Tell a@example.test.'),
    'message',
  ],
  'an administrator who answers in French, through a filter that tags subjects': [
    letterFrom(ADMINISTRATOR, '[EXT] RE : Delivery failed', 'a@example.test: 550 user unknown?'),
    'message',
  ],
  'an administrator who is away': [
    letterFrom(
      ADMINISTRATOR,
      'Automatic reply: News',
      'For errors, ask a@example.test.',
      'Auto-Submitted: auto-replied\r\n',
    ),
    'autoreply',
  ],
  'a house number that looks like a reply code': [
    letterFrom('rita@example.test', 'Undelivered parcel', 'It went to 450 Quay Road. Use a@example.test.'),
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

test('a reply that sounds like a missing address, but has another cause, is soft', async () => {
  const replies = [
    ['4.1.2', '450 Recipient address rejected: Domain not found'],
    ['4.0.0', '451 Temporary lookup failure: user not found'],
    ['5.0.0', '550 MAIL FROM domain does not exist'],
    ['5.0.0', "553 sorry, your sender's domain does not exist"],
    ['5.0.0', '550 From address is invalid'],
    ['5.1.1', '550 <wiki@example.test>: User unknown'],
    ['5.0.0', '550 Rejected: unknown host 192.0.2.7'],
    ['5.1.1', '550 full mailbox'],
    ['5.1.1', '550 not enough space'],
    ['5.1.1', "550 Refused by the recipient's filter"],
    ['5.0.0', 'procmail: Unknown user "vmail"'],
    ['5.0.0', 'Invalid Address, ERROR_CODE :550, mailbox unavailable'],
  ];
  for (const [status, reply] of replies) {
    const { reports } = recognise(await parseIncoming(Buffer.from(bounceOf('a@example.test', { status, reply }))));
    assert.deepEqual(
      reports.map(({ hard }) => hard),
      [false],
      reply,
    );
  }
});
