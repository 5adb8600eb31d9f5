import { once } from 'node:events';
import { existsSync, mkdirSync, mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { connect, createServer } from 'node:net';
import { tmpdir } from 'node:os';
import { basename, delimiter, dirname, join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { fileURLToPath } from 'node:url';

export const ROOT = fileURLToPath(new URL('../..', import.meta.url));
export const EXAMPLE = join(ROOT, 'example');

const made = [];
process.on('exit', () => {
  for (const dir of made) rmSync(dir, { recursive: true, force: true, maxRetries: 5 });
});

/** A new folder holding `files`, which is removed when the process ends. */
export function folderOf(files = {}) {
  const dir = mkdtempSync(join(tmpdir(), 'pagepost-'));
  made.push(dir);
  for (const [name, content] of Object.entries(files)) {
    mkdirSync(dirname(join(dir, name)), { recursive: true });
    writeFileSync(join(dir, name), content);
  }
  return dir;
}

export function fileOf(name, content) {
  return join(folderOf({ [name]: content }), name);
}

const cleanUps = new WeakMap();

/** Like `t.after`, but the last thing started is the first thing stopped. */
export function cleanUp(t, step) {
  if (!cleanUps.has(t)) {
    cleanUps.set(t, []);
    t.after(async () => {
      for (const next of cleanUps.get(t).reverse()) await next();
    });
  }
  cleanUps.get(t).push(step);
}

/** Waits until `condition` gives something truthy, and returns that. */
export async function until(condition, seconds = 60) {
  for (const end = Date.now() + seconds * 1000; Date.now() < end; await sleep(15)) {
    const result = await condition();
    if (result) return result;
  }
  throw new Error(`This never came true: ${condition}`);
}

export async function all(items) {
  const list = [];
  for await (const item of items) list.push(item);
  return list;
}

/** Puts a server on a free loopback port until the test ends, and returns the port. */
export async function listen(t, server) {
  const sockets = new Set();
  server.on('connection', (socket) => sockets.add(socket));
  await once(server.listen(0, '127.0.0.1'), 'listening');
  cleanUp(t, () => {
    server.close();
    for (const socket of sockets) socket.destroy();
  });
  return server.address().port;
}

export async function freePort() {
  const server = createServer();
  await once(server.listen(0, '127.0.0.1'), 'listening');
  const { port } = server.address();
  await once(server.close(), 'close');
  return port;
}

export function isListening(port) {
  const socket = connect(port, '127.0.0.1');
  return once(socket, 'connect')
    .then(
      () => true,
      () => false,
    )
    .finally(() => socket.destroy());
}

export function pathOf(program) {
  const folders = [...process.env.PATH.split(delimiter), '/usr/sbin'];
  return (program.includes('/') ? [program] : folders.map((folder) => join(folder, program))).find(existsSync);
}

/** How the reason for a skip starts when `npm run test:quick` leaves a test out. */
export const LEFT_OUT = 'The quick set does not use ';

/** A test's `skip` option: the reason, where a program is missing. In CI nothing may be missing. */
export function lacking(...programs) {
  if (process.env.PAGEPOST_TEST_QUICK) return LEFT_OUT + basename(programs[0]);
  const missing = programs.find((program) => !pathOf(program));
  if (missing && process.env.CI) throw new Error(`${missing} is not installed, and CI skips nothing.`);
  return missing ? `${missing} is not installed` : false;
}

export const addresses = (count, word = 'p') =>
  Array.from({ length: count }, (_, index) => `${word}${index + 1}@example.test`);

/** For fast-check: the same cases on every run. */
export const SEEDED = { seed: 20270301, numRuns: 200 };
