// Servers that misbehave in ways that Dovecot cannot be made to.
import assert from 'node:assert/strict';
import { createServer } from 'node:net';
import { createInterface } from 'node:readline';
import { test } from 'node:test';
import { letterFrom } from '../support/mail.js';
import { openSite } from '../support/pagepost.js';
import { all, listen } from '../support/scratch.js';

const MESSAGES = [1, 2, 3].map((number) => letterFrom('rita@example.test', `Number ${number}`));
const lines = (each) => MESSAGES.map((raw, index) => `${each(index + 1, raw)}\r\n`).join('');

function imap(line, { second, stray, listing }) {
  const [tag] = line.split(' ');
  const [ok, no] = [`${tag} OK Done\r\n`, `${tag} NO The file is damaged\r\n`];
  const strays = stray ? '* 1 FETCH (FLAGS (\\Seen))\r\n* 3 FETCH (UID 3 FLAGS (\\Seen))\r\n' : '';
  if (/ CAPABILITY/.test(line)) return `* CAPABILITY IMAP4rev1\r\n${ok}`;
  if (/ (EXAMINE|SELECT) /.test(line)) return `* 3 EXISTS\r\n* OK [UIDVALIDITY 7] Ok\r\n${ok}`;
  if (/ SEARCH /.test(line)) return `* SEARCH 1 2 3\r\n${ok}`;
  if (/FETCH 1:\*/.test(line))
    return listing === 'refused'
      ? no
      : lines((uid, raw) => `* ${uid} FETCH (UID ${uid} RFC822.SIZE ${raw.length})`) + strays + ok;
  const [, uid] = /UID FETCH (\d)/.exec(line) ?? [];
  if (uid === '2' && second) return second === 'refused' ? no : undefined;
  return uid
    ? `${strays}* ${uid} FETCH (UID ${uid} BODY[] {${MESSAGES[uid - 1].length}}\r\n${MESSAGES[uid - 1]})\r\n${ok}`
    : ok;
}

function pop3(line, { second, stray }) {
  const [command, number] = line.split(' ');
  const strays = stray ? '\r\n9 messages in all\r\nWelcome\r\n' : '';
  if (command === 'LIST') return `+OK\r\n${lines((at, raw) => `${at} ${raw.length}`)}${strays}.\r\n`;
  if (command === 'UIDL') return `+OK\r\n${lines((at) => `${at} id${at}`)}${strays}.\r\n`;
  if (command !== 'RETR') return '+OK\r\n';
  if (number === '2' && second) return second === 'refused' ? '-ERR The file is damaged\r\n' : undefined;
  return `+OK\r\n${MESSAGES[number - 1]}.\r\n`;
}

async function siteWith(t, answer, faults) {
  const server = createServer((socket) => {
    socket.on('error', () => {}).write(answer === imap ? '* OK Ready\r\n' : '+OK Ready\r\n');
    createInterface({ input: socket })
      .on('error', () => {})
      .on('line', (line) => {
        const reply = answer(line, faults);
        if (reply) socket.write(reply);
        else socket.end();
      });
  });
  const url = `${answer.name}://u:p@127.0.0.1:${await listen(t, server)}`;
  const { pagepost, as } = await openSite(t, { mailbox: { url, tls: 'none', checkSeconds: 0 } });
  const numbers = async () =>
    (await all(pagepost.mailbox.list()))
      .map(({ subject }) => subject.at(-1))
      .sort()
      .join();
  return { fetch: pagepost.mailbox.fetch, numbers, as };
}

for (const answer of [imap, pop3]) {
  test(`${answer.name}: a refused message is counted with the server's words, blocks no other, and is tried again`, async (t) => {
    const faults = { second: 'refused' };
    const { fetch, numbers, as } = await siteWith(t, answer, faults);
    const { stored, unreadable, error } = await fetch();
    assert.deepEqual([stored, unreadable, error, await numbers()], [2, 1, '', '1,3']);
    assert.match(await as('ada').text('/mailbox'), /would not give 1 message \(.*The file is damaged\)/);
    faults.second = undefined;
    assert.deepEqual([(await fetch()).warning, await numbers()], ['', '1,2,3']);
  });

  test(`${answer.name}: a message at which the server hangs up blocks no other`, async (t) => {
    const { fetch, numbers } = await siteWith(t, answer, { second: 'hang up' });
    const { stored, unreadable, error } = await fetch();
    assert.deepEqual([stored, unreadable, error, await numbers()], [2, 1, '', '1,3']);
  });

  test(`${answer.name}: stray lines in a listing are passed over`, async (t) => {
    const { fetch, numbers } = await siteWith(t, answer, { stray: true });
    const { stored, unreadable, error } = await fetch();
    assert.deepEqual([stored, unreadable, error, await numbers()], [3, 0, '', '1,2,3']);
  });
}

test('imap: a listing that a damaged message fails is made by a search', async (t) => {
  const { fetch, numbers } = await siteWith(t, imap, { listing: 'refused', second: 'refused' });
  assert.deepEqual([(await fetch()).unreadable, await numbers()], [1, '1,3']);
});
