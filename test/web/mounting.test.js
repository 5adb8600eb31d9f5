import assert from 'node:assert/strict';
import { describe, test } from 'node:test';
import { load } from 'cheerio';
import express5 from 'express';
import express4 from 'express4';
import { openSite } from '../support/pagepost.js';

const MOUNTS = {
  'at a deep path': { path: '/a/b/mail', mount: (express, router) => express().use('/a/b/mail', router) },
  'at the top': { path: '', mount: (express, router) => express().use(router) },
  'in a router, behind body parsers': {
    path: '/admin/mail',
    mount: (express, router) =>
      express()
        .use(express.json(), express.urlencoded({ extended: true }))
        .use('/admin', express.Router().use('/mail', router)),
  },
};

for (const [version, express] of Object.entries({ 4: express4, 5: express5 })) {
  describe(`under Express ${version}`, () => {
    for (const [where, { path, mount }] of Object.entries(MOUNTS)) {
      test(`it works ${where}`, async (t) => {
        const { as, smtp, url } = await openSite(t, { path, mount: (router) => mount(express, router) });
        const top = await as('ada').get('');
        assert.equal(new URL(top.headers.get('location'), top.url).href, `${url}/mailings`);
        const $ = load(
          await (await as('ada').post('/compose', { page: 'News', groups: 'members', action: 'send' })).text(),
        );
        assert.equal((await fetch(new URL($('link[rel=stylesheet]').attr('href'), `${url}/compose`))).status, 200);
        await as('ada').post('/confirm', { draft: $('[name=draft]').val() });
        assert.ok(
          (await smtp.mailTo('ned@example.test')).headers.get('list').unsubscribe.url.startsWith(`${url}/unsubscribe/`),
        );
        assert.equal((await as('ada').api('/mailings', { page: 'News', to: 'a@example.test' })).kind, 'page');
      });
    }

    test('it changes nothing in the host', async (t) => {
      const signals = () =>
        ['SIGINT', 'SIGTERM', 'uncaughtException', 'unhandledRejection'].map((name) => process.listenerCount(name));
      const app = express();
      const before = [{ ...app.settings }, { ...app.engines }, signals()];
      const mount = (router) =>
        app
          .use('/email', router)
          .get('/email/theirs', (request, response) => response.json([request.app === app, request.body]));
      const { as } = await openSite(t, { mount });
      await as('ada').get('/mailings');
      const theirs = await as('ada').get('/theirs');
      assert.deepEqual([await theirs.json(), theirs.headers.get('content-security-policy')], [[true, null], null]);
      assert.deepEqual([{ ...app.settings }, { ...app.engines }, signals()], before);
    });
  });
}

test("a host's own layout and colours are used, and its policy does not break the screens", async (t) => {
  const screens = {
    wrap: ({ head, body }) => `<html><head>${head}</head><body><nav id="theirs"></nav><main>${body}</main>`,
    colors: { light: { accent: '#123456' } },
    csp: { 'font-src': "'self'" },
  };
  const strict = (_request, response, next) => {
    response.set({ 'Content-Security-Policy': "frame-src 'none'", 'X-Frame-Options': 'DENY' });
    next();
  };
  const { as } = await openSite(t, { screens, mount: (router) => express5().use(strict).use('/email', router) });
  const response = await as('ada').get('/compose?page=News');
  const $ = load(await response.text());
  assert.deepEqual([$('#theirs').length, $('main').length, $('[style], style, script:not([src])').length], [1, 1, 0]);
  assert.match(
    response.headers.get('content-security-policy'),
    /^default-src 'none'.*frame-src 'self'.*font-src 'self'$/,
  );
  const frame = await as('ada').get($('iframe').attr('src').slice(1));
  assert.match(
    `${frame.headers.get('x-frame-options')} ${frame.headers.get('content-security-policy')}`,
    /^SAMEORIGIN sandbox/,
  );
  assert.match(await as().text('/assets/main.css'), /--pp-accent:#123456/);
});
