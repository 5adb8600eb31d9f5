// Slow: it makes keys and a site for each provider's tests.
import assert from 'node:assert/strict';
import { generateKeyPairSync } from 'node:crypto';
import { describe, test } from 'node:test';
import express from 'express';
import { NO_OPENSSL } from '../support/keys.js';
import { bounceOf, importInto } from '../support/mail.js';
import { onEachDatabase } from '../support/mariadb.js';
import { open, openSite } from '../support/pagepost.js';
import { fromMailgun, fromPostmark, fromSendgrid, SNS, startSns, WEBHOOKS } from '../support/providers.js';
import { addresses, all } from '../support/scratch.js';

const [P1, P2, P3] = addresses(3);
const UNKNOWN = '550 5.1.1 User unknown';
const LAST_MONTH = Date.now() - 30 * 86_400_000;

async function afterMailing(t, options) {
  const site = await openSite(t, { webhooks: WEBHOOKS, ...options });
  const mailing = await site.deliver({ to: addresses(3) });
  const mails = Object.fromEntries(await Promise.all([P1, P2, P3].map(async (to) => [to, await site.smtp.mailTo(to)])));
  const send = (provider, request) => fetch(`${site.url}/webhooks/${provider}`, { method: 'POST', ...request });
  return {
    ...{ ...site, mailing, mails, send },
    post: async (provider, request) => (await send(provider, request)).status,
    responses: async () =>
      (await all(site.pagepost.responses(mailing.id)))
        .map(({ email, kind, hard }) => `${email} ${hard ? 'hard ' : ''}${kind}`)
        .sort(),
    suppressed: async () =>
      (await all(site.pagepost.suppressions.list())).map(({ email, reason }) => `${email} ${reason}`),
  };
}

const sesEvent = (mail, event) => ({
  mail: { messageId: 'own-id', headers: [{ name: 'Message-ID', value: mail.messageId }] },
  ...event,
});
const mailgunEvent = (mail, event) => ({
  message: { headers: { 'message-id': mail.messageId.slice(1, -1) } },
  ...event,
});
const postmarkEvent = (mail, event) => ({
  MessageID: 'own-id',
  Metadata: { pagepost: mail.headers.get('x-pm-metadata-pagepost') },
  ...event,
});

/** For each provider: a permanent failure with a reply, a complaint, a delay, and something of no interest. */
const PROVIDERS = {
  ses: ({ fromSns }) => ({
    bounce: (mail, emailAddress, reply) =>
      fromSns(
        sesEvent(mail, {
          notificationType: 'Bounce',
          bounce: { bounceType: 'Permanent', bouncedRecipients: [{ emailAddress, diagnosticCode: `smtp; ${reply}` }] },
        }),
      ),
    complaint: (mail, emailAddress) =>
      fromSns(sesEvent(mail, { eventType: 'Complaint', complaint: { complainedRecipients: [{ emailAddress }] } }), {
        version: '2',
        Subject: 'Event',
      }),
    delay: (mail, emailAddress) =>
      fromSns(sesEvent(mail, { eventType: 'DeliveryDelay', deliveryDelay: { delayedRecipients: [{ emailAddress }] } })),
    other: () => fromSns('Successfully validated SNS topic.'),
  }),
  mailgun: () => ({
    bounce: (mail, recipient, message) =>
      fromMailgun(
        mailgunEvent(mail, { event: 'failed', severity: 'permanent', recipient, 'delivery-status': { message } }),
      ),
    complaint: (mail, recipient) =>
      fromMailgun(mailgunEvent(mail, { event: 'complained', recipient, 'delivery-status': null })),
    delay: (mail, recipient) => fromMailgun(mailgunEvent(mail, { event: 'failed', severity: 'temporary', recipient })),
    other: (mail, recipient) => fromMailgun(mailgunEvent(mail, { event: 'delivered', recipient })),
  }),
  sendgrid: () => ({
    bounce: (mail, email, reason) =>
      fromSendgrid([{ event: 'bounce', type: 'bounce', email, reason, 'smtp-id': mail.messageId }]),
    complaint: (mail, email) =>
      fromSendgrid([
        { event: 'open', email },
        { event: 'spamreport', email, 'smtp-id': mail.messageId },
      ]),
    delay: (mail, email) => fromSendgrid([{ event: 'deferred', email, 'smtp-id': mail.messageId }]),
    other: (mail, email) => fromSendgrid([{ event: 'delivered', email, 'smtp-id': mail.messageId }]),
  }),
  postmark: () => ({
    bounce: (mail, Email, Details) =>
      fromPostmark(postmarkEvent(mail, { RecordType: 'Bounce', Type: 'HardBounce', Email, Details })),
    complaint: (mail, Email) =>
      fromPostmark(postmarkEvent(mail, { RecordType: 'SpamComplaint', Type: 'SpamComplaint', Email })),
    delay: (mail, Email) => fromPostmark(postmarkEvent(mail, { RecordType: 'Bounce', Type: 'Transient', Email })),
    other: (mail, Email) => fromPostmark(postmarkEvent(mail, { RecordType: 'Bounce', Type: 'AutoResponder', Email })),
  }),
};

const parsing =
  (...parsers) =>
  (router) =>
    express()
      .use(...parsers)
      .use('/email', router);
const HOSTS = {
  'reads no body': undefined,
  'parses JSON and text': parsing(express.json(), express.text()),
  'keeps raw bodies': parsing(express.raw({ type: () => true })),
};

for (const [name, requestsOf] of Object.entries(PROVIDERS)) {
  describe(name, { skip: name === 'ses' && NO_OPENSSL }, () => {
    const requestsFor = async (t) => requestsOf(name === 'ses' && (await startSns(t)));

    for (const [kind, mount] of Object.entries(HOSTS))
      test(`events reach their deliveries once, in a host that ${kind}`, async (t) => {
        const { post, mails, responses, suppressed } = await afterMailing(t, { mount });
        const { bounce, complaint, delay, other } = await requestsFor(t);
        const requests = [
          bounce(mails[P1], P1.toUpperCase(), UNKNOWN),
          complaint(mails[P2], P2),
          delay(mails[P3], P3),
          other(mails[P3], P3),
        ];
        for (const request of requests) assert.equal(await post(name, request), 200);
        for (const request of requests) await post(name, request);
        assert.deepEqual(await responses(), [`${P1} hard bounce`, `${P2} complaint`, `${P3} delay`]);
        assert.deepEqual(await suppressed(), [`${P1} bounce`, `${P2} complaint`]);
      });

    test('a refusal by policy, an event for other mail and a replay suppress nobody', async (t) => {
      const { post, mails, responses, suppressed, pagepost } = await afterMailing(t);
      const { bounce } = await requestsFor(t);
      await post(name, bounce(mails[P1], P1, '550 5.7.1 Message rejected as spam'));
      assert.equal(
        await post(name, bounce({ messageId: '<other@example.test>', headers: new Map() }, P2, UNKNOWN)),
        200,
      );
      const replayed = bounce(mails[P3], P3, UNKNOWN);
      await post(name, replayed);
      await pagepost.suppressions.remove(P3);
      await post(name, replayed);
      assert.deepEqual([await responses(), await suppressed()], [[`${P1} bounce`, `${P3} hard bounce`], []]);
    });
  });
}

onEachDatabase((empty) => {
  test('a bounce that comes by webhook and by mail counts once, whichever is first', async (t) => {
    const { post, mails, options, responses, pagepost, mailing, as } = await afterMailing(t, await empty());
    const heard = [];
    pagepost.on('response', ({ email, messageId }) => heard.push([email, messageId]));
    const { bounce } = PROVIDERS.sendgrid();
    await post('sendgrid', bounce(mails[P1], P1, UNKNOWN));
    const soft = { status: '5.0.0', reply: '550 No' };
    await importInto(
      options,
      bounceOf(P1, { quoting: mails[P1].messageId }),
      bounceOf(P2, { quoting: mails[P2].messageId, ...soft }),
    );
    const twice = bounce(mails[P2], P2, UNKNOWN);
    await Promise.all([post('sendgrid', twice), post('sendgrid', twice)]);
    assert.deepEqual(await responses(), [`${P1} hard bounce`, `${P2} hard bounce`]);
    assert.deepEqual(heard, [[P1, null]]);
    assert.equal((await as('ada').text(`/mailings/${mailing.id}`)).match(/Read the message/g).length, 2);
  });
});

test("an event that names only the provider's own id needs the address to agree", async (t) => {
  const ids = { [P1]: 'id-one', [P2]: 'id-two', [P3]: 'id-three' };
  const transports = {
    main: { type: 'custom', transport: { send: async ({ envelope }) => ({ queueId: ids[envelope.to[0]] }) } },
  };
  const { url, deliver, pagepost } = await openSite(t, { webhooks: WEBHOOKS, transports });
  await deliver({ to: addresses(3) });
  const events = [P1, P2].map((email) => ({ event: 'spamreport', email, sg_message_id: 'id-one.filter-1' }));
  const response = await fetch(`${url}/webhooks/sendgrid`, { method: 'POST', ...fromSendgrid(events) });
  assert.deepEqual(await response.json(), { matched: 1, unmatched: 1, repeated: 0 });
  assert.deepEqual(
    (await all(pagepost.suppressions.list())).map(({ email }) => email),
    [P1],
  );
});

test('a wrong key, a changed body and an old request are refused', async (t) => {
  const { post, send, mails, suppressed, logged } = await afterMailing(t);
  const mailgun = mailgunEvent(mails[P1], { event: 'complained', recipient: P1 });
  const sendgrid = [{ event: 'spamreport', email: P1, 'smtp-id': mails[P1].messageId }];
  const { privateKey } = generateKeyPairSync('ec', { namedCurve: 'P-256' });
  for (const request of [
    fromMailgun(mailgun, { key: 'other' }),
    fromMailgun(mailgun, { at: LAST_MONTH }),
    { body: 'null' },
  ])
    assert.equal(await post('mailgun', request), 403);
  const changed = { ...fromSendgrid([]), body: JSON.stringify(sendgrid) };
  for (const request of [
    fromSendgrid(sendgrid, { key: privateKey }),
    fromSendgrid(sendgrid, { at: LAST_MONTH }),
    changed,
    { body: '[]' },
  ])
    assert.equal(await post('sendgrid', request), 403);
  const challenge = await send(
    'postmark',
    fromPostmark(postmarkEvent(mails[P1], { RecordType: 'SpamComplaint', Email: P1 }), { password: 'x' }),
  );
  assert.deepEqual([challenge.status, challenge.headers.get('www-authenticate')], [401, 'Basic realm="Pagepost"']);

  // Mailgun does not sign the event, so the token of a harmless one must not serve for another.
  const harmless = fromMailgun({ event: 'opened' });
  assert.equal(await post('mailgun', harmless), 200);
  assert.equal(
    await post('mailgun', { body: JSON.stringify({ ...JSON.parse(harmless.body), 'event-data': mailgun }) }),
    406,
  );
  assert.equal(await post('mailgun', { body: 'not JSON' }), 400);
  assert.deepEqual(await suppressed(), []);
  assert.match(logged.join(), /its signature is wrong/);
});

test("SNS is trusted only for the configured topic and at its region's own host", { skip: NO_OPENSSL }, async (t) => {
  const { post } = await afterMailing(t);
  const { fromSns, asked } = await startSns(t);
  const certificateAt = (SigningCertURL) => fromSns('', { unsigned: { SigningCertURL } });
  const confirming = (SubscribeURL, more) =>
    fromSns('', { Type: 'SubscriptionConfirmation', Token: 't', SubscribeURL, ...more });
  const refused = [
    confirming(`${SNS}/?Action=Confirm`, { TopicArn: 'arn:aws:sns:eu-west-1:999999999999:bounces' }),
    confirming('https://other.example.test/'),
    fromSns('', { unsigned: { Message: 'changed' } }),
    fromSns('', { Timestamp: new Date(LAST_MONTH).toISOString() }),
    ...[
      'https://sns.s3.amazonaws.com',
      'https://sns.us-east-1.amazonaws.com',
      `${SNS}.example.test`,
      SNS.replace('https', 'http'),
    ].map((origin) => certificateAt(`${origin}/SimpleNotificationService-a.pem`)),
    certificateAt(`${SNS}/other.pem`),
  ];
  for (const request of refused) assert.equal(await post('ses', request), 403, request.body);
  assert.ok((await post('ses', certificateAt(`${SNS}/SimpleNotificationService-moved.pem`))) >= 500);
  assert.equal(await post('ses', confirming(`${SNS}/?Action=Confirm`)), 200);
  assert.deepEqual(
    asked.filter((url) => url !== '/SimpleNotificationService-a.pem'),
    ['/SimpleNotificationService-moved.pem', '/?Action=Confirm'],
  );
});

test('a webhook is off until it is configured, and a wrong option is named', async (t) => {
  const { post, mails } = await afterMailing(t, { webhooks: { mailgun: WEBHOOKS.mailgun } });
  for (const name of ['ses', 'sendgrid', 'postmark', 'constructor'])
    assert.equal(await post(name, { body: '{}' }), 404);
  assert.ok(!mails[P1].headers.has('x-pm-metadata-pagepost'));
  await assert.rejects(
    open(t, { webhooks: { sendgrid: { publicKey: 'abc' } } }),
    /webhooks\.sendgrid\.publicKey.*verification key/,
  );
  await assert.rejects(open(t, { webhooks: { ses: { topicArn: 'bounces' } } }), /ARN of an SNS topic/);
});

test("the doctor says what to change where the host's middleware is in the way", async (t) => {
  async function findingWith(mount) {
    const { pagepost, url } = await openSite(t, { webhooks: WEBHOOKS, mount, from: 'wiki@localhost' });
    const { result, advice } = (await pagepost.doctor()).findings.find(({ check }) => check === 'webhooks');
    const spaced = await fetch(`${url}/webhooks/sendgrid`, {
      method: 'POST',
      ...fromSendgrid([{ event: 'open' }], { indent: 1 }),
    });
    return `${result} ${spaced.status} ${advice}`;
  }
  const keepBytes = (request, _response, rawBody) => Object.assign(request, { rawBody });
  assert.match(await findingWith(), /^pass 200/);
  assert.match(await findingWith(parsing(express.json({ verify: keepBytes }))), /^pass 200/);
  assert.match(await findingWith(parsing(express.json())), /^warn 403 Mount the router before express.json/);
  assert.match(
    await findingWith(parsing(({ method }, response, next) => (method === 'POST' ? response.sendStatus(403) : next()))),
    /^fail 403 .*no CSRF token/,
  );
});
