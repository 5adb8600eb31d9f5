import assert from 'node:assert/strict';
import { test } from 'node:test';
import { NO_EXIM, startExim } from '../support/exim.js';
import { countsOf, open } from '../support/pagepost.js';
import { NO_POSTFIX, startPostfix } from '../support/postfix.js';
import { addresses } from '../support/scratch.js';

const strict = { smtpd_data_restrictions: 'reject_unauth_pipelining', smtpd_forbid_unauth_pipelining: 'yes' };
const live = addresses(40);

for (const [name, skip, start, offers] of [
  ['Postfix', NO_POSTFIX, (t) => startPostfix(t, strict), true],
  [
    'Postfix without PIPELINING',
    NO_POSTFIX,
    (t) => startPostfix(t, { ...strict, smtpd_discard_ehlo_keywords: 'pipelining' }),
    false,
  ],
  ['Exim', NO_EXIM, startExim, true],
]) {
  test(`${name} takes the conversation, with dead addresses in between, and has no complaint`, { skip }, async (t) => {
    const server = await start(t);
    const { deliver, logged } = await open(t, {
      transports: { main: { type: 'smtp', url: server.url, connections: 1, transcript: true } },
    });
    const to = live.flatMap((address, at) => (at % 10 === 5 ? [address, `dead${address}`] : address));
    const report = await deliver({ to, text: '.\n..\nA line with only a dot is text.\n.' });
    assert.deepEqual(countsOf(report), { sent: 40, failed: 4 });
    assert.deepEqual(await server.recipients(40), live.toSorted());
    assert.doesNotMatch(
      server.log(),
      /improper|synchronization|lost connection after [DMR]|unexpected disconnection while reading SMTP data/i,
    );
    const transcript = logged.join('\n');
    assert.equal(/^S: 354 .*\nC: MAIL .*\nC: RCPT .*\nC: DATA\nS: 250 /m.test(transcript), offers);
    assert.equal(transcript.match(/^C: EHLO/gm).length, 1);
  });
}
