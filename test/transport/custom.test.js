// The promise of SMTP, kept by a site's own transport and by nodemailer's.
import assert from 'node:assert/strict';
import { chmodSync } from 'node:fs';
import { buffer } from 'node:stream/consumers';
import { describe, test } from 'node:test';
import { createTransport } from 'nodemailer';
import { countsOf, open } from '../support/pagepost.js';
import { addresses, fileOf, freePort } from '../support/scratch.js';
import { startUnrulySmtp } from '../support/unruly-smtp.js';

async function deliverBy(t, transport, count = 1, options = {}) {
  const transports = { main: { type: 'custom', transport, connections: 1 } };
  return (await open(t, { transports, ...options })).deliver({ to: addresses(count), text: 'Hello' });
}

const statesOf = ({ deliveries }) => deliveries.map(({ state, attempts }) => `${state} ${attempts}`);

describe("a site's own transport", () => {
  const failing = (isRead, properties) => ({
    async send({ raw }) {
      if (isRead) await buffer(raw);
      throw Object.assign(new Error('It went wrong'), properties);
    },
  });
  for (const [name, transport, wanted] of [
    ['an error before the message is read is retried', failing(false), 'queued 0'],
    ['an error after that is unknown', failing(true), 'unknown 1'],
    ['no connection is retried', failing(true, { cause: { code: 'ECONNREFUSED' } }), 'queued 0'],
    ['a reply in the 400s is tried later', failing(true, { response: '450 4.2.0 Later' }), 'queued 1'],
    ['a reply in the 500s fails', failing(true, { response: '550 5.1.1 Nobody' }), 'failed 1'],
  ])
    test(name, async (t) => assert.deepEqual(statesOf(await deliverBy(t, transport)), [wanted]));
});

describe("nodemailer's SES transport", () => {
  /** Stands in for the client of Amazon's SDK, whose errors have a name and a status. */
  function ses(answer) {
    class SendEmailCommand {
      constructor(input) {
        this.input = input;
      }
    }
    const sesClient = { config: { region: async () => 'eu-west-1' }, send: async ({ input }) => answer(input) };
    return createTransport({ SES: { sesClient, SendEmailCommand } });
  }
  const refusing = (name, httpStatusCode, message) =>
    ses(() => Promise.reject(Object.assign(new Error(message), { name, $metadata: { httpStatusCode } })));

  test('is given the real From and the return path, and its id is kept', async (t) => {
    const inputs = [];
    const transport = ses((input) => inputs.push(input) && { MessageId: '0102018c-made-up-000000' });
    const { deliveries } = await deliverBy(t, transport, 1, { returnPath: 'bounces@example.test' });
    assert.deepEqual(
      [inputs[0].FromEmailAddress, inputs[0].FeedbackForwardingEmailAddress, inputs[0].Destination.ToAddresses],
      ['Test Wiki <wiki@example.test>', 'bounces@example.test', addresses(1)],
    );
    assert.deepEqual([deliveries[0].state, deliveries[0].queueId], ['sent', '0102018c-made-up-000000']);
  });

  test('backs off when it is throttled', async (t) => {
    const report = await deliverBy(t, refusing('TooManyRequestsException', 429, 'Maximum sending rate exceeded.'), 2);
    assert.deepEqual([statesOf(report), report.waiting.code], [['queued 0', 'queued 0'], 'transport-limit']);
  });

  test('fails an address that is not verified', async (t) => {
    const transport = refusing('MessageRejected', 400, 'Email address is not verified: p1@example.test');
    assert.deepEqual(statesOf(await deliverBy(t, transport)), ['failed 1']);
  });

  test("fails nobody when the site's own address is not verified", async (t) => {
    const transport = refusing('MessageRejected', 400, 'Email address is not verified: Test Wiki <wiki@example.test>');
    assert.deepEqual(countsOf(await deliverBy(t, transport, 5)), { queued: 5 });
  });

  test('cannot know what an error of the service means', async (t) => {
    assert.deepEqual(statesOf(await deliverBy(t, refusing('InternalFailure', 500, 'Oops'))), ['unknown 1']);
  });
});

describe("nodemailer's sendmail transport", () => {
  for (const [status, wanted] of [
    [0, 'sent 1'],
    [75, 'queued 1'],
    [67, 'failed 1'],
    [78, 'queued 0'],
    [74, 'unknown 1'],
  ]) {
    test(`leaves a delivery "${wanted}" after the status ${status}`, async (t) => {
      const path = fileOf('sendmail', `#!/bin/sh\ncat >/dev/null\nexit ${status}\n`);
      chmodSync(path, 0o755);
      assert.deepEqual(statesOf(await deliverBy(t, createTransport({ sendmail: true, path }))), [wanted]);
    });
  }

  test('backs off when the program is missing', async (t) => {
    const transport = createTransport({ sendmail: true, path: '/no/such/sendmail' });
    assert.deepEqual(statesOf(await deliverBy(t, transport)), ['queued 0']);
  });
});

describe("nodemailer's SMTP transport", () => {
  for (const [stage, reply, options] of [
    ['greeting', '554 No service for you'],
    ['greeting', 'drop'],
    ['STAR', '502 Not here', '?requireTLS=true'],
    ['MAIL', '530 Zuerst anmelden'],
  ]) {
    test(`backs off after "${reply}" at ${stage}, and uses no try`, async (t) => {
      const { url } = await startUnrulySmtp(t, (at) => (at === stage ? reply : undefined));
      const report = await deliverBy(t, createTransport(url + (options ?? '')), 3);
      assert.deepEqual(statesOf(report), ['queued 0', 'queued 0', 'queued 0']);
      assert.match(report.waiting.code, /^transport-/);
    });
  }

  test('backs off when nothing listens', async (t) => {
    const transport = createTransport(`smtp://127.0.0.1:${await freePort()}`);
    assert.deepEqual(statesOf(await deliverBy(t, transport)), ['queued 0']);
  });

  for (const options of ['', '?pool=true']) {
    test(`with the options "${options}" sends no second copy when the line drops after the dot`, async (t) => {
      const { url, accepted } = await startUnrulySmtp(t, (at) => (at === 'dot' ? 'drop' : undefined));
      const transport = createTransport(url + options);
      t.after(() => transport.close());
      assert.deepEqual([statesOf(await deliverBy(t, transport)), accepted], [['unknown 1'], addresses(1)]);
    });
  }
});
