import assert from 'node:assert/strict';
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { test } from 'node:test';
import { importInto, letterFrom } from '../support/mail.js';
import { loadSample, onEachDatabase, sharedMariadb } from '../support/mariadb.js';
import { countsOf, openSite } from '../support/pagepost.js';
import { all } from '../support/scratch.js';

const mariadb = sharedMariadb();

onEachDatabase((empty) => {
  async function openSample(t) {
    const place = await empty();
    const dump = await loadSample(mariadb, place, 2);
    const site = await openSite(t, place);
    const mailings = await all(site.pagepost.mailings());
    const idOf = (subject) => mailings.find((mailing) => mailing.subject === subject).id;
    return { ...site, idOf, firstMail: JSON.parse(/^-- In the first mail to .*?: (.*)$/m.exec(dump)[1]) };
  }

  test('the queue of format 2 is delivered, with its branches, formats and personal files', async (t) => {
    const { pagepost, smtp, idOf } = await openSample(t);
    await pagepost.control(idOf('Fee'), 'resume');
    await pagepost.drain();
    assert.deepEqual(countsOf(await pagepost.mailing(idOf('Fee'))), { sent: 2 });
    const [una, vic] = [await smtp.mailTo('una@example.test'), await smtp.mailTo('vic@example.test')];
    assert.match(una.text, /Dear Una, €45\.00 is due on 1 March 2027\.\s+Your boat is Tern\./);
    assert.match(vic.html, /A bill for Vic.*You have no boat\./s);
    assert.deepEqual(
      [una, vic].map(({ attachments }) => attachments.map(({ content }) => String(content))),
      [['The bill of Una'], ['The bill of Vic']],
    );
  });

  test('the links and Message-IDs in its sent mail still work, and so do its suppressions', async (t) => {
    const { pagepost, options, url, deliver, idOf, firstMail } = await openSample(t);
    await importInto(
      options,
      letterFrom('other@example.test', 'Thanks', 'Hi', `In-Reply-To: ${firstMail.messageId}\r\n`),
    );
    assert.deepEqual(
      (await all(pagepost.responses(idOf('News')))).map(({ position, kind }) => `${position} ${kind}`).sort(),
      ['1 reply', '1 reply', '2 bounce', '3 complaint'],
    );
    await fetch(url + firstMail.unsubscribe, {
      method: 'POST',
      body: new URLSearchParams({ 'List-Unsubscribe': 'One-Click' }),
    });
    const to = ['new', 'ned', 'gone', 'cross', 'erin', 'left'].map((name) => `${name}@example.test`);
    const { deliveries } = await deliver({ to });
    assert.deepEqual(
      deliveries.map(({ reasonCode, state }) => reasonCode ?? state),
      ['sent', ...Array(5).fill('suppressed')],
    );
  });

  test('its series knows what it sent last', async (t) => {
    const { pagepost, smtp, dir } = await openSample(t);
    const [{ id }] = await all(pagepost.series.list());
    writeFileSync(join(dir, 'Rota.md'), '# Rota\n\nWe meet at ten.');
    assert.equal((await pagepost.series.run(id)).outcome, 'unchanged');
    writeFileSync(join(dir, 'Rota.md'), '# Rota\n\nWe meet at nine.');
    await pagepost.series.run(id);
    assert.match((await smtp.mailTo('ned@example.test')).text, /We meet at \[removed: ten\] \[new: nine\]/);
  });

  test('its shared audience and its mailbox open', async (t) => {
    const { as, idOf } = await openSample(t);
    const [crew] = (await as('sue').api('/choices')).audiences;
    const form = await as('ada').api(`/audiences/${crew.id}`);
    assert.deepEqual(
      [crew.name, form.groups, form.records, form.where],
      ['Crew', ['members'], 'Person', 'Boat = Tern'],
    );
    assert.equal((await as('ada').api(`/mailings/${idOf('Fee')}/form`)).preheader, 'A bill for {name}');
    const [question] = (await as('ada').api('/mailbox?search=slipway')).messages;
    const [answer] = (await as('ada').api('/mailbox?folder=sent')).messages;
    assert.equal((await as('ada').api(`/mailbox/${question.id}`)).answered, true);
    assert.match((await as('ada').api(`/mailbox/${answer.id}`)).text, /Yes, it is\./);
  });
}, mariadb);
