import { Worker } from 'node:worker_threads';
import { PagepostError } from '../error.js';
import { currentLanguage, t } from '../i18n.js';
import type { Answer, Call } from './entry.js';

const IDLE_MS = 30_000;
const HEAP_MB = 2048;

type Functions = Record<string, (...args: never[]) => unknown>;

function answerOf(worker: Worker, call: Call, seconds: number, moved: ArrayBuffer[]): Promise<Answer> {
  let timer: NodeJS.Timeout;
  return new Promise<Answer>((resolve, reject) => {
    const late = t('It took more than {seconds} seconds to read.', { seconds });
    timer = setTimeout(() => reject(new PagepostError('limit', late)), seconds * 1000);
    worker.once('message', resolve).once('error', reject).postMessage(call, moved);
  }).finally(() => {
    clearTimeout(timer);
    worker.removeAllListeners('message');
  });
}

/**
 * Runs a module's functions on a worker thread, one call at a time, for work that would hold the host's event loop.
 * Arguments and results are copied, so they are plain data, and a Buffer arrives as a Uint8Array.
 */
export class Thread<Module extends Functions> {
  readonly #module: string;
  #worker: Worker | undefined;
  #idle: NodeJS.Timeout | undefined;
  #last: Promise<unknown> = Promise.resolve();

  /** Nothing is started until the first call. */
  constructor(module: URL) {
    this.#module = module.href;
  }

  /** The memory in `moved` is handed over in place of a copy, and is then of no more use here. */
  run<Name extends keyof Module & string>(
    name: Name,
    args: Parameters<Module[Name]>,
    seconds: number,
    moved: ArrayBuffer[] = [],
  ): Promise<Awaited<ReturnType<Module[Name]>>> {
    const result = this.#last.then(() =>
      this.#call({ module: this.#module, name, args, language: currentLanguage() }, seconds, moved),
    );
    this.#last = result.catch(() => {});
    return result as Promise<Awaited<ReturnType<Module[Name]>>>;
  }

  async #call(call: Call, seconds: number, moved: ArrayBuffer[]): Promise<unknown> {
    clearTimeout(this.#idle);
    this.#worker ??= new Worker(new URL('./entry.js', import.meta.url), {
      execArgv: [],
      resourceLimits: { maxOldGenerationSizeMb: HEAP_MB },
    });
    const worker = this.#worker;
    const answer = await answerOf(worker, call, seconds, moved).catch((error: unknown) => {
      this.#stop();
      throw error;
    });
    // During a call, its timer keeps the host alive. An idle thread must not.
    worker.removeAllListeners('error').on('error', () => this.#stop());
    worker.unref();
    this.#idle = setTimeout(() => this.#stop(), IDLE_MS).unref();
    if ('result' in answer) return answer.result;
    throw answer.code ? new PagepostError(answer.code, answer.message) : new Error(answer.message);
  }

  #stop(): void {
    void this.#worker?.terminate();
    this.#worker = undefined;
  }
}
