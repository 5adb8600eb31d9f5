import assert from 'node:assert/strict';
import { describe, test } from 'node:test';
import { NO_EXIM, startExim } from '../support/exim.js';
import { triesOf, whenStopped } from '../support/outcomes.js';
import { open } from '../support/pagepost.js';
import { NO_POSTFIX, startPostfix } from '../support/postfix.js';
import { addresses } from '../support/scratch.js';

const SERVERS = [
  {
    name: 'Postfix',
    skip: NO_POSTFIX,
    start: startPostfix,
    relay: /^554 5\.7\.1 .*Relay access denied/,
    dead: /^550 5\.1\.1 /,
  },
  {
    name: 'Exim',
    skip: NO_EXIM,
    start: startExim,
    relay: /^550 relay not permitted/,
    dead: /^550 Unrouteable address/,
  },
];

const live = addresses(10);
const dead = addresses(40, 'dead');
const outside = ['out@other.test'];
const manyOutside = addresses(15, 'out').map((address) => address.replace('example', 'other'));

for (const { name, skip, start, ...replies } of SERVERS) {
  /** Mails `to`, and checks that each of `refused` fails once with the reply, and that each of the others gets a copy. */
  async function checkOnlyRefusedFail(t, to, refused, reply) {
    const server = await start(t);
    const { deliver, report } = await open(t, { smtp: server.url, retry: { firstDelaySeconds: 0 } });
    const ended = await whenStopped(report, (await deliver({ to, text: 'Hello' })).id);
    assert.deepEqual(
      [ended.state, ended.reason || '', triesOf(ended)],
      ['done', '', { 'sent 1': live.length, 'failed 1': refused.length }],
    );
    for (const delivery of ended.deliveries.filter(({ state }) => state === 'failed'))
      assert.match(delivery.reply, reply);
    const refusedInLog = server.log().match(/(?<=(?:rejected RCPT|\d\.\d\.\d) <)[^>]+/g);
    assert.deepEqual(refusedInLog.sort(), refused.toSorted());
    assert.deepEqual(await server.recipients(live.length), live.toSorted());
  }

  describe(name, { skip }, () => {
    test('an address that it will not relay to fails, and the mailing ends', (t) =>
      checkOnlyRefusedFail(t, [...live, ...outside], outside, replies.relay));

    test('an address that it will not relay to fails, even as the first that it is offered', (t) =>
      checkOnlyRefusedFail(t, [...outside, ...live], outside, replies.relay));

    test('15 addresses that it will not relay to, at the head of the list, fail once each, and the rest go', (t) =>
      checkOnlyRefusedFail(t, [...manyOutside, ...live], manyOutside, replies.relay));

    test('40 dead addresses in a row fail once each, and the rest go', (t) =>
      checkOnlyRefusedFail(t, live.toSpliced(5, 0, ...dead), dead, replies.dead));

    test('40 dead addresses at the head of the list fail once each, and the rest go', (t) =>
      checkOnlyRefusedFail(t, [...dead, ...live], dead, replies.dead));
  });
}
