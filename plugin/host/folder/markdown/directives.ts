// MyST writes a directive as `:::{name} argument`, with its options on the next lines.

import type { StateBlock } from 'markdown-it';
import { escapeHtml } from '../../../base/text/escape.js';
import { markerLine, readBody } from './state.js';

/** The options from `start` on, and the line after them. */
export function readOptions(state: StateBlock, start: number, end: number): [Map<string, string>, next: number] {
  const options = new Map<string, string>();
  let line = start;
  for (; line < end; line++) {
    const [, name, value = ''] = /^:([a-z][\w-]*):(?: +(.*))?$/.exec(markerLine(state, line)) ?? [];
    if (!name) break;
    options.set(name, value);
  }
  return [options, line];
}

/** An image, with the lines from `start` up to `end` as its caption. */
export function pushFigure(
  state: StateBlock,
  src: string,
  options: Map<string, string>,
  [start, end]: [number, number],
): void {
  const width = /^\d+%?(?=(px)?$)/.exec(options.get('width') ?? '')?.[0];
  const alt = escapeHtml(options.get('alt') ?? '');
  state.push('html_block', '', 0).content =
    `<p><img src="${escapeHtml(state.md.normalizeLink(src))}" alt="${alt}"${width ? ` width="${width}"` : ''}></p>\n`;
  readBody(state, start, end);
}
