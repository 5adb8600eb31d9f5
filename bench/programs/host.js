// A site that queues a mailing to a group with records, and sends it, while it watches its own event loop.
import { monitorEventLoopDelay } from 'node:perf_hooks';
import { createPagepost } from 'pagepost';
import { hostOf } from '../people.js';

const { count, html, deliver, ...options } = JSON.parse(process.argv[2]);
const pagepost = await createPagepost({
  host: hostOf(count, html),
  baseUrl: 'https://wiki.example.test',
  from: 'club@example.test',
  outbox: { worker: false },
  ...options,
});

async function watched(work) {
  const delay = monitorEventLoopDelay({ resolution: 1 });
  const started = performance.now();
  delay.enable();
  const { id } = (await work()) ?? {};
  return {
    id,
    seconds: (performance.now() - started) / 1000,
    p99: delay.percentile(99) / 1e6,
    longest: delay.max / 1e6,
  };
}

const queueing = await watched(() => pagepost.send({ page: 'News', groups: 'members', records: 'Person' }));
const sending = deliver && (await watched(pagepost.drain));
await pagepost.close();
console.log(JSON.stringify({ queueing, sending }));
