// Pagepost and the nodemailer scripts, each as a whole process that mails the page News to a list.
import { folderOf } from '../test/support/scratch.js';
import { here, median, RUNS, timeCli, timeNode } from './measure.js';
import { makeList } from './workload.js';

/** `place` gives a new database for each run. */
export function pagepost({ wiki, port, dkim }, place = () => ({ data: folderOf() })) {
  const options = { wiki, smtp: `smtp://127.0.0.1:${port}`, connections: 4, dkim };
  return async (list) => timeCli({ ...options, ...(await place()) }, 'send', 'News', '--to-file', list);
}

export function script({ wiki, port, dkim }, way = 'careful') {
  return (list) => timeNode(here('programs/script.js'), JSON.stringify({ way, wiki, list, port, dkim }));
}

/**
 * Runs each of `senders`, a name with a count of messages and a function that sends a list, and gives their median
 * times and rates, and the share of that time for which the server was busy. A function is also given the size of the first sender's messages.
 */
export async function compare(sink, senders, runs = RUNS) {
  const ways = senders.map(([name, count, send]) => ({
    name,
    count,
    send,
    list: makeList(count),
    spans: [],
    shares: [],
  }));
  let size;
  // The senders take turns, so that a slow spell of the machine falls on all of them.
  for (let round = 0; round < runs; round++) {
    for (const way of ways) {
      const { seconds, bytes, serverSeconds } = await sink.expect(way.count, () => way.send(way.list, size));
      size ??= bytes;
      if (Math.abs(bytes / size - 1) > 0.1)
        throw new Error(`${way.name} sent ${bytes} bytes a message, not about ${size}.`);
      way.spans.push(seconds);
      way.shares.push(serverSeconds / seconds);
      way.bytes = bytes;
    }
  }
  return ways.map(({ name, count, spans, shares, bytes }) => ({
    name,
    bytes,
    seconds: median(spans),
    serverBusy: median(shares),
    rate: count / median(spans),
  }));
}
