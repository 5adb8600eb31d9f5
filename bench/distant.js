// Sending to a server that is 40 ms away.
import { connect, createServer } from 'node:net';
import { listen } from '../test/support/scratch.js';
import { compare, pagepost, script } from './compare.js';
import { show, times } from './measure.js';
import { startSink } from './sink.js';
import { makeWiki } from './workload.js';

const ROUND_TRIP_MS = 40;

/** Timers of one length run in the order in which they were set, so the bytes keep theirs. */
function forward(from, to) {
  const later = (step) => setTimeout(step, ROUND_TRIP_MS / 2);
  from
    .on('data', (chunk) => later(() => to.write(chunk)))
    .on('end', () => later(() => to.end()))
    .on('error', () => to.destroy());
}

/** Gives the port of a proxy that delays all bytes in both directions. */
function startDelay(scope, port) {
  const options = { noDelay: true, allowHalfOpen: true };
  const proxy = createServer(options, (client) => {
    const server = connect({ port, host: '127.0.0.1', ...options });
    forward(client, server);
    forward(server, client);
  });
  return listen(scope, proxy);
}

export async function distant({ scope }) {
  const wiki = await makeWiki();
  for (const [kind, count, flags] of [
    ['with PIPELINING', 1000, []],
    ['without PIPELINING', 500, ['-p']],
  ]) {
    const sink = await startSink(scope, flags);
    const setup = { wiki, port: await startDelay(scope, sink.port) };
    const results = await compare(sink, [
      ['the careful script', count, script(setup)],
      ['Pagepost on SQLite', count, pagepost(setup)],
    ]);
    for (const { name, rate } of results)
      show(`${name}, ${kind}`, rate, 'msg/s', `${times(rate, results[0].rate)} careful`);
  }
}
