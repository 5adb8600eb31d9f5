// All that reads a stranger's bytes runs on a worker thread. Even small messages go there, since loading the parsers
// would itself hold the host's event loop, and a few kilobytes can be made slow to read.
import { yieldToEventLoop } from '../../base/event-loop.js';
import { Thread } from '../../base/thread/index.js';
import type * as jobs from './jobs.js';

type Jobs = typeof jobs;

const LARGE_BYTES = 500_000;
const SECONDS = { small: 30, large: 180 };

/** There are two, so that an ordinary message never waits for a large one. */
const threads: Partial<Record<keyof typeof SECONDS, Thread<Jobs>>> = {};

/** Posting a large message to a thread would copy it in one step. */
async function copyInSlices(bytes: Uint8Array): Promise<Uint8Array<ArrayBuffer>> {
  const copy = new Uint8Array(bytes.length);
  for (let at = 0; at < bytes.length; at += LARGE_BYTES) {
    await yieldToEventLoop();
    copy.set(bytes.subarray(at, at + LARGE_BYTES), at);
  }
  return copy;
}

/** Runs a function of jobs.ts. Its first argument is the bytes that it works on. */
export async function onThread<Name extends keyof Jobs>(
  name: Name,
  ...args: Parameters<Jobs[Name]>
): Promise<Awaited<ReturnType<Jobs[Name]>>> {
  const bytes = [args[0]].flat().reduce((sum, { length }) => sum + length, 0);
  const size = bytes > LARGE_BYTES ? 'large' : 'small';
  threads[size] ??= new Thread<Jobs>(new URL('./jobs.js', import.meta.url));
  const [input, ...rest] = args;
  if (size === 'small' || !(input instanceof Uint8Array)) return threads[size].run(name, args, SECONDS[size]);
  const copy = await copyInSlices(input);
  return threads[size].run(name, [copy, ...rest] as unknown as Parameters<Jobs[Name]>, SECONDS[size], [copy.buffer]);
}

/** A Buffer comes from another thread as a Uint8Array. */
export function asBuffer({ buffer, byteOffset, length }: Uint8Array): Buffer {
  return Buffer.from(buffer, byteOffset, length);
}
