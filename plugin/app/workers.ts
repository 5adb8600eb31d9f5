import type { WorkerContext } from '../outbox/context.js';
import type { WorkerOptions } from '../outbox/worker/worker.js';
import { Worker } from '../outbox/worker/worker.js';

/** The workers that run in this process. */
export class Workers {
  readonly #context: WorkerContext;
  readonly #running = new Set<Worker>();

  constructor(context: WorkerContext) {
    this.#context = context;
  }

  start(options: WorkerOptions): Worker {
    const worker = new Worker(this.#context, options);
    const forget = (): void => void this.#running.delete(worker);
    this.#running.add(worker);
    worker.ended.then(forget, forget);
    return worker;
  }

  wake(): void {
    for (const worker of this.#running) worker.wake();
  }

  /** Gives a promise for each, which settles when it has finished what is in flight. */
  stop(): Promise<void>[] {
    return Array.from(this.#running, (worker) => worker.stop());
  }
}
