import assert from 'node:assert/strict';
import { test } from 'node:test';
import { ROUTES } from '#plugin/web/routes/index.js';
import { onEachDatabase } from '../support/mariadb.js';
import { open, openSite } from '../support/pagepost.js';
import { addresses } from '../support/scratch.js';

const NEWS = { page: 'News', to: 'a@example.test' };

test('the unsubscribe link is filled only where nobody else can get it', async (t) => {
  const { pagepost, deliver, smtp } = await open(t);
  const request = {
    ...NEWS,
    subject: 'Hi {unsubscribe_url}',
    message: `[More](https://other.example.test/?u={unsubscribe_url}) ![a](https://other.example.test/{unsubscribe_url})
      other.example.test/?u=**{unsubscribe_url}**`,
    attachments: [{ filename: '{unsubscribe_url}.txt', content: 'x' }],
    textOnly: true,
  };
  assert.match((await pagepost.preview(request)).warnings.at(-1).message, /only as a whole link target/);
  await deliver(request);
  const { subject, text, attachments } = await smtp.mailTo('a@example.test');
  assert.doesNotMatch(subject + text + attachments[0].filename, /unsubscribe(\/|%2F|-)/);

  await deliver({
    to: 'b@example.test',
    message: '[Leave]({unsubscribe_url}) [More](https://other.example.test/?u={unsubscribe_url}) or {unsubscribe_url}',
  });
  assert.equal((await smtp.mailTo('b@example.test')).html.match(/unsubscribe(\/|%2F)/g).length, 2);
});

test("a rerouted copy has the stand-in for its recipient's unsubscribe link", async (t) => {
  const { deliver, smtp } = await open(t, { mode: 'reroute', modeAddresses: ['tester@example.test'] });
  await deliver({ groups: 'racers' });
  const { text, headers } = await smtp.mailTo('tester@example.test');
  assert.match(text, /unsubscribe\/preview>/);
  assert.match(headers.get('list').unsubscribe.url, /unsubscribe\/preview$/);
});

test("visitors from one address do not see each other's mailings", async (t) => {
  const { url, as } = await openSite(t, { senderGroup: '' });
  async function visitor(keepsCookies) {
    const session = await fetch(`${url}/api/session`);
    const token = { 'x-csrf-token': (await session.json()).csrf };
    const own = keepsCookies ? { cookie: session.headers.get('set-cookie').split(';')[0] } : token;
    const body = new URLSearchParams({ ...NEWS, csrf: token['x-csrf-token'] });
    const { id } = await (await fetch(`${url}/api/mailings`, { method: 'POST', headers: own, body })).json();
    return { id, get: async (path) => (await fetch(`${url}/api${path}`, { headers: own })).json() };
  }
  const visitors = [await visitor(true), await visitor(true), await visitor(false)];
  for (const [index, { id, get }] of visitors.entries()) {
    assert.deepEqual(
      (await get('/mailings')).mailings.map((mailing) => mailing.id),
      [id],
    );
    assert.equal((await get(`/mailings/${visitors.at(index - 1).id}/deliveries`)).error.code, 'not-found');
  }
  assert.deepEqual((await as().api('/mailings')).mailings, []);
});

onEachDatabase((empty) => {
  test("retries count towards a sender's cap, and an admin's do not", async (t) => {
    const options = { senders: { recipientsPerHour: 15 }, server: { refuse: () => '550 5.1.1 Nobody' } };
    const { pagepost, as } = await openSite(t, { ...(await empty()), ...options });
    const { id } = await as('sue').api('/mailings', { page: 'News', to: addresses(5) });
    const answers = [];
    for (const user of ['ada', 'sue', 'sue', 'sue']) {
      await pagepost.drain();
      answers.push((await as(user).api(`/mailings/${id}/retry`, {})).error?.code);
    }
    assert.deepEqual(answers, [undefined, undefined, undefined, 'limit']);
    assert.equal((await as('sue').api('/mailings', NEWS)).error.code, 'limit');
  });

  test("only an admin lifts an admin's pause", async (t) => {
    const { as } = await openSite(t, { ...(await empty()), outbox: { worker: false } });
    const { id } = await as('sue').api('/mailings', NEWS);
    async function apply(user, control) {
      const { state, error } = await as(user).api(`/mailings/${id}/${control}`, {});
      return error?.code ?? state;
    }
    assert.deepEqual([await apply('sue', 'pause'), await apply('sue', 'resume')], ['paused', 'queued']);
    assert.deepEqual(
      [await apply('sue', 'pause'), await apply('ada', 'pause'), await apply('sue', 'pause')],
      ['paused', 'paused', 'paused'],
    );
    assert.deepEqual([await apply('sue', 'resume'), await apply('sue', 'retry')], ['forbidden', 'forbidden']);
    assert.deepEqual((await as('sue').api(`/mailings/${id}`)).controls, ['cancel']);
    assert.equal(await apply('ada', 'resume'), 'queued');
  });
});

test('no request body gives a 500', async (t) => {
  const { as, url, logged } = await openSite(t, { outbox: { worker: false }, dnsServers: ['127.0.0.1:1'] });
  const { id } = await as('ada').api('/mailings', NEWS);
  const headers = { cookie: 'user=ada', 'content-type': 'application/json', 'x-csrf-token': await as('ada').csrf() };
  const names = 'to groups attachments ids position email note name as file records cc sendAt message account'.split(
    ' ',
  );
  const values = [
    `${'['.repeat(100_000)}${']'.repeat(100_000)}`,
    JSON.stringify(Array(40_000).fill('a')),
    JSON.stringify(Array(2000).fill('1')),
    '{"toString":1}',
    '1e999',
    '-1.5',
    'null',
    '"\\u0000\\ud800"',
  ];
  const paths = ROUTES.filter(({ method, api, path }) => method === 'post' && api && path !== '/status').map(
    ({ path }) => path.replace(/:id\b/, id).replace(/:\w+/g, 'retry'),
  );
  const failures = [];
  async function post(path, body) {
    const response = await fetch(`${url}/api${path}`, { method: 'POST', headers, body });
    if (response.status >= 500) failures.push(`${path} ${body.slice(0, 50)}`);
    return response.json();
  }
  for (const path of paths) {
    for (const value of values) {
      await post(
        path,
        `{"page":"News",${names.slice(0, value.length > 50_000 ? 3 : undefined).map((name) => `"${name}":${value}`)}}`,
      );
    }
  }
  for (const value of values.slice(0, 3))
    assert.equal((await post('/drafts', `{"page":"News","attachments":${value}}`)).error.code, 'bad-request');
  assert.ok(paths.length > 15);
  assert.deepEqual(failures, [], logged.join('\n'));
});

test('a limit acts on the preview already, in plain words', async (t) => {
  const { pagepost, as } = await openSite(t, { limits: { attachmentBytes: 10, recipients: 3 } });
  const attachments = [{ filename: 'a.txt', content: 'x'.repeat(11) }];
  await assert.rejects(pagepost.preview({ ...NEWS, attachments }), {
    code: 'limit',
    message: /a\.txt.*limits\.attachmentBytes/,
  });
  const body = new FormData();
  body.set('csrf', await as('ada').csrf());
  body.set('file', new Blob([attachments[0].content]), 'a.txt');
  const { uploads } = await (await as('ada').get('/api/uploads', { method: 'POST', body })).json();
  const refusalOf = async (more) => (await as('ada').api('/drafts', { ...NEWS, ...more })).error.message;
  assert.match(await refusalOf({ attachments: uploads[0].id }), /limits\.attachmentBytes/);
  assert.equal(
    await refusalOf({ subject: 'x'.repeat(1001) }),
    'The subject is too long: it can have 1,000 characters.',
  );
  assert.equal(
    await refusalOf({ message: 'x'.repeat(100_001) }),
    'The message is too long: it can have 100,000 characters.',
  );
  const file = { name: 'a.txt', content: addresses(4).join('\n') };
  await assert.rejects(pagepost.preview({ page: 'News', file }), {
    code: 'limit',
    message: /^a\.txt has too many.*limits\.recipients/,
  });
});
