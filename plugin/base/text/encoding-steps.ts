// Judging an encoding takes long, so it is written as a generator that yields wherever it can be interrupted.
import { yieldToEventLoop } from '../event-loop.js';

export type Steps<Result> = Generator<void, Result, void>;

export function runAtOnce<Result>(steps: Steps<Result>): Result {
  for (;;) {
    const step = steps.next();
    if (step.done) return step.value;
  }
}

/** Lets the host's event loop run between the steps. */
export async function runYielding<Result>(steps: Steps<Result>): Promise<Result> {
  for (;;) {
    await yieldToEventLoop();
    const step = steps.next();
    if (step.done) return step.value;
  }
}
