import { randomBytes } from 'node:crypto';
import { openSite } from '../test/support/pagepost.js';
import { addresses, fileOf, folderOf } from '../test/support/scratch.js';
import { here, median, RUNS, show, timeCli, timeNode, timeRequest, times } from './measure.js';
import { personNumber } from './people.js';
import { makeList, makeWiki, pageOf } from './workload.js';

const NOTE = '<p>Dear {name|sailor}, your berth is {berth|open}.</p>';
const number = (count) => count.toLocaleString('en');

async function inHost(options) {
  const { stdout, megabytes } = await timeNode(
    here('programs/host.js'),
    JSON.stringify({ data: folderOf(), html: NOTE, ...options }),
  );
  return { ...JSON.parse(stdout), megabytes };
}

export async function queueing({ sink }) {
  let base;
  for (const count of [100_000, 300_000]) {
    const runs = [];
    while (runs.length < RUNS) runs.push((await inHost({ count })).queueing);
    const seconds = median(runs.map((run) => run.seconds));
    base ??= seconds;
    show(`resolving and queueing ${number(count)} with records`, seconds, 's', times(seconds, base));
    if (count === 100_000) show("the host's event-loop delay meanwhile, p99", median(runs.map(({ p99 }) => p99)), 'ms');
  }
  const { sending } = await sink.expect(10_000, () =>
    inHost({ count: 10_000, html: pageOf(24), smtp: sink.url, deliver: true }),
  );
  show("the host's event-loop delay while sending, p99", sending.p99, 'ms');
}

export async function folder() {
  const people = Array.from({ length: 10_000 }, (_, index) => personNumber(index));
  const records = people.map(({ Name, Email, Berth }) => [
    `People/${Name}.md`,
    `---\nrecord: Person\nName: ${Name}\nEmail: ${Email}\nBerth: ${Berth}\n---\n`,
  ]);
  const users = people.map(({ Name, Email }) => `- { name: ${Name}, email: ${Email}, groups: [members] }\n`).join('');
  const wiki = await makeWiki({ 'users.yaml': users, ...Object.fromEntries(records) });
  const { seconds } = await timeCli(
    { wiki, data: folderOf() },
    'send',
    'Note',
    '--group',
    'members',
    '--records',
    'Person',
    '--queue',
  );
  show('the CLI queues 10,000 users with 10,000 record files', seconds, 's');
}

export async function memory({ sink }) {
  let base;
  for (const count of [100_000, 1_000_000]) {
    const { megabytes } = await sink.expect(count, () => inHost({ count, smtp: sink.url, deliver: true }));
    base ??= megabytes;
    show(`peak memory, ${number(count)} from a group with records, in a host`, megabytes, 'MB', times(megabytes, base));
  }
}

export async function lists({ scope, sink }) {
  const wiki = await makeWiki();
  let base;
  for (const count of [100_000, 1_000_000]) {
    const options = { data: folderOf(), smtp: sink.url };
    const { seconds, megabytes } = await timeCli(
      { wiki, ...options },
      'send',
      'Note',
      '--to-file',
      makeList(count),
      '--queue',
    );
    base ??= megabytes;
    show(
      `the CLI checks and queues a CSV file of ${number(count)}`,
      seconds,
      's',
      `${Math.round(megabytes)} MB, ${times(megabytes, base)}`,
    );

    await timeCli(options, 'work', '--max-seconds', '3');
    const { get, api } = (await openSite(scope, { ...options, outbox: { worker: false } })).as('ada');
    const [{ id }] = (await api('/mailings')).mailings;
    show('its report screen, part of the way through', await timeRequest(() => get(`/mailings/${id}`)), 'ms');
  }
}

export async function attachment({ sink }) {
  const wiki = await makeWiki();
  const send = (...more) =>
    sink.expect(8, () =>
      timeCli({ wiki, data: folderOf(), smtp: sink.url }, 'send', 'Note', '--to', addresses(8).join(), ...more),
    );
  const [without, withFile] = [await send(), await send('--attach', fileOf('big.bin', randomBytes(25_000_000)))];
  show('extra memory for a 25 MB file over 4 connections', withFile.megabytes - without.megabytes, 'MB');
}

export async function pages() {
  const wiki = await makeWiki({ 'Large.html': pageOf(240), 'Huge.html': pageOf(2400) });
  let base;
  for (const [page, size] of Object.entries({ News: '29 kB', Large: '290 kB', Huge: '2.9 MB' })) {
    const { seconds } = await timeCli({ wiki, data: folderOf() }, 'send', page, '--to', 'a@example.test', '--dry-run');
    base ??= seconds;
    show(`a dry run of a page of ${size}`, seconds, 's', times(seconds, base));
  }
}
