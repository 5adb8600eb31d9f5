import { setImmediate } from 'node:timers/promises';

const SLICE_MS = 4;
let sliceStarted = 0;

/** Call in a long loop. It hands the event loop back to the host once Pagepost has had it for a few milliseconds. */
export async function yieldToEventLoop(): Promise<void> {
  if (performance.now() - sliceStarted < SLICE_MS) return;
  await setImmediate();
  sliceStarted = performance.now();
}

/** What `promise` gives, or nothing if that takes longer than `ms`. */
export function within<Result>(ms: number, promise: Promise<Result>): Promise<Result | undefined> {
  return new Promise((resolve, reject) => {
    let timer: NodeJS.Timeout | undefined;
    let isSettled = false;
    // It is often settled by then, which saves the timer.
    process.nextTick(() => {
      if (!isSettled) timer = setTimeout(() => resolve(undefined), ms);
    });
    promise.then(resolve, reject).then(() => {
      isSettled = true;
      clearTimeout(timer);
    });
  });
}
