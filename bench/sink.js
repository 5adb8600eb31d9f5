// Postfix's own tools for load tests.
import { spawn } from 'node:child_process';
import { randomUUID } from 'node:crypto';
import { closeSync, fstatSync, openSync, readFileSync, readSync, rmSync } from 'node:fs';
import { cleanUp, freePort, isListening, pathOf, until } from '../test/support/scratch.js';
import { unpack, unpacked } from '../test/support/unpack.js';

/** Where Postfix is not installed, its Debian package is unpacked, which starts no mail server. */
export function postfixTool(name) {
  if (pathOf(name)) return { program: pathOf(name), env: {} };
  unpack('postfix');
  return {
    program: unpacked('postfix', `usr/sbin/${name}`),
    env: { LD_LIBRARY_PATH: unpacked('postfix', 'usr/lib/postfix') },
  };
}

/** `expect(count, work)` checks that so many messages arrive during `work`, and adds their mean size to its result. */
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

  async function expect(count, work) {
    const before = { messages: messages(), bytes: bytesRead() };
    const result = await work();
    await until(() => messages() - before.messages >= count, 5).catch(() => {});
    if (messages() - before.messages !== count)
      throw new Error(`${messages() - before.messages} of ${count} messages arrived.`);
    return { ...result, bytes: (bytesRead() - before.bytes) / count };
  }
  return { port, url: `smtp://127.0.0.1:${port}`, expect };
}
