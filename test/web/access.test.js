import assert from 'node:assert/strict';
import { test } from 'node:test';
import { ROUTES } from '#plugin/web/routes/index.js';
import { openSite } from '../support/pagepost.js';
import { addresses } from '../support/scratch.js';

const NEWS = { page: 'News', to: 'a@example.test' };

/** Written out here, not read from the table, so that a route which is given the wrong access is caught. */
function audienceOf(path) {
  if (/^\/(assets\/|unsubscribe\/|webhooks\/|health$)/.test(path)) return 'anyone';
  return /^\/(mailbox|suppressions|person|status|oauth)/.test(path) ? 'admins' : 'senders';
}

const everyRoute = ROUTES.flatMap(({ method, path, screen, api }) =>
  [screen && '', api && '/api'].flatMap((prefix) =>
    prefix === undefined ? [] : { method, audience: audienceOf(path), path: prefix + path.replace(/:\w+/g, '1') },
  ),
);

for (const senderGroup of ['sysop', '']) {
  test(`with the sender group "${senderGroup}", each route refuses those it should and no others`, async (t) => {
    const { as } = await openSite(t, { senderGroup, from: 'wiki@localhost' });
    const admitted = {
      anyone: [undefined, 'mia', 'sue', 'ada'],
      senders: senderGroup ? ['sue', 'ada'] : [undefined, 'mia', 'sue', 'ada'],
      admins: ['ada'],
    };
    assert.ok(everyRoute.length > 80);
    for (const { method, path, audience } of everyRoute) {
      for (const user of admitted.anyone) {
        const response = await as(user)[method](path);
        const isRefused = response.status === 403 && /Only members of the group/.test(await response.text());
        assert.equal(isRefused, !admitted[audience].includes(user), `${method} ${path} as ${user}`);
        assert.ok(response.status < 500, `${method} ${path} gives ${response.status}`);
      }
    }
  });
}

test("every change needs the user's own CSRF token", async (t) => {
  const { as } = await openSite(t);
  for (const { path } of everyRoute.filter(({ method, audience }) => method === 'post' && audience !== 'anyone')) {
    for (const csrf of ['', 'nonsense', await as('sue').csrf()])
      assert.match(await (await as('ada').post(path, { ...NEWS, csrf })).text(), /CSRF token/, path);
  }
});

test("a GET sends nothing, and EmailPage's parameters only fill in the form", async (t) => {
  const { as, pagepost, smtp } = await openSite(t);
  const query = {
    'ea-title': 'News',
    'ea-to': 'a@example.test',
    'ea-subject': 'Old link',
    'ea-from': 'boss@example.test',
    'ea-send': '1',
  };
  assert.match(
    await as('ada').text(`/compose?${new URLSearchParams({ ...query, action: 'send' })}`),
    /a@example\.test<\/textarea>.*value="Old link"/s,
  );
  await pagepost.drain();
  assert.deepEqual(smtp.tried, []);
  await as('ada').post('/compose', query);
  assert.equal((await smtp.mailTo('a@example.test')).from.value[0].address, 'wiki@example.test');
});

test('senders see their own mailings, drafts and uploads, and admins see all mailings', async (t) => {
  const { as } = await openSite(t);
  const [adas, sues] = [await as('ada').api('/mailings', NEWS), await as('sue').api('/mailings', NEWS)];
  const ids = async (user) => (await as(user).api('/mailings')).mailings.map(({ id }) => id);
  assert.deepEqual([await ids('sue'), await ids('ada')], [[sues.id], [sues.id, adas.id]]);
  const draft = await as('ada').api('/drafts', NEWS);
  for (const { method, path, screen, api } of ROUTES.filter((route) => /^\/(mailings|drafts)\/:id/.test(route.path))) {
    const theirs = path.replace(':id', path.startsWith('/drafts') ? draft.id : adas.id).replace(':position', '1');
    for (const to of [screen && theirs, api && `/api${theirs}`].filter(Boolean))
      assert.equal((await as('sue')[method](to)).status, 404, to);
  }
  assert.equal((await as('sue').api('/drafts', { ...NEWS, attachments: [draft.id] })).error.code, 'not-found');
});

test('a sender must be able to read the page, the stylesheet and the records', async (t) => {
  const restricted = '---\nreaders: [committee]\n';
  const { as } = await openSite(t, {
    files: {
      'Inner.css': `${restricted}---\np{color:red}`,
      'People/Spy.md': `${restricted}record: Person\nEmail: a@example.test\nName: Spy\n---`,
    },
  });
  for (const request of [
    { ...NEWS, page: 'Secret' },
    { ...NEWS, css: 'Inner.css' },
  ])
    assert.equal((await as('sue').api('/mailings', request)).error.code, 'not-found');
  for (const [user, name] of [
    ['sue', ''],
    ['ada', 'Spy'],
  ]) {
    const { id } = await as(user).api('/drafts', { ...NEWS, records: 'Person' });
    assert.equal((await as(user).api(`/drafts/${id}/preview`)).to.name, name);
  }
});

test("From is the site's address or the sender's own, and a request can name no file on the server", async (t) => {
  const { as, smtp } = await openSite(t);
  for (const more of [
    { from: 'boss@example.test' },
    { headers: { a: 'b' } },
    { file: { path: '/etc/hostname' } },
    { attachments: [{ path: '/etc/hostname' }] },
  ]) {
    assert.equal((await as('sue').api('/mailings', { ...NEWS, ...more })).error.code, 'bad-request');
  }
  await as('sue').api('/mailings', { ...NEWS, from: 'me' });
  assert.equal((await smtp.mailTo('a@example.test')).from.text, '"Sue Sender" <sue@example.test>');
});

test('an open wiki is no spam relay', async (t) => {
  const { as } = await openSite(t, {
    senderGroup: '',
    senders: { recipientsPerMailing: 3, recipientsPerHour: 5, allowedDomains: ['example.test'] },
  });
  const send = async (user, more) =>
    (await as(user).api('/mailings', { page: 'News', ...more })).error?.message ?? 'queued';
  assert.match(await send(undefined, { groups: ['members'] }), /Sign in/);
  assert.match(await send(undefined, { records: 'Person', to: 'mia@example.test' }), /Sign in/);
  assert.match(await send('mia', { to: 'a@notexample.test' }), /Only an admin may send to this domain/);
  assert.match(await send('mia', { to: addresses(2), cc: addresses(2, 'c').join() }), /recipientsPerMailing/);
  assert.equal(await send('mia', { to: addresses(3) }), 'queued');
  assert.match(await send('mia', { to: addresses(3) }), /recipientsPerHour/);
  assert.equal(await send('ada', { to: [...addresses(9), 'a@other.test'] }), 'queued');
});

test('a script on a listed address may send, and is no admin', async (t) => {
  const listed = (await openSite(t, { allowRemoteAddresses: ['127.0.0.0/8'] })).as();
  assert.equal((await listed.api('/mailings', { page: 'News', groups: ['members'] })).counts.skipped, 1);
  assert.equal((await listed.get('/mailbox')).status, 403);
  const other = (await openSite(t, { allowRemoteAddresses: ['192.0.2.1'] })).as();
  assert.equal((await other.get('/compose', { headers: { 'x-forwarded-for': '192.0.2.1' } })).status, 403);
});

test('the page links are for those who may send, and each can be hidden', async (t) => {
  const { pagepost } = await openSite(t, { toolboxLink: false });
  const links = (user) => pagepost.pageLinks({ headers: { cookie: `user=${user}` } }, 'A & B');
  assert.deepEqual(
    [await links('sue'), await links('mia')],
    [{ action: { label: 'Email this page', href: '/email/compose?page=A+%26+B' } }, {}],
  );
});
