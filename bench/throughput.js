import { dkimKey } from '../test/support/dkim.js';
import { SERVER_NAME } from '../test/support/mariadb.js';
import { folderOf } from '../test/support/scratch.js';
import { here, median, RUNS, show, timeCli, timeNode, timeProcess, times } from './measure.js';
import { postfixTool } from './sink.js';
import { makeList, makeWiki } from './workload.js';

const MESSAGES = Number(process.env.BENCH_MESSAGES ?? 10_000);
/** The slow ways send fewer, which costs them under 5% in start-up. */
const SHARE = { careful: 0.5, plain: 0.1 };

export async function throughput({ sink, mariadb }) {
  const wiki = await makeWiki();
  for (const dkim of [undefined, dkimKey().dkim]) {
    const pagepost = (place) => async (list) =>
      timeCli({ wiki, smtp: sink.url, connections: 4, dkim, ...(await place()) }, 'send', 'News', '--to-file', list);
    const script = (way) => (list) =>
      timeNode(here('programs/script.js'), JSON.stringify({ way, wiki, list, port: sink.port, dkim }));
    const { program, env } = postfixTool('smtp-source');
    let size;
    const ways = [
      ['the careful script', SHARE.careful, script('careful')],
      ['the plain way', SHARE.plain, script('plain')],
      ['Pagepost on SQLite', 1, pagepost(() => ({ data: folderOf() }))],
      [`Pagepost on ${SERVER_NAME}`, 1, pagepost(async () => ({ database: await (await mariadb()).newDatabase() }))],
      [
        'smtp-source',
        1,
        () =>
          timeProcess(
            program,
            ['-d', '-s', '4', '-m', String(MESSAGES), '-l', String(Math.round(size)), `127.0.0.1:${sink.port}`],
            env,
          ),
      ],
    ].map(([name, share, run]) => ({
      name,
      run,
      count: MESSAGES * share,
      list: makeList(MESSAGES * share),
      rates: [],
    }));

    // The ways take turns, so that a slow spell of the machine falls on all of them.
    for (let round = 0; round < RUNS; round++) {
      for (const way of ways) {
        const { seconds, bytes } = await sink.expect(way.count, () => way.run(way.list));
        size ??= bytes;
        if (Math.abs(bytes / size - 1) > 0.1)
          throw new Error(`${way.name} sent ${bytes} bytes a message, not about ${size}.`);
        way.rates.push(way.count / seconds);
        way.bytes = bytes;
      }
    }
    const [careful, limit] = [ways[0], ways.at(-1)].map(({ rates }) => median(rates));
    for (const { name, rates, bytes } of ways) {
      const rate = median(rates);
      show(
        `${name}${dkim && name !== 'smtp-source' ? ', with DKIM' : ''}`,
        rate,
        'msg/s',
        `${times(rate, careful)} careful, ${Math.round((100 * rate) / limit)}% of the limit, ${Math.round(bytes / 1000)} kB`,
      );
    }
  }
}
