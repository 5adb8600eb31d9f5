// What conditions cost: in the rate of sending, and in the memory that a filter takes.
import { folderOf } from '../test/support/scratch.js';
import { median, RUNS, show, timeCli, times } from './measure.js';
import { makeList, makeWiki, pageOf } from './workload.js';

const MESSAGES = Number(process.env.BENCH_MESSAGES ?? 10_000);

export async function conditions({ sink }) {
  let part = 0;
  const withBlocks = pageOf(24).replace(/<p>(The tide[^<]*)<\/p>/g, (paragraph, words) =>
    ++part > 10
      ? paragraph
      : `<p>{#if berth contains ${part - 1} and name}${words}{else}${words.toUpperCase()}{/if}</p>`,
  );
  const wiki = await makeWiki({ 'Blocks.html': withBlocks });
  const list = makeList(MESSAGES);
  const rates = { News: [], Blocks: [] };
  for (let round = 0; round < RUNS; round++) {
    for (const page in rates) {
      const options = { wiki, smtp: sink.url, connections: 4, data: folderOf() };
      const { seconds } = await sink.expect(MESSAGES, () => timeCli(options, 'send', page, '--to-file', list));
      rates[page].push(MESSAGES / seconds);
    }
  }
  show('a plain page', median(rates.News), 'msg/s');
  show('the same with ten conditions', median(rates.Blocks), 'msg/s', times(median(rates.Blocks), median(rates.News)));
}

export async function filtering() {
  const wiki = await makeWiki();
  let base;
  for (const count of [100_000, 1_000_000]) {
    const flags = ['--to-file', makeList(count), '--where', 'berth contains 1 and name != "Member 7"', '--queue'];
    const { seconds, megabytes } = await timeCli({ wiki, data: folderOf() }, 'send', 'Note', ...flags);
    base ??= megabytes;
    show(
      `peak memory to filter ${count.toLocaleString('en')} rows`,
      megabytes,
      'MB',
      `${times(megabytes, base)}, ${seconds.toFixed(1)} s`,
    );
  }
}
