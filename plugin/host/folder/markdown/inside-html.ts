// CommonMark reads no Markdown in a block of HTML. Other parsers often do, and nobody means
// `<center>![Boat](boat.png)</center>` to be shown as typed.

import type { MarkdownIt, StateBlock, StateCore, Token } from 'markdown-it';
import { indentAt, isOutside, lineAt, markerLine } from './state.js';

const WRAPPER = /^<(center|div|section|details|figure|aside|font)(\s[^<>]*)?>$/i;
const BLOCK_START = /^(```|~~~|#{1,6} |[*-] |1\. |\|.*\|$|> )/;
const BOX_TAG = /<(\/?)(?:div|section|table|center|figure|[uo]l|form)[\s>]/gi;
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

/** How many boxes the HTML so far has left open, and how many tokens that count has seen. */
const counts = new WeakMap<Token[], { open: number; seen: number }>();

function isInBox({ tokens }: StateBlock): boolean {
  const count = counts.get(tokens) ?? { open: 0, seen: 0 };
  for (const { type, content } of tokens.slice(count.seen)) {
    if (type !== 'html_block' && type !== 'inline') continue;
    const tags = type === 'inline' ? content.replace(/`[^`]*`/g, '') : content;
    for (const [, slash] of tags.matchAll(BOX_TAG)) count.open = Math.max(0, count.open + (slash ? -1 : 1));
  }
  counts.set(tokens, { open: count.open, seen: tokens.length });
  return count.open > 0;
}

/** After a blank line, CommonMark takes indented HTML for code, and so would show its tags and its comments. */
function indentedHtml(state: StateBlock, start: number, end: number): boolean {
  const isIndented = (line: number): boolean => state.isEmpty(line) || indentAt(state, line) - state.blkIndent >= 4;
  if (!isIndented(start) || !/^(<[!/a-z]|\{%)/i.test(lineAt(state, start))) return false;
  if (!isInBox(state)) return false;
  let last = start + 1;
  while (last < end && !state.isEmpty(last) && isIndented(last)) last++;
  const token = state.push('html_block', '', 0);
  Object.assign(token, { content: state.getLines(start, last, state.blkIndent + 4, true), map: [start, last] });
  state.line = last;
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
  markdown.block.ruler.before('code', 'indented_html', indentedHtml);
  markdown.core.ruler.before('inline', 'inline_in_html', inlineInHtml);
}
