import assert from 'node:assert/strict';
import { test } from 'node:test';
import { startDns } from '../support/dns.js';
import { bounceOf, letterFrom } from '../support/mail.js';
import { onEachDatabase } from '../support/mariadb.js';
import { open, openSite } from '../support/pagepost.js';
import { addresses, all, fileOf, freePort, until } from '../support/scratch.js';

const hello = (to, more) => ({ to, subject: 'Hello', text: 'Hello', ...more });
const mboxOf = (messages) =>
  fileOf('mail.mbox', messages.map((raw) => `From someone Mon Mar  2 10:00:00 2026\n${raw}\n`).join('\n'));

function heard(pagepost, name) {
  const events = [];
  pagepost.on(name, (event) => events.push(event));
  return events;
}

onEachDatabase((empty) => {
  test('mailings() gives each mailing once, newest first, also while more are made', async (t) => {
    const { pagepost } = await open(t, { ...(await empty()), outbox: { worker: false } });
    const made = [];
    for (const to of addresses(105)) made.push(await pagepost.sendMessage(hello(to, { subject: to })));
    const seen = [];
    for await (const mailing of pagepost.mailings()) {
      if (seen.push(mailing) === 1) await pagepost.sendMessage(hello('late@example.test'));
    }
    assert.deepEqual(seen.map(({ id }) => id).sort(), made.map(({ id }) => id).sort());
    assert.ok(seen.every(({ createdAt }, index) => !index || createdAt <= seen[index - 1].createdAt));

    await pagepost.control(made[3].id, 'pause');
    const found = async (filter) => (await all(pagepost.mailings(filter))).map(({ subject }) => subject);
    assert.deepEqual(
      [await found({ state: 'paused' }), await found({ page: 'P105' }), await found({ senderId: 'user:1' })],
      [['p4@example.test'], ['p105@example.test'], []],
    );
    await assert.rejects(found({ status: 'paused' }), { code: 'bad-request', message: /"status"/ });
  });

  test('`mailing` reports each change of state once, when it is stored', async (t) => {
    const { pagepost, smtp } = await open(t, { ...(await empty()), outbox: { worker: false } });
    const events = heard(pagepost, 'mailing');
    smtp.refuse = (address) => address === 'p9@example.test' && '550 5.1.1 No such user';
    const { id } = await pagepost.sendMessage(hello(addresses(9), { sendAt: '2099-01-01T09:00' }));
    for (const action of ['pause', 'pause', 'resume', 'resume']) await pagepost.control(id, action);
    await pagepost.drain();
    await pagepost.control(id, 'retry');
    await pagepost.control(id, 'cancel');
    const states = ['scheduled', 'paused', 'scheduled', 'queued', 'sending', 'done', 'sending', 'cancelled'];
    assert.deepEqual(
      events.map(({ id, previousState, state }) => [id, previousState, state]),
      states.map((state, index) => [id, states[index - 1] ?? null, state]),
    );
    assert.deepEqual([events[1].reason, events[5].counts.sent], ['Paused by the operator.', 8]);
  });

  test('imported responses are listed, reported and read, and a hard bounce reports its suppression', async (t) => {
    const { pagepost, deliver, smtp } = await open(t, await empty());
    const [responses, suppressions] = [heard(pagepost, 'response'), heard(pagepost, 'suppression')];
    const [first, second] = addresses(2);
    const { id } = await deliver({ to: [first, second] });
    const idFor = async (address) => (await smtp.mailTo(address)).messageId;
    const file = mboxOf([
      bounceOf(first, { quoting: await idFor(first) }),
      letterFrom(second, 'Re: News', 'About the pontoon', `In-Reply-To: ${await idFor(second)}\r\n`),
    ]);
    const imported = [...(await pagepost.mailbox.import(file)), ...(await pagepost.mailbox.import(file))];
    assert.deepEqual(
      imported.map(({ kind, isNew }) => `${kind} ${isNew}`),
      ['bounce true', 'message true', 'bounce false', 'message false'],
    );

    const listed = await all(pagepost.responses(id));
    assert.deepEqual(
      listed.map(({ email, kind, hard }) => [email, kind, hard]),
      [
        [second, 'reply', false],
        [first, 'bounce', true],
      ],
    );
    assert.deepEqual(
      responses,
      listed.toReversed().map((response) => ({ mailingId: id, ...response })),
    );
    assert.deepEqual(suppressions, await all(pagepost.suppressions.list()));
    assert.equal(suppressions[0].email, first);

    const [found, other] = await all(pagepost.mailbox.list({ search: 'pontoon' }));
    const message = await pagepost.mailbox.read(found.id);
    assert.deepEqual([other, message.text.trim(), message.mailingId], [undefined, 'About the pontoon', id]);
    assert.deepEqual(await all(pagepost.mailbox.list({ folder: 'trash' })), []);
  });

  test('responses() goes on past one batch', async (t) => {
    const { pagepost, deliver, smtp } = await open(t, await empty());
    const { id } = await deliver(hello('a@example.test'));
    const inReply = `In-Reply-To: ${(await smtp.mailTo('a@example.test')).messageId}\r\n`;
    await pagepost.mailbox.import(
      mboxOf(addresses(502).map((word) => letterFrom('a@example.test', word, '', inReply))),
    );
    assert.deepEqual(
      (await all(pagepost.responses(id))).map(({ messageId }) => messageId),
      Array.from({ length: 502 }, (_, index) => 502 - index),
    );
  });
});

test('an address that is suppressed already is not reported again', async (t) => {
  const { pagepost } = await open(t);
  const events = heard(pagepost, 'suppression');
  for (const address of ['A@example.test', 'a@example.test']) await pagepost.suppressions.add(address, 'Asked');
  assert.deepEqual(
    events.map(({ email, topic, reason, note }) => [email, topic, reason, note]),
    [['a@example.test', '*', 'admin', 'Asked']],
  );
});

test('mailing() says why mail waits, with a code', async (t) => {
  const { pagepost, deliver } = await open(t, { smtp: `smtp://127.0.0.1:${await freePort()}` });
  const { id, waiting } = await deliver(hello('a@example.test'));
  assert.deepEqual([waiting.code, waiting.until > new Date()], ['transport-connection', true]);
  assert.match(waiting.reason, /cannot be reached.*ECONNREFUSED/);
  await pagepost.control(id, 'pause');
  assert.deepEqual((await pagepost.mailing(id)).waiting, {
    code: 'paused-by',
    reason: 'Paused by the operator.',
    advice: '',
    until: null,
  });
  await pagepost.control(id, 'cancel');
  assert.equal((await pagepost.mailing(id)).waiting, null);
});

test("a delivery has a code for a reason of Pagepost's, and none for a server's reply", async (t) => {
  const { deliveries } = await (await open(t)).deliver({ groups: 'racers', to: 'a@b, c@example.test, C@example.test' });
  assert.deepEqual(
    deliveries.map(({ reasonCode }) => reasonCode),
    [null, null, 'invalid-address', 'duplicate'],
  );
});

test("a server that happens to use Pagepost's words is not mistaken for it", async (t) => {
  const sent = [];
  const transport = {
    send: async ({ raw }) => sent.push(await all(raw)) && { response: 'Rerouted to the second data centre' },
  };
  const { pagepost, deliver, as } = await openSite(t, { transports: { own: { type: 'custom', transport } } });
  const { id } = await deliver(hello('a@example.test'));
  const [, quoting] = /^Message-ID: (.*)$/m.exec(Buffer.concat(sent[0]));
  await pagepost.mailbox.import(mboxOf([bounceOf('a@example.test', { quoting })]));
  assert.equal((await all(pagepost.responses(id))).length, 1);
  assert.match(await as('ada').text(`/mailings/${id}`), /The mail server accepted it/);
});

test("copy() gives a person's mail, without their own unsubscribe link", async (t) => {
  const { pagepost, deliver } = await open(t);
  const { id } = await deliver({ groups: 'members' });
  const { to, subject, html, text } = await pagepost.copy(id, 2);
  assert.deepEqual([to, subject], [{ name: 'Ned Member', email: 'ned@example.test' }, 'News']);
  for (const part of [html, text]) assert.match(part, /Dear Ned Member,.*unsubscribe\/preview/s);
  await assert.rejects(pagepost.copy(id, 9), { code: 'not-found' });
});

test('doctor() runs the checks, and can send a test mail', async (t) => {
  const { pagepost, smtp } = await openSite(t, { dnsServers: await startDns(t, {}) });
  const { findings } = await pagepost.doctor({ sendTo: 'a@example.test' });
  assert.equal(
    findings.map(({ check, result }) => `${check} ${result}`).join(', '),
    'database pass, transport pass, address warn, spf fail, dkim warn, dmarc fail, test-mail pass',
  );
  await until(() => smtp.messages.length === 1);
});

test("mailbox.read() gives an attachment's bytes, and mailbox.fetch() needs a server", async (t) => {
  const { pagepost, deliver, smtp } = await open(t);
  await deliver(
    hello('a@example.test', { html: '<p onclick="x()">Hi', attachments: [{ filename: 'a.txt', content: 'Text' }] }),
  );
  const [{ id }] = await pagepost.mailbox.import(fileOf('a.eml', smtp.messages[0].raw));
  const { html, attachments, raw } = await pagepost.mailbox.read(id);
  assert.deepEqual([html.trim(), String(attachments[0].content), raw], ['<p>Hi</p>', 'Text', smtp.messages[0].raw]);
  await assert.rejects(pagepost.mailbox.fetch(), { code: 'bad-option', message: /mailbox\.url/ });
});

test('a slip in a call is refused by name', async (t) => {
  const { pagepost, deliver } = await open(t);
  const { id } = await deliver(hello('a@example.test'));
  const refused = (message) => ({ name: 'PagepostError', code: 'bad-request', message });
  assert.throws(() => pagepost.on('mailng', () => {}), refused(/no event "mailng".*mailing/));
  await assert.rejects(pagepost.copy(id), refused(/"position".*required/));
  await assert.rejects(pagepost.mailbox.import(), refused(/"path".*required/));
  await assert.rejects(pagepost.doctor({ sendto: 'a@example.test' }), refused(/Did you mean "sendTo"/));
  await pagepost.close();
  await assert.rejects(pagepost.mailing(id), { code: 'database', message: /has been closed/ });
});
