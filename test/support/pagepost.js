import { createServer } from 'node:http';
import express from 'express';
import { createPagepost, folderHost } from 'pagepost';
import { shareRenderer } from './renderer.js';
import { all, cleanUp, folderOf, listen } from './scratch.js';
import { startSmtp } from './smtp.js';

// The benchmarks use this file too, and must measure Pagepost as it is.
if (process.env.NODE_TEST_CONTEXT) shareRenderer();

export const BASE_URL = 'https://wiki.example.test';

export const WIKI = {
  'News.md': '# News\n\nDear {name|reader}, the pontoon is mended.',
  'Secret.md': '---\nreaders: [committee]\n---\nFor the committee. Write to secret@example.test.',
  'users.yaml': `
- { name: Ada Admin, email: ada@example.test, groups: [sysop, committee] }
- { name: Sue Sender, email: sue@example.test, groups: [], rights: [emailpage] }
- { name: Mia Member, email: mia@example.test, groups: [members] }
- { name: Ned Member, email: ned@example.test, groups: [members, racers] }
- { name: Joe Noaddress, groups: [members] }`,
  'People/Mia.md': '---\nrecord: Person\nName: Mia Record\nEmail: MIA@example.test\nBoat: Tern\n---',
  'People/Pia.md': '---\nrecord: Person\nName: Pia Plus\nEmail: Pia+Club@Example.test\n---',
};

/** In these tests, whoever the cookie `user` names is signed in. */
const userInCookie = (request) => /\buser=(\w+)/.exec(request.headers.cookie)?.[1].concat('@example.test');

/** A Pagepost on a folder of `files`, with a real SMTP server unless the options name other transports. */
export async function open(t, { files, server, ...given } = {}) {
  const dir = folderOf({ ...WIKI, ...files });
  const smtp = await startSmtp(t, server);
  const logged = [];
  const log = (_details, message) => logged.push(message);
  const options = {
    host: folderHost({ dir, user: userInCookie }),
    baseUrl: BASE_URL,
    from: 'Test Wiki <wiki@example.test>',
    data: folderOf(),
    logger: { debug: log, warn: log, error: log },
    ...(!given.transports && { smtp: smtp.url }),
    ...given,
  };
  async function reopen(changes) {
    const pagepost = await createPagepost({ ...options, ...changes });
    cleanUp(t, pagepost.close);
    const report = async (id) => ({ ...(await pagepost.mailing(id)), deliveries: await all(pagepost.deliveries(id)) });
    /** Sends the page News, or a plain message, and reports once nothing more is due. */
    async function deliver(request) {
      const isMessage = 'text' in request || 'html' in request;
      const { id } = await (isMessage
        ? pagepost.sendMessage({ subject: 'Hello', ...request })
        : pagepost.send({ page: 'News', ...request }));
      await pagepost.drain();
      return report(id);
    }
    return { pagepost, smtp, dir, options, logged, report, deliver, reopen };
  }
  return reopen();
}

/** The same, mounted in an Express app on loopback. `mount` may put it there in a way of its own. */
export async function openSite(
  t,
  { mount = (router) => express().use('/email', router), path = '/email', ...options } = {},
) {
  const server = createServer();
  const origin = `http://127.0.0.1:${await listen(t, server)}`;
  const opened = await open(t, { baseUrl: origin, ...options, screens: { undoSeconds: 0, ...options.screens } });
  server.on('request', mount(opened.pagepost.router));
  const url = origin + path;

  /** Makes requests as a user, or as a visitor. A POST carries the CSRF token. */
  function as(user) {
    const headers = user ? { cookie: `user=${user}` } : {};
    const get = (to, more) => fetch(url + to, { headers, redirect: 'manual', ...more });
    const csrf = async () => (await (await get('/api/session')).json()).csrf ?? '';
    const post = async (to, fields = {}) =>
      get(to, { method: 'POST', body: new URLSearchParams({ csrf: await csrf(), ...fields }) });
    async function api(to, body) {
      const request = body && {
        method: 'POST',
        body: JSON.stringify(body),
        headers: { ...headers, 'content-type': 'application/json', 'x-csrf-token': await csrf() },
      };
      return (await get(`/api${to}`, request)).json();
    }
    return { get, post, api, csrf, text: async (to) => (await get(to)).text() };
  }
  return { ...opened, origin, url, as };
}

/** The counts that are not zero. */
export const countsOf = ({ counts }) => Object.fromEntries(Object.entries(counts).filter(([, count]) => count));
