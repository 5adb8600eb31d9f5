import type { ChildProcess } from 'node:child_process';
import { PagepostError } from '../base/error.js';
import { currentLanguage, inLanguage, t } from '../base/i18n.js';
import { overLimit } from '../base/limits.js';
import type { ReadFile, Rendered, RenderJob } from './render/job.js';
import type { FromRenderer, ToRenderer } from './render/process.js';
import { startRenderer } from './start-renderer.js';
import type { Template } from './template.js';

const MOST_AT_ONCE = 2;
const IDLE_MS = 60_000;

function renderIn(child: ChildProcess, job: RenderJob, readFile: ReadFile): Promise<Rendered> {
  const tell = (message: ToRenderer): void => void child.send(message);
  const language = currentLanguage();
  const ahead: Template = [];
  let timer: NodeJS.Timeout;
  return new Promise<Rendered>((resolve, reject) => {
    const late = (): void =>
      reject(overLimit(job.limits, 'renderSeconds', t('The page and its stylesheet took too many seconds to render')));
    timer = setTimeout(late, job.limits.renderSeconds * 1000);
    child.on('close', (status, signal) => {
      const message = inLanguage(language, () =>
        signal
          ? t('The renderer stopped ({cause}). The page or its stylesheet may need too much memory.', { cause: signal })
          : t('The renderer stopped (status {status}). The page or its stylesheet may need too much memory.', {
              status: String(status),
            }),
      );
      reject(new PagepostError('render-failed', message));
    });
    child.on('message', (message: FromRenderer) => {
      if ('wants' in message)
        inLanguage(language, () => readFile(message.wants)).then((file) => tell({ file }), reject);
      else if ('error' in message) reject(new PagepostError(message.error.code, message.error.message));
      else if ('html' in message) ahead.push(...message.html);
      else {
        const { letter } = message.rendered;
        letter.html &&= ahead.concat(letter.html);
        resolve(message.rendered);
      }
    });
    tell({ job, language });
  }).finally(() => {
    clearTimeout(timer);
    child.removeAllListeners('message').removeAllListeners('close');
  });
}

/**
 * Renders in a child process. A stylesheet or an image is somebody else's input to a lot of code, some of it native,
 * and only a process can be stopped, or can crash, without harm to the host.
 */
export class Renderer {
  #idle: { child: ChildProcess; timer: NodeJS.Timeout } | undefined;
  #running = 0;
  #closed = false;
  readonly #waiting: (() => void)[] = [];

  /** `started` is a process from `startRenderer`, for a program that starts one before anything else. */
  constructor(started?: ChildProcess) {
    if (started) this.#keep(started);
  }

  /** Starts a process now, so that it has loaded by the time that it is needed, or keeps the idle one for longer. */
  warmUp(): void {
    if (!this.#running && !this.#closed) this.#keep(this.#takeIdle() ?? startRenderer());
  }

  async render(job: RenderJob, readFile: ReadFile): Promise<Rendered> {
    while (this.#running >= MOST_AT_ONCE) await new Promise<void>((resolve) => this.#waiting.push(resolve));
    const child = this.#takeIdle() ?? startRenderer();
    this.#running++;
    try {
      const rendered = await renderIn(child, job, readFile);
      this.#keep(child);
      return rendered;
    } catch (error) {
      child.kill('SIGKILL');
      throw error;
    } finally {
      this.#running--;
      this.#waiting.shift()?.();
    }
  }

  close(): void {
    this.#closed = true;
    this.#takeIdle()?.kill();
  }

  #keep(child: ChildProcess): void {
    if (this.#closed || this.#idle) child.kill();
    else this.#idle = { child, timer: setTimeout(() => this.#takeIdle()?.kill(), IDLE_MS).unref() };
  }

  #takeIdle(): ChildProcess | undefined {
    const { child, timer } = this.#idle ?? {};
    clearTimeout(timer);
    this.#idle = undefined;
    return child?.connected ? child : undefined;
  }
}
