import assert from 'node:assert/strict';
import { test } from 'node:test';
import { NO_EXIM, startExim } from '../support/exim.js';
import { triesOf, whenStopped } from '../support/outcomes.js';
import { countsOf, open } from '../support/pagepost.js';
import { NO_POSTFIX, startPostfix } from '../support/postfix.js';
import { addresses, until } from '../support/scratch.js';

const text = 'Hello';
const postfix = (settings) => ({ skip: NO_POSTFIX, start: (t) => startPostfix(t, settings) });
const exim = (settings) => ({ skip: NO_EXIM, start: (t) => startExim(t, settings) });

/** Each allows about 25 in an hour. */
const RATE_LIMITS = [
  ["Postfix's limit on messages", postfix({ smtpd_client_message_rate_limit: 25 }), /450 4\.7\.1 .*too much mail/],
  [
    "Postfix's limit on recipients",
    postfix({ smtpd_client_recipient_rate_limit: 25 }),
    /450 4\.7\.1 .*too many recipients/,
  ],
  [
    "Exim's temporary rate limit",
    exim({ recipient: 'defer ratelimit = 25 / 1h / per_rcpt' }),
    /451 Temporary local problem/,
  ],
  [
    "Exim's rate limit, as a 550 in Swedish,",
    exim({ recipient: 'deny ratelimit = 25 / 1h / per_rcpt\n message = Du har skickat nog med brev denna timme' }),
    /550 Du har skickat/,
  ],
  [
    "Exim's rate limit, as a 550 in Swedish after the data,",
    exim({ data: 'deny ratelimit = 25 / 1h / per_mail\n message = Du har skickat nog med brev denna timme' }),
    /550 Du har skickat/,
  ],
];

for (const [name, { skip, start }, reply] of RATE_LIMITS) {
  test(`${name} fails nobody, and all go once it has passed`, { skip }, async (t) => {
    const server = await start(t);
    const { pagepost, deliver, report } = await open(t, {
      smtp: server.url,
      retry: { attempts: 1, firstDelaySeconds: 1 },
    });
    const faults = [];
    pagepost.on('fault', ({ reason }) => faults.push(reason));
    const to = addresses(40);
    const limited = await deliver({ to, text });
    assert.deepEqual([limited.state, Object.keys(countsOf(limited)).sort()], ['sending', ['queued', 'sent']]);
    assert.match(await until(() => faults[0], 5), reply);

    await server.resetRates();
    const ended = await whenStopped(report, limited.id);
    assert.deepEqual([ended.state, triesOf(ended)], ['done', { 'sent 1': 40 }]);
    assert.deepEqual(await server.recipients(40), to.toSorted());
  });
}

/** Exim keeps a variable whose name starts with `acl_c` for as long as the connection lasts. */
const afterThreeRecipients = (verb, message) => `
  warn set acl_c_count = \${eval:0$acl_c_count + 1}
  ${verb} condition = \${if >{$acl_c_count}{3}}
    message = ${message}`;

const CONNECTION_LIMITS = [
  [
    "Exim's limit for each connection",
    exim({ main: 'smtp_accept_max_per_connection = 3' }),
    /too many messages in one connection/,
  ],
  [
    'a limit for each connection that Exim gives at RCPT',
    exim({ recipient: afterThreeRecipients('defer', 'Mails per session limit exceeded.') }),
    /Mails per session/,
  ],
  [
    'a limit for each connection that Exim gives as a 550 in Swedish',
    exim({ recipient: afterThreeRecipients('deny', 'Ring upp igen innan du skickar mer') }),
    /Ring upp igen/,
  ],
];

for (const [name, { skip, start }, logged] of CONNECTION_LIMITS) {
  test(`${name} uses no try`, { skip }, async (t) => {
    const server = await start(t);
    const { deliver } = await open(t, { smtp: server.url });
    const to = addresses(30);
    assert.deepEqual(triesOf(await deliver({ to, text })), { 'sent 1': 30 });
    assert.deepEqual(await server.recipients(30), to.toSorted());
    assert.match(server.log(), logged);
  });
}

test("Postfix's limit on errors in a connection costs the live addresses no try", { skip: NO_POSTFIX }, async (t) => {
  const server = await startPostfix(t, { smtpd_hard_error_limit: 2 });
  const { deliver, report } = await open(t, { smtp: server.url, connections: 1 });
  const live = addresses(4);
  const to = live.flatMap((address, index) => [...addresses(4, `dead${index}-`), address]);
  const ended = await whenStopped(report, (await deliver({ to, text })).id);
  assert.deepEqual(triesOf(ended), { 'failed 1': 16, 'sent 1': 4 });
  assert.deepEqual(await server.recipients(4), live);
  assert.match(server.log(), /too many errors/);
});
