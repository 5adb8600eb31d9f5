// The entry point of a worker thread. See index.ts for the other side.
import { parentPort } from 'node:worker_threads';
import { type ErrorCode, messageOf, PagepostError } from '../error.js';
import { inLanguage, type Language } from '../i18n.js';

export interface Call {
  module: string;
  name: string;
  args: unknown[];
  language: Language;
}
export type Answer = { result: unknown } | { code: ErrorCode | undefined; message: string };

const answer = (message: Answer): void => parentPort?.postMessage(message);

parentPort?.on('message', async ({ module, name, args, language }: Call) => {
  try {
    answer({ result: await inLanguage(language, async () => (await import(module))[name](...args)) });
  } catch (error) {
    answer({ code: error instanceof PagepostError ? error.code : undefined, message: messageOf(error) });
  }
});
