// CommonMark reads no Markdown in a block of HTML. Other parsers often do, and nobody means
// `<center>![Boat](boat.png)</center>` to be shown as typed.

import type { MarkdownIt, StateBlock, StateCore } from 'markdown-it';
import { isOutside, markerLine } from './state.js';

const WRAPPER = /^<(center|div|section|details|figure|aside|font)(\s[^<>]*)?>$/i;
const BLOCK_START = /^(```|~~~|#{1,6} |[*-] |1\. |\|.*\|$|> )/;
const VERBATIM = /<(pre|code|script|style|textarea|svg|math|!)/i;
const INLINE_MARKUP = /\[[^[\]]{0,300}\]\([^\s()]|\*\*[^\s*][^*]{0,300}\*\*|!\[\[/;

function blockAfterWrapper(state: StateBlock, start: number, end: number): boolean {
  const next = start + 1;
  if (next >= end || isOutside(state, next)) return false;
  if (!WRAPPER.test(markerLine(state, start)) || !BLOCK_START.test(markerLine(state, next))) return false;
  const token = state.push('html_block', '', 0);
  Object.assign(token, { content: state.getLines(start, next, state.blkIndent, true), map: [start, next] });
  state.line = next;
  return true;
}

function inlineInHtml({ tokens }: StateCore): void {
  for (const token of tokens) {
    if (token.type !== 'html_block' || VERBATIM.test(token.content)) continue;
    if (!INLINE_MARKUP.test(token.content.replace(/<[^<>]*>/g, ' '))) continue;
    // A line end in HTML is never a line break.
    Object.assign(token, { type: 'inline', content: token.content.replaceAll('\n', ' '), children: [] });
  }
}

export function markdownInsideHtml(markdown: MarkdownIt): void {
  markdown.block.ruler.before('html_block', 'block_after_wrapper', blockAfterWrapper);
  markdown.core.ruler.before('inline', 'inline_in_html', inlineInHtml);
}
