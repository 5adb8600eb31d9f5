// What the process that renders does. See ../renderer.ts for the other side.
import { setTimeout as sleep } from 'node:timers/promises';
import { type ErrorCode, messageOf, PagepostError } from '../../base/error.js';
import { inLanguage, type Language, t } from '../../base/i18n.js';
import type { Template } from '../template.js';
import type { FileAnswer, Rendered, RenderJob } from './job.js';
import { render } from './pipeline.js';
import { warmUp } from './warm-up.js';

export type ToRenderer = { job: RenderJob; language: Language } | { file: FileAnswer };
export type FromRenderer =
  { wants: string } | { html: Template } | { rendered: Rendered } | { error: { code: ErrorCode; message: string } };

const PARTS_A_MESSAGE = 1000;
/** Long enough to read a job that is already waiting. */
const IDLE_MS = 3;

const say = (message: FromRenderer): void => void process.send?.(message);

/** A render asks for one file at a time. */
let receiveFile: ((file: FileAnswer) => void) | undefined;

function readFile(url: string): Promise<FileAnswer> {
  say({ wants: url });
  return new Promise((resolve) => {
    receiveFile = resolve;
  });
}

/** The host reads each message in one go, so a long page's HTML is sent ahead in slices. `rendered` has the last. */
function sayRendered(rendered: Rendered): void {
  const { html } = rendered.letter;
  while (html && html.length > PARTS_A_MESSAGE) say({ html: html.splice(0, PARTS_A_MESSAGE) });
  say({ rendered });
}

async function answer(message: ToRenderer, beforeResult: () => void): Promise<void> {
  if ('file' in message) return receiveFile?.(message.file);
  try {
    const rendered = await inLanguage(message.language, () => render(message.job, readFile));
    beforeResult();
    sayRendered(rendered);
  } catch (error) {
    if (error instanceof PagepostError) say({ error: { code: error.code, message: error.message } });
    else
      say({
        error: {
          code: 'render-failed',
          message: inLanguage(message.language, () =>
            t('The page could not be rendered: {error}', { error: messageOf(error) }),
          ),
        },
      });
  }
}

/** The process may be ended as soon as it has given a result, so what must be done by then is done in `beforeResult`. */
export function serve(beforeResult: () => void): void {
  let isIdle = true;
  // Time in which no job has come goes to what a job will need. A failure shows again in that job.
  async function prepare(): Promise<void> {
    for (const step of [warmUp, () => import('sharp')]) {
      await sleep(IDLE_MS);
      if (isIdle) await step();
    }
  }
  prepare().catch(() => {});
  process.on('message', (message: ToRenderer) => {
    isIdle = false;
    void answer(message, beforeResult);
  });
}
