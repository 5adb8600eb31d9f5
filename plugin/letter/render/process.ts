// The entry point of the process that renders. See ../renderer.ts for the other side.
import { type ErrorCode, messageOf, PagepostError } from '../../base/error.js';
import { inLanguage, type Language, t } from '../../base/i18n.js';
import type { Template } from '../template.js';
import type { FileAnswer, Rendered, RenderJob } from './job.js';
import { render } from './pipeline.js';

export type ToRenderer = { job: RenderJob; language: Language } | { file: FileAnswer };
export type FromRenderer =
  { wants: string } | { html: Template } | { rendered: Rendered } | { error: { code: ErrorCode; message: string } };

const PARTS_A_MESSAGE = 1000;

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

process.on('message', async (message: ToRenderer) => {
  if ('file' in message) return receiveFile?.(message.file);
  try {
    sayRendered(await inLanguage(message.language, () => render(message.job, readFile)));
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
});
