import assert from 'node:assert/strict';
import { test } from 'node:test';
import { recognise } from '#plugin/mailbox/bounces/index.js';
import { parseIncoming } from '#plugin/mailbox/parse.js';
import { bounceOf, letterFrom } from '../support/mail.js';

const A = 'a@example.test';
const read = async (raw) => recognise(await parseIncoming(Buffer.from(raw)));
const plain = (body, subject = 'failure notice', headers = '') =>
  letterFrom('MAILER-DAEMON@mx.example.test', subject, body, headers);
const report = (status, reply, action) => bounceOf(A, { status, reply, action });
const remote = (reply) => report('5.0.0', `${reply}\nRemote-MTA: dns; mx.example.test`);
const afterRcpt = (reply) => plain(`${A}\n  SMTP error from remote mail server after RCPT TO:<${A}>:\n  ${reply}`);
const transcript = (lines) =>
  plain(`<${A}>\n  (reason: 550 Unknown user)\n\n... while talking to mx:\n>>> DATA\n<<< 550 Unknown user\n${lines}`);
const inParts = (subject, ...parts) =>
  plain(
    `${parts.map((part) => `--b\n${part}\n`).join('')}--b--`,
    subject,
    'Content-Type: multipart/mixed; boundary=b\r\n',
  );
const RETURNED = `Content-Type: message/rfc822\n\nTo: ${A}\nSubject: News\n\nText`;
const fromList = (text, headers = '') =>
  letterFrom('a-owner@example.test', 'News', text, `X-Mailman-Version: 2.1\r\n${headers}`);

/** Each cause has bounces that are hard, and then bounces much like them that are soft. */
const CAUSES = {
  'a domain that cannot be routed to': [
    [
      report('5.4.4', 'Name service error for name=example.test type=MX: Malformed reply'),
      plain(`<${A}>:\nSorry, I couldn't find a mail exchanger or IP address. (#5.4.4)`),
      plain(`${A}\n  an MX or SRV record indicated no SMTP service`),
      plain(`${A}\n  DNS lookup failure: host example.test not found`),
      report('5.0.0', 'No MX found for domain'),
    ],
    [
      report('5.4.4', '554 5.4.4 No connector for this address type'),
      report('5.4.4', 'DNS query timed out'),
      afterRcpt('550 Your domain wiki.example.test not found'),
      report('4.0.0', 'No MX found for domain', 'delayed'),
    ],
  ],
  'a server that accepts no mail (RFC 7504)': [
    [
      afterRcpt('521 5.3.2 Closed'),
      afterRcpt('556 No service at this domain'),
      plain(`${A}\n  SMTP error after initial connection:\n  521 mx.example.test does not accept mail`),
    ],
    [
      afterRcpt('521 5.5.1 Protocol error'),
      afterRcpt('521 mx.example.test does not accept mail from you'),
      report('5.3.2', '550 5.3.2 Service currently unavailable'),
    ],
  ],
  'a reply that names the address answers RCPT': [
    [remote(`550 Unknown user ${A}`), remote(`550 <${A}>... User not exist`)],
    [remote('550 Unknown user'), plain(`${A}\n  SMTP error after end of data:\n  550 Unknown user ${A}`)],
  ],
  "a pipelined DATA in Sendmail's transcript": [
    [transcript('<<< 554 5.5.1 Error: no valid recipients'), transcript(`550 5.1.1 <${A}>... User unknown`)],
    [transcript('554 5.0.0 Service unavailable')],
  ],
  "the reply's own code comes before a general or guessed one": [
    [report('5.1.0', "5.1.0 - Unknown address error 550-'5.1.1 Gone'"), report('5.3.0', '550 5.1.1 Gone')],
    [report('5.1.1', '550 5.7.1 Not from you'), report('4.4.7', '550 5.1.1 Gone')],
  ],
  'a code for policy on a plain "no such user"': [
    [afterRcpt('550 5.7.1 No such user!')],
    [afterRcpt('550 5.7.1 Unknown user, or blocked'), report('5.7.1', '550 5.7.1 No such user!')],
  ],
  "RFC 5321's own words for 550": [
    [
      report('5.5.0', '550 5.5.0 Requested action not taken: mailbox unavailable'),
      afterRcpt('550 Requested action not taken: mailbox unavailable'),
    ],
    [
      afterRcpt('550-Requested action not taken: mailbox unavailable\n  550 Refused by policy'),
      report('5.0.0', '550 Requested action not taken: mailbox unavailable'),
    ],
  ],
  'a reply over several lines, and advice after it': [
    [
      afterRcpt('550-5.2.0 The account does\n  550 5.2.0 not exist'),
      report('5.1.1', '550 5.1.1 Please check the spelling and try again'),
    ],
    [report('5.1.1', '550 5.1.1 Please check back and try again later')],
  ],
  'a diagnostic in another language or charset': [
    [
      report('5.0.0', `\x1b$B08@hITL@\x1b(B`),
      afterRcpt('550 Destinataire inconnu'),
      afterRcpt('550 Benutzer unbekannt'),
    ],
    [afterRcpt('550 Postfach voll')],
  ],
  'a reason in the comment of the status': [[report('5.0.0 (no such user)', '')], [report('5.0.0 (undefined)', '')]],
  'a notice that is an attached file': [
    [inParts('Status', `Content-Type: text/plain\nContent-Disposition: attachment\n\n<${A}> (Unknown user)`)],
    [],
  ],
  'a returned message, under words in any language': [[], [inParts('Viesti palautettu', '\nEi onnistunut.', RETURNED)]],
  'fields that name a file in place of the address': [
    [bounceOf('/var/mail/a').replace('Subject: News', `To: ${A}`)],
    [bounceOf('/var/mail/a', { status: '5.2.2' }).replace('Subject: News', `To: ${A}`)],
  ],
  "a mailing list's refusal": [[], [fromList('You are not allowed to post to this mailing list.')]],
};

for (const [name, [hard, soft]] of Object.entries(CAUSES)) {
  test(name, async () => {
    for (const raw of [...hard, ...soft]) {
      const { kind, reports } = await read(raw);
      const found = reports.map((one) => [one.email, one.hard]);
      assert.deepEqual([kind, found], ['bounce', [[A, hard.includes(raw)]]], raw);
    }
  });
}

test('a notice that says everything twice gives each address its own reply', async () => {
  const failures = [
    `b@example.test\n  host mx [192.0.2.1]: 552 Mailbox full`,
    `${A}\n  host mx [192.0.2.1]: 550 User unknown`,
  ];
  const { reports } = await read(
    plain(`Nicht zugestellt:\n\n${failures.join('\n')}\n\nFailed:\n\n${failures.join('\n')}`),
  );
  assert.deepEqual(
    reports.map(({ email, hard }) => [email, hard]),
    [
      ['b@example.test', false],
      [A, true],
    ],
  );
});

test('an address that is not valid is still reported on', async () => {
  const { kind, reports } = await read(bounceOf('"a..b."@example.test'));
  assert.deepEqual([kind, reports[0].email, reports[0].hard], ['bounce', 'a..b.@example.test', true]);
});

test("a list owner's post, a notice of success and a forwarded bounce are messages", async () => {
  for (const raw of [
    fromList('You are not subscribed to the crew list unless you ask.', `List-Post: <mailto:${A}>\r\n`),
    inParts('Notice', '\nYour message was delivered.', RETURNED),
    letterFrom('rita@example.test', 'Fwd: Returned mail', `> <${A}>\n> 550 5.1.1 User unknown`),
  ])
    assert.equal((await read(raw)).kind, 'message', raw);
});

test('reports of the largest size that is read take no more than a moment', async () => {
  const many = Array.from({ length: 50 }, (_, index) => `p${index}@example.test\n`).join('');
  const block = `Final-Recipient: rfc822; ${A}\nAction: failed\n`;
  for (const raw of [
    plain(many.repeat(40)),
    plain(`${'word '.repeat(4000)}\n${block.repeat(5000)}`),
    plain(`${'550 '.repeat(4900)}.\n${A}`),
    plain(`${'-'.repeat(19_000)}\n${A}`),
    report('5.0.0', 'user check '.repeat(40_000)),
    letterFrom('no-reply@sns.amazonaws.com', 'Notice', `a${'\n'.repeat(50_000)}${'{\n'.repeat(25_000)}`),
  ]) {
    const mail = await parseIncoming(Buffer.from(raw));
    const start = process.cpuUsage();
    recognise(mail);
    const ms = process.cpuUsage(start).user / 1000;
    assert.ok(ms < 1000, `${ms} ms for ${raw.slice(100, 200)}`);
  }
});
