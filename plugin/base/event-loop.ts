import { setImmediate } from 'node:timers/promises';

const TURN_MS = 4;
let turnStarted = 0;

/** Call in a long loop. It hands the event loop back to the host once Pagepost has had it for a few milliseconds. */
export async function yieldToEventLoop(): Promise<void> {
  if (performance.now() - turnStarted < TURN_MS) return;
  await setImmediate();
  turnStarted = performance.now();
}
