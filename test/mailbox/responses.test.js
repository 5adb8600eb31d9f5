import assert from 'node:assert/strict';
import { test } from 'node:test';
import { bounceOf, complaintAbout, importInto, letterFrom } from '../support/mail.js';
import { onEachDatabase } from '../support/mariadb.js';
import { openSite } from '../support/pagepost.js';
import { addresses, all } from '../support/scratch.js';
import { startSmtp } from '../support/smtp.js';

const [P1, P2, P3] = addresses(3);

async function siteAfterMailing(t, place) {
  const smtp = await startSmtp(t);
  const site = await openSite(t, { ...place, transports: { main: { type: 'smtp', url: smtp.url, verp: true } } });
  return {
    ...site,
    smtp,
    mailing: await site.deliver({ to: addresses(3) }),
    idFor: async (address) => (await smtp.mailTo(address)).messageId,
    arrive: (...messages) => importInto(site.options, ...messages),
    suppressed: async () =>
      (await all(site.pagepost.suppressions.list())).map(({ email, reason }) => `${email} ${reason}`),
  };
}

onEachDatabase((empty) => {
  test('a bounce, a reply and an out-of-office note are tied to their deliveries, and only the bounce suppresses', async (t) => {
    const { as, mailing, idFor, arrive, suppressed } = await siteAfterMailing(t, await empty());
    await arrive(
      bounceOf(P1, { quoting: await idFor(P1) }),
      letterFrom(P2, 'Re: News', 'Thanks', `In-Reply-To: ${await idFor(P2)}\r\n`),
      letterFrom(P3, 'Away', 'Back soon', `Auto-Submitted: auto-replied\r\nIn-Reply-To: ${await idFor(P3)}\r\n`),
    );
    const { responses } = await as('ada').api(`/mailings/${mailing.id}/responses`);
    assert.deepEqual(
      responses.map(({ email, kind }) => `${email} ${kind}`),
      [`${P3} autoreply`, `${P2} reply`, `${P1} bounce`],
    );
    const { total, unread } = await as('ada').api('/mailbox');
    assert.deepEqual([total, unread, await suppressed()], [3, 2, [`${P1} bounce`]]);
    assert.match(
      await as('ada').text(`/mailings/${mailing.id}`),
      /hard bounce.*There is no such address.*mailbox\/1">Read the message/s,
    );
  });

  test('a report is also tied by VERP or by the queue id, and a complaint suppresses', async (t) => {
    const { smtp, mailing, idFor, arrive, suppressed } = await siteAfterMailing(t, await empty());
    const verp = smtp.messages.find(({ to }) => to[0] === P1).from;
    await arrive(
      bounceOf(P1, { to: verp }),
      bounceOf(P2, { fields: `X-Postfix-Queue-ID: ${mailing.deliveries[1].queueId}` }),
      complaintAbout(await idFor(P3)),
    );
    assert.deepEqual(await suppressed(), [`${P1} bounce`, `${P2} bounce`, `${P3} complaint`]);
  });

  test('a forged report suppresses nobody, and stays unread in the Inbox', async (t) => {
    const { as, idFor, arrive, suppressed } = await siteAfterMailing(t, await empty());
    const guessed = (await idFor(P1)).replace('.1.', '.2.');
    await arrive(bounceOf(P1), bounceOf(P2, { quoting: guessed }), complaintAbout(guessed));
    assert.equal((await as('ada').api('/mailbox')).unread, 3);
    await arrive(bounceOf(P3, { quoting: await idFor(P1) }));
    assert.deepEqual(await suppressed(), []);
  });

  test('soft bounces suppress only after three mailings, and delays never', async (t) => {
    const { deliver, idFor, arrive, suppressed } = await siteAfterMailing(t, await empty());
    for (const expected of [[], [], [`${P1} bounce`]]) {
      const full = { status: '5.2.2', reply: '552 Mailbox full', quoting: await idFor(P1) };
      await arrive(
        bounceOf(P1, full),
        bounceOf(P1, { ...full, reply: '552 Still full' }),
        bounceOf(P2, { action: 'delayed', status: '4.4.1', quoting: await idFor(P2) }),
      );
      assert.deepEqual(await suppressed(), expected);
      await deliver({ to: addresses(2) });
    }
  });
});
