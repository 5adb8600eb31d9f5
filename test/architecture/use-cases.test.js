import assert from 'node:assert/strict';
import { test } from 'node:test';
import { anonymous } from '#plugin/app/access.js';
import { openApp } from '#plugin/app/index.js';
import { open } from '../support/pagepost.js';
import { cleanUp } from '../support/scratch.js';

/** These take no actor, or show no more than anyone may see. */
const FOR_ANYONE =
  'identify requireAccess locateRouter on close getPageLinks expectSender getCaveats answerPing getSubscription unsubscribe undoUnsubscribe chooseTopics getHealth takeWebhook';
const FOR_SENDERS =
  /^(submitForm|getChoices|searchPages|addUpload|\w+(Draft\w*|Audience|Mailings?|Uploads|Series)|get(Form\w+|MailingForm|SeriesForm|Report|Copy)|list(Deliveries|Responses))$/;

async function refusesOutright(useCase, actor) {
  const call = async () => (await useCase(actor, {}, 'pause'))?.next?.();
  return call().then(
    () => false,
    (error) => error.code === 'forbidden',
  );
}

test('every use case checks access itself, whichever face calls it', async (t) => {
  const { options } = await open(t);
  const app = await openApp(options);
  cleanUp(t, app.close);
  const useCases = Object.entries(app).filter(
    ([name, value]) => typeof value === 'function' && !FOR_ANYONE.split(' ').includes(name),
  );
  assert.ok(useCases.length > 40);

  const sender = await app.identify({ headers: { cookie: 'user=sue' } });
  for (const [name, useCase] of useCases) {
    assert.ok(await refusesOutright(useCase, anonymous({})), `${name} lets a visitor in`);
    const isForSenders = FOR_SENDERS.test(name) && name !== 'deliverMailing' && name !== 'storeSeries';
    if (!isForSenders) assert.ok(await refusesOutright(useCase, sender), `${name} lets a sender in`);
  }
});

test('only the operator can name a file on the server, or any From address', async (t) => {
  const app = await openApp((await open(t)).options);
  cleanUp(t, app.close);
  const admin = await app.identify({ headers: { cookie: 'user=ada' } });
  const request = { page: 'News', to: 'a@example.test', from: 'boss@example.test' };
  await assert.rejects(app.sendPage(admin, { request }), { code: 'forbidden' });
  await assert.rejects(app.importMessages(admin, 'mail.mbox').next(), { code: 'forbidden' });
});
