// The servers that the benchmarks send to.
import { fork, spawn } from 'node:child_process';
import { randomUUID } from 'node:crypto';
import { once } from 'node:events';
import { closeSync, fstatSync, openSync, readFileSync, readSync, rmSync } from 'node:fs';
import { cleanUp, freePort, isListening, pathOf, until } from '../test/support/scratch.js';
import { unpack, unpacked } from '../test/support/unpack.js';
import { here } from './measure.js';

/** Where Postfix is not installed, its Debian package is unpacked, which starts no mail server. */
export function postfixTool(name) {
  if (pathOf(name)) return { program: pathOf(name), env: {} };
  unpack('postfix');
  return {
    program: unpacked('postfix', `usr/sbin/${name}`),
    env: { LD_LIBRARY_PATH: unpacked('postfix', 'usr/lib/postfix') },
  };
}

const cpuSecondsOf = ({ pid }) => Number.parseInt(readFileSync(`/proc/${pid}/schedstat`, 'utf8'), 10) / 1e9;

/**
 * `expect(count, work)` checks that so many messages arrive during `work`. To its result it adds their mean size, and the
 * CPU time that the server spent.
 */
function sinkOf(child, port, totals) {
  async function expect(count, work) {
    const before = { cpu: cpuSecondsOf(child), ...(await totals()) };
    const result = await work();
    await until(async () => (await totals()).messages - before.messages >= count, 5).catch(() => {});
    const { messages, bytes } = await totals();
    if (messages - before.messages !== count)
      throw new Error(`${messages - before.messages} of ${count} messages arrived.`);
    return { ...result, bytes: (bytes - before.bytes) / count, serverSeconds: cpuSecondsOf(child) - before.cpu };
  }
  return { port, url: `smtp://127.0.0.1:${port}`, expect };
}

/** Postfix's smtp-sink. */
export async function startSink(scope, flags = []) {
  const port = await freePort();
  const { program, env } = postfixTool('smtp-sink');
  // A pipe would wake this process for each message, and a file on the disk would slow every commit's sync.
  const file = `/dev/shm/pagepost-${randomUUID()}`;
  const counters = openSync(file, 'ax+');
  rmSync(file);
  const child = spawn(
    program,
    [...(process.getuid() ? [] : ['-u', 'root']), ...flags, '-c', `127.0.0.1:${port}`, '100'],
    {
      env,
      stdio: ['ignore', counters, 'inherit'],
    },
  );
  cleanUp(scope, () => child.kill());
  cleanUp(scope, () => closeSync(counters));
  function messages() {
    const last = Buffer.alloc(200);
    readSync(counters, last, { position: Math.max(0, fstatSync(counters).size - last.length) });
    return Number(/.*mesg=(\d+)\r/s.exec(last)?.[1] ?? 0);
  }
  await until(() => isListening(port));
  const bytesRead = () => Number(/rchar: (\d+)/.exec(readFileSync(`/proc/${child.pid}/io`, 'utf8'))[1]);
  return sinkOf(child, port, () => ({ messages: messages(), bytes: bytesRead() }));
}

/** One that takes much less of the machine for each message. */
export async function startLightSink(scope) {
  const child = fork(here('programs/light-sink.js'));
  cleanUp(scope, () => child.kill());
  const answer = async () => (await once(child, 'message'))[0];
  const { port } = await answer();
  return sinkOf(child, port, () => {
    child.send('totals');
    return answer();
  });
}
