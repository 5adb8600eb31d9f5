import { readFileSync } from 'node:fs';
import { setTimeout as sleep } from 'node:timers/promises';
import { folderHost } from 'pagepost';
import { start } from '../test/support/cli.js';
import { letterFrom } from '../test/support/mail.js';
import { SERVER_NAME } from '../test/support/mariadb.js';
import { openSite } from '../test/support/pagepost.js';
import { addresses, fileOf, folderOf } from '../test/support/scratch.js';
import { median, show, timeCli, timeNode, timeRequest, withScope } from './measure.js';
import { makeWiki } from './workload.js';

export async function preview({ scope }) {
  const host = folderHost({ dir: await makeWiki(), user: () => ({ id: '1', name: 'Admin', groups: ['sysop'] }) });
  const { get, api } = (await openSite(scope, { host })).as();
  const people = addresses(300);
  const { id } = await api('/drafts', { page: 'News', to: people });
  show(
    'a preview for another recipient',
    await timeRequest((round) => get(`/drafts/${id}/preview?as=${people[round]}`)),
    'ms',
  );
}

export async function idle({ scope }) {
  const runs = [];
  const timedImport =
    "const started = performance.now(); await import('pagepost'); console.log(performance.now() - started)";
  while (runs.length < 7) runs.push(Number((await timeNode('--input-type=module', '--eval', timedImport)).stdout));
  show('importing the package', median(runs), 'ms');

  const { pid } = start(scope, ['work']).child;
  const cpuMs = () => Number(readFileSync(`/proc/${pid}/schedstat`, 'utf8').split(' ')[0]) / 1e6;
  await sleep(15_000);
  const before = cpuMs();
  await sleep(20_000);
  show('an idle worker', (cpuMs() - before) / 200, '% CPU');
}

/** Each message has 60 words from a vocabulary of 20,000, some far more common than others, and all have "regatta". */
function makeMbox(count) {
  const word = (seed) => `w${Math.floor(20_000 ** (((seed * 2_654_435_761) % 1_000_003) / 1_000_003)).toString(36)}x`;
  const messages = Array.from({ length: count }, (_, number) => {
    const body = Array.from({ length: 60 }, (_, place) => word(number * 31 + place)).join(' ');
    return `From a@example.test Mon Mar  2 10:00:00 2026\n${letterFrom(`member${number % 900}@example.test`, `Regatta ${number}`, body)}\n`;
  });
  return fileOf('mail.mbox', messages.join(''));
}

export async function mailbox({ mariadb }) {
  const mbox = makeMbox(100_000);
  for (const [name, place] of Object.entries({
    SQLite: { data: folderOf() },
    [SERVER_NAME]: { database: await (await mariadb()).newDatabase() },
  })) {
    const { seconds } = await timeCli(place, 'mailbox', 'import', mbox);
    show(`100,000 messages on ${name}: the import`, seconds, 's');
    await withScope(async (scope) => {
      const { get } = (await openSite(scope, place)).as('ada');
      const queries = {
        'the first page': '',
        'the middle page': 'offset=50000',
        'the last page': 'offset=99975',
        'a search for a rare word': 'search=member77+wa1x',
        'a search that finds them all': 'search=regatta',
        'the same by three words': 'search=regatta+member+example',
        'the middle page of those': 'search=regatta&offset=50000',
      };
      for (const [what, query] of Object.entries(queries))
        show(`100,000 messages on ${name}: ${what}`, await timeRequest(() => get(`/mailbox?${query}`)), 'ms');
    });
  }
}
