import type { Env, StateBlock, StateInline } from 'markdown-it';
import type { Problems } from '../problems.js';

/** What the rules are told about the page. */
export interface PageEnv extends Env {
  /** The way from the page that is shown to the top of the folder. */
  top: string;
  problems: Problems;
  isMdx?: boolean;
  isInTabs?: boolean;
  hasUnspacedHeadings?: boolean;
}

/** The blocks that a rule may end without a blank line. */
export const INTERRUPTS = { alt: ['paragraph', 'reference', 'blockquote', 'list'] };
/** Each level reads its lines again, and markdown-it drops what is nested more than 100 deep. */
export const DEEPEST = 40;

export function envOf({ env }: { env: Env }): PageEnv {
  return env as PageEnv;
}

export function lineAt(state: StateBlock, line: number): string {
  return state.src.slice((state.bMarks[line] ?? 0) + (state.tShift[line] ?? 0), state.eMarks[line]).trimEnd();
}

export function indentAt(state: StateBlock, line: number): number {
  return state.sCount[line] ?? 0;
}

/** The line's text, if a block may start on it. No marker needs a long line, and this bounds every pattern. */
export function markerLine(state: StateBlock, line: number): string {
  const text = indentAt(state, line) - state.blkIndent < 4 ? lineAt(state, line) : '';
  return text.length > 1000 ? '' : text;
}

/** Whether the line lies outside the list item or quotation that is being read. */
export function isOutside(state: StateBlock, line: number): boolean {
  return !state.isEmpty(line) && indentAt(state, line) < state.blkIndent;
}

/** Reads the lines from `start` up to `end` as Markdown, whatever indent they share. */
export function readBody(state: StateBlock, start: number, end: number, mostIndent = Number.POSITIVE_INFINITY): void {
  const { blkIndent, lineMax, parentType } = state;
  let indent = mostIndent;
  for (let line = start; line < end; line++) if (!state.isEmpty(line)) indent = Math.min(indent, indentAt(state, line));
  Object.assign(state, { blkIndent: indent, lineMax: end, parentType: 'container' });
  state.md.block.tokenize(state, start, end);
  Object.assign(state, { blkIndent, lineMax, parentType });
}

/** The text ahead, cut short so that a marker with no end costs little. */
export function ahead(state: StateInline, length = 500): string {
  return state.src.slice(state.pos, Math.min(state.posMax, state.pos + length));
}

export function followsWord(state: StateInline): boolean {
  return /[A-Za-z\d]/.test(state.src.charAt(state.pos - 1));
}
