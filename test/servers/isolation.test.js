import assert from 'node:assert/strict';
import { test } from 'node:test';
import { NO_EXIM, startExim } from '../support/exim.js';
import { countsOf, open } from '../support/pagepost.js';
import { NO_POSTFIX, startPostfix } from '../support/postfix.js';
import { folderOf, until } from '../support/scratch.js';

const outside = { to: 'out@other.test', text: 'Hello' };

test('Postfix can send nothing elsewhere, even if it accepts it', { skip: NO_POSTFIX }, async (t) => {
  const relaying = { smtpd_relay_restrictions: 'permit_mynetworks, reject', smtpd_reject_unlisted_recipient: 'no' };
  const [postfix, withLmtp] = [await startPostfix(t, relaying), await startPostfix(t, {}, `${folderOf()}/lmtp`)];
  const inner = ['anvil', 'bounce', 'cleanup', 'error', 'postlogd', 'qmgr', 'smtpd', 'trivial-rewrite', 'verify'];
  for (const [{ postconf, url }, delivery, route] of [
    [postfix, 'virtual', /^virtual$/],
    [withLmtp, 'lmtp', /^lmtp:unix:\//],
  ]) {
    const values = (...names) => postconf('-xh', ...names).split('\n');
    assert.deepEqual(new Set(postconf('-Fh', '*/*/command').split('\n')), new Set([...inner, delivery]));
    assert.equal(postconf('-Fh', '*/inet/service'), new URL(url).host);
    assert.match(values('virtual_transport')[0], route);
    for (const value of values('default_transport', 'relay_transport', 'local_transport'))
      assert.match(value, /^error:/);
    assert.deepEqual(values('smtp_dns_support_level', 'lmtp_dns_support_level', 'smtpd_peername_lookup'), [
      'disabled',
      'disabled',
      'no',
    ]);
  }

  const { deliver } = await open(t, { smtp: postfix.url });
  assert.deepEqual(countsOf(await deliver(outside)), { sent: 1 });
  const [line] = await until(() => /to=<out@other\.test>.*status=.*/.exec(postfix.log()));
  assert.match(line, /relay=none.*status=bounced \(No mail leaves this server\)/);
});

test('Exim can send nothing elsewhere, even if it accepts it', { skip: NO_EXIM }, async (t) => {
  const { exim, log, url } = await startExim(t, { recipient: 'accept' });
  const drivers = (kind) => exim('-bP', kind).match(/(?<=^driver = ).*/gm);
  assert.deepEqual([drivers('routers'), drivers('transports')], [['accept'], ['appendfile']]);
  assert.deepEqual(exim('-bP', 'local_interfaces', 'host_lookup', 'rfc1413_hosts').split(/ ?\n/), [
    'local_interfaces = 127.0.0.1',
    'host_lookup =',
    'rfc1413_hosts =',
  ]);

  const { deliver } = await open(t, { smtp: url });
  assert.deepEqual(countsOf(await deliver(outside)), { sent: 1 });
  const [line] = await until(() => /(\*\*|=>|==) .*out@other\.test.*/.exec(log()));
  assert.equal(line, '** out@other.test: Unrouteable address');
});
