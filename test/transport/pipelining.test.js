// The conversation with a server that offers PIPELINING, where each message is begun with the end of the last.
import assert from 'node:assert/strict';
import { test } from 'node:test';
import { countsOf, open } from '../support/pagepost.js';
import { addresses } from '../support/scratch.js';
import { startUnrulySmtp } from '../support/unruly-smtp.js';

const to = addresses(6);
const third = to[2];
const without = (address) => to.filter((other) => other !== address);

async function mail(t, behave, { server, transport, request } = {}) {
  const { url, accepted, chunks } = await startUnrulySmtp(t, behave, { pipelining: true, ...server });
  const { deliver, logged } = await open(t, {
    transports: { main: { type: 'smtp', url, connections: 1, ...transport } },
  });
  const report = await deliver({ to, text: 'Hello', ...request });
  const stateOf = (address) => report.deliveries.find(({ email }) => email === address).state;
  return { report, stateOf, accepted: accepted.toSorted(), chunks, logged };
}

/** Misbehaves the first time that the third recipient's message reaches a stage. */
function once(stage, reply) {
  let mails = 0;
  let isDone = false;
  return (at) => {
    if (at === 'MAIL') mails++;
    if (isDone || at !== stage || mails !== 3) return undefined;
    isDone = true;
    return reply;
  };
}

test('the next envelope goes in one group with the final dot', async (t) => {
  const { accepted, chunks } = await mail(t, () => {});
  const grouped = chunks.map((chunk) => /(?:^|\n)\.\r\nMAIL FROM:.*\r\nRCPT TO:<(.*)>\r\nDATA\r\n$/.exec(chunk)?.[1]);
  assert.deepEqual([accepted, grouped.filter(Boolean)], [to, to.slice(1)]);
});

for (const [name, options] of [
  ['a server that does not offer it', { server: { pipelining: false } }],
  ['the option pipelining off', { transport: { pipelining: false } }],
]) {
  test(`with ${name}, each command waits for its reply`, async (t) => {
    const { accepted, chunks } = await mail(t, () => {}, options);
    const commands = chunks.filter((chunk) => /^(MAIL|RCPT|DATA)/m.test(chunk));
    assert.deepEqual([accepted, commands.length], [to, 3 * to.length]);
    for (const command of commands) assert.match(command, /^[^\n]*\n$/);
  });
}

test('a server that takes DATA after refusing the recipient gets no text, and the others go', async (t) => {
  const texts = [];
  function behave(stage, recipient, { text }) {
    if (recipient === third && stage === 'dot') texts.push(text);
    return (recipient === third && { RCPT: '550 5.1.1 No such user', dot: '554 No recipients' }[stage]) || undefined;
  }
  const { report, accepted } = await mail(t, behave, { server: { lax: true } });
  assert.deepEqual([accepted, texts, report.deliveries[2].reply], [without(third), [''], '550 5.1.1 No such user']);
});

test('a server that takes DATA after refusing the sender gets no text', async (t) => {
  const { report, chunks } = await mail(t, (stage) => (stage === 'MAIL' ? '550 5.7.1 No' : undefined), {
    server: { lax: true },
  });
  assert.deepEqual(countsOf(report), { queued: 6 });
  assert.doesNotMatch(chunks.join(''), /Subject:|^\.\r$/m);
});

for (const reply of ['drop', 'stall', '421 4.3.2 Closing', 'What?']) {
  for (const stage of ['MAIL', 'RCPT', 'DATA']) {
    test(`"${reply}" at ${stage} of a message that is begun early loses and repeats nothing`, async (t) => {
      const { report, accepted } = await mail(t, once(stage, reply), { transport: { replySeconds: 0.3 } });
      assert.deepEqual([accepted, countsOf(report)], [to, { sent: 6 }]);
    });
  }
}

for (const reply of ['drop', 'What?', '250-Ok\r\n521 Blocked']) {
  test(`${JSON.stringify(reply)} at the final dot leaves that message unknown, and not the next`, async (t) => {
    const { report, stateOf, accepted } = await mail(t, once('dot', reply));
    assert.deepEqual([accepted, stateOf(third), countsOf(report)], [to, 'unknown', { sent: 5, unknown: 1 }]);
  });
}

test("a refusal at the final dot is that message's, and not the next one's", async (t) => {
  const behave = (stage, recipient) => (stage === 'dot' && recipient === third ? '552 5.2.2 Mailbox full' : undefined);
  const { report, stateOf, accepted } = await mail(t, behave);
  assert.deepEqual([accepted, stateOf(third), countsOf(report)], [without(third), 'failed', { sent: 5, failed: 1 }]);
});

test('an acceptance that comes in the middle of a message is not believed', async (t) => {
  const request = { attachments: [{ filename: 'a.bin', content: Buffer.alloc(7_000_000) }], to: to.slice(0, 3) };
  const { report, accepted } = await mail(t, once('body', '250 Ok'), { request });
  assert.deepEqual([accepted, countsOf(report)], [request.to, { sent: 3 }]);
});

test('a refusal that is overtaken by the next replies is not stored as sent', async (t) => {
  const [late, overtaking] = [once('dot', ''), (stage, recipient) => stage === 'DATA' && recipient === to[3]];
  let isOwed = true;
  function behave(stage, recipient) {
    if (!isOwed || !overtaking(stage, recipient)) return late(stage);
    isOwed = false;
    return '354 Go on\r\n552 5.2.2 Mailbox full';
  }
  const { report, stateOf, logged } = await mail(t, behave);
  assert.deepEqual([stateOf(third), countsOf(report)], ['unknown', { sent: 5, unknown: 1 }]);
  assert.match(logged.join(), /mishandled an envelope/);
});

test('a reply too many is not taken for a go-ahead', async (t) => {
  const { report, accepted } = await mail(t, once('dot', '250 Ok\r\n250 Once more'));
  assert.deepEqual([accepted, countsOf(report)], [to, { sent: 6 }]);
});

test('after a server has lost an envelope that followed a dot, it is sent no more of those', async (t) => {
  const { accepted, chunks, logged } = await mail(t, once('MAIL', 'stall'), { transport: { replySeconds: 0.3 } });
  assert.deepEqual([accepted, chunks.filter((chunk) => /(^|\n)\.\r\nMAIL/.test(chunk)).length], [to, 2]);
  assert.equal(logged.filter((line) => /"pipelining" to false/.test(line)).length, 1);
});

test('a text of very many lines that start with a dot arrives', async (t) => {
  const { deliver, smtp } = await open(t);
  const text = '.\n'.repeat(100_000);
  await deliver({ to: third, text });
  assert.equal((await smtp.mailTo(third)).text.trim(), text.trim());
});
