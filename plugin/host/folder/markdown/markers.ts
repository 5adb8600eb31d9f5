// Keeps Markdown from reading the markers of conditional text as anything else.
import type { MarkdownIt, StateBlock, StateInline } from 'markdown-it';
import { findMarkers, mayHaveBlocks } from '../../../base/conditions/markers.js';
import { ahead, markerLine } from './state.js';

const LIST_ITEM = /^([-+*]|\d{1,9}[.)])\s/;
const TABLE_RULE = /^[\s|:]*-[\s|:-]*$/;
const MOST_IN_A_ROW = 40;

const hasBlocks = new WeakMap<object, boolean>();

function markerAtStart(text: string): string | undefined {
  return findMarkers(/^\{[^{}]*\}/.exec(text)?.[0] ?? '')[0]?.typed;
}

/** A condition is no Markdown, whatever stars, dollars or angle brackets it has. */
function inlineMarker(state: StateInline, silent: boolean): boolean {
  const typed = state.src[state.pos] === '{' && state.src[state.pos - 1] !== '{' && markerAtStart(ahead(state, 4000));
  if (!typed) return false;
  if (!silent) state.push('text_special', '', 0).content = state.md.utils.unescapeAll(typed);
  state.pos += typed.length;
  return true;
}

const textOf = ({ src, bMarks, eMarks }: StateBlock, line: number): string =>
  src.slice(bMarks[line], eMarks[line]).trim();
const isMarker = (text: string): boolean => text.startsWith('{') && markerAtStart(text) === text;

/**
 * A marker on a line of its own ends a quotation, a footnote, a list or a table, which would otherwise take it and the
 * lines after it for their own. Between the items of a list or the rows of a table, it does not.
 */
function endsContainer(state: StateBlock, line: number, end: number, silent: boolean): boolean {
  if (!silent || !isMarker(markerLine(state, line))) return false;
  if (!hasBlocks.has(state)) hasBlocks.set(state, mayHaveBlocks(state.src));
  if (!hasBlocks.get(state)) return false;
  let next = line + 1;
  while (next < Math.min(end, line + MOST_IN_A_ROW) && isMarker(textOf(state, next))) next++;
  const following = next < end ? textOf(state, next) : '';
  const parent: string = state.parentType;
  if (parent === 'table')
    return !following.includes('|') || (next + 1 < end && TABLE_RULE.test(textOf(state, next + 1)));
  if (parent === 'blockquote') return true;
  const isLazy = (state.sCount[line] ?? 0) < state.blkIndent;
  return isLazy && !(state.listIndent >= 0 && LIST_ITEM.test(following));
}

export function blockMarkers(markdown: MarkdownIt): void {
  markdown.inline.ruler.before('escape', 'marker', inlineMarker);
  markdown.block.ruler.before('paragraph', 'marker', endsContainer, { alt: ['paragraph', 'blockquote'] });
}
