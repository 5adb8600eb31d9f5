import { createServer } from 'node:net';
import { SERVER_NAME } from '../test/support/mariadb.js';
import { startMediawiki } from '../test/support/mediawiki.js';
import { folderOf, listen } from '../test/support/scratch.js';
import { show, timeCli, times } from './measure.js';
import { personNumber } from './people.js';
import { makeList, makeWiki } from './workload.js';

/** smtp-sink can wait only whole seconds. */
async function startSlowSink(scope, arrivals) {
  const server = createServer({ noDelay: true }, (socket) => {
    let tail;
    socket.on('error', () => {}).write('220 Ready\r\n');
    socket.on('data', (chunk) => {
      if (tail === undefined) {
        if (String(chunk) === 'DATA\r\n') tail = '';
        socket.write(tail === '' ? '354 Go on\r\n' : '250 Ok\r\n');
        return;
      }
      tail = (tail + chunk.toString('latin1', Math.max(0, chunk.length - 5))).slice(-5);
      if (tail !== '\r\n.\r\n') return;
      tail = undefined;
      arrivals.push(performance.now());
      setTimeout(() => socket.write('250 Ok\r\n'), 50);
    });
  });
  return `smtp://127.0.0.1:${await listen(scope, server)}`;
}

export async function workers({ scope, mariadb }) {
  const arrivals = [];
  const options = {
    wiki: await makeWiki(),
    smtp: await startSlowSink(scope, arrivals),
    database: await (await mariadb()).newDatabase(),
  };
  let base;
  for (const count of [1, 4]) {
    await timeCli(options, 'send', 'News', '--to-file', makeList(2000 * count), '--queue');
    await Promise.all(Array.from({ length: count }, () => timeCli(options, 'work', '--drain')));
    if (arrivals.length !== 2000 * count) throw new Error(`${arrivals.length} messages arrived.`);
    const rate = (1000 * arrivals.length) / (arrivals.at(-1) - arrivals.splice(0)[0]);
    base ??= rate;
    show(`${count} on one ${SERVER_NAME}, with 50 ms a message`, rate, 'msg/s', times(rate, base));
  }
}

export async function mediawiki({ sink }) {
  const records = Array.from({ length: 1000 }, (_, number) => personNumber(number)).map(({ Name, Email, Berth }) => [
    Name,
    `{{Person|Name=${Name}|Email=${Email}|Berth=[[${Berth}]]}}`,
  ]);
  const pages = {
    'Template:Person': '{{{Name}}}<noinclude>[[Category:Records]]</noinclude>',
    News: 'Dear {name|sailor}, your berth is {berth|open}. [[File:Chart.png|thumb]]',
  };
  const wiki = await startMediawiki({ pages: { ...pages, ...Object.fromEntries(records) } });
  const send = () =>
    timeCli(
      { mediawiki: wiki.api, baseUrl: wiki.origin, data: folderOf(), smtp: sink.url },
      'send',
      'News',
      '--records',
      'Person',
    );
  const { seconds, megabytes } = await sink.expect(1000, send).finally(wiki.stop);
  show('1,000 people with 1,000 record pages', seconds, 's', `${Math.round(megabytes)} MB`);
}
