import assert from 'node:assert/strict';
import { test } from 'node:test';
import { NO_EXIM, startExim } from '../support/exim.js';
import { triesOf, whenStopped } from '../support/outcomes.js';
import { open } from '../support/pagepost.js';
import { NO_POSTFIX, startPostfix } from '../support/postfix.js';
import { addresses } from '../support/scratch.js';

const text = 'Hello';
const postfix = (settings) => ({ skip: NO_POSTFIX, start: (t) => startPostfix(t, settings) });
const exim = (settings) => ({ skip: NO_EXIM, start: (t) => startExim(t, settings) });

const UNLISTED = postfix({ smtpd_reject_unlisted_sender: 'yes' });
const VERIFYING = exim({ recipient: 'require verify = sender' });

for (const [name, { skip, start }, reply] of [
  ['Postfix does not know', UNLISTED, /550 5\.1\.0 .*Sender address rejected/],
  ['Postfix cannot verify', postfix({ smtpd_sender_restrictions: 'reject_unverified_sender' }), /450 4\.1\.7 /],
  ['Exim cannot verify', VERIFYING, /Sender verify failed/],
]) {
  test(`when ${name} the site's address, the transport backs off and nobody fails`, { skip }, async (t) => {
    const { deliver } = await open(t, { smtp: (await start(t)).url, from: 'dead-wiki@example.test' });
    const report = await deliver({ to: addresses(30), text });
    assert.deepEqual([triesOf(report), report.waiting.code], [{ 'queued 0': 30 }, 'transport-login']);
    assert.match(report.waiting.reason, reply);
  });
}

const RETURN_PATH = { request: { returnPath: 'dead-ada@example.test' }, code: 'return-path-refused' };
const FROM = { request: { from: 'ada@example.test' }, code: 'from-refused' };

for (const [name, { skip, start }, { request, code }] of [
  ['return path Postfix refuses', UNLISTED, RETURN_PATH],
  ['return path Exim refuses', VERIFYING, RETURN_PATH],
  ['From Postfix refuses', postfix({ header_checks: 'regexp:{ { /^From:.*ada@/ REJECT } }' }), FROM],
  ['From Exim refuses', exim({ data: `deny condition = \${if match{$h_from:}{ada@}}` }), FROM],
]) {
  test(`a mailing whose own ${name} is paused alone, while another goes`, { skip }, async (t) => {
    const server = await start(t);
    const { pagepost, deliver, report } = await open(t, { smtp: server.url });
    const { id } = await pagepost.send({ page: 'News', to: addresses(30, 'q'), ...request });
    const to = addresses(20);
    assert.deepEqual(triesOf(await deliver({ to, text })), { 'sent 1': 20 });
    const refused = await whenStopped(report, id);
    assert.deepEqual([refused.state, refused.waiting?.code, triesOf(refused)], ['paused', code, { 'queued 0': 30 }]);
    assert.match(refused.reason, /ada@example\.test.*550.*Send the page again/s);
    assert.deepEqual(await server.recipients(20), to.toSorted());
  });
}
