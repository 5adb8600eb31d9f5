// What the worker thread can be asked for. See index.ts for the other side.
export { finishAnswer, prepareAnswer } from '../answers/prepare.js';
export { buildSentCopy } from '../sent/copy.js';
export { digestsOf, examine } from './examine.js';
export { extractContents, prepareView } from './view.js';
