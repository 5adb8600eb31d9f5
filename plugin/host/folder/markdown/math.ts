import type { MarkdownIt, StateBlock, StateInline } from 'markdown-it';
import { escapeHtml } from '../../../base/text/escape.js';
import { readableTex } from '../../../base/text/tex.js';
import { INTERRUPTS, isOutside, lineAt, markerLine } from './state.js';

const LONGEST = 2000;
const MOST_LINES = 200;
/** Pandoc's rule keeps prices apart: no space inside either mark, and no digit after the second. */
const DOLLARS = /^\$`([^`]+)`\$|^\$\$([^$`]+)\$\$|^\$(?![\s$])((?:[^$`\\\n]|\\.)+)(?<!\s)\$(?![\w{])/;
/** A single symbol may have a word's ending after it, as in "$n$th". */
const WITH_ENDING = /^\$((?:[A-Za-z]|\\[A-Za-z]+)-?)\$(?=[a-z]{2})/;
const PADDED = /^\$ ([^$`\n]+) \$(?![\w{])/;
const TEX = /\\[A-Za-z]{2}|\^|_[{\d]|\b[A-Za-z]_[A-Za-z]\b/;

/** The formula that starts at `index`, if one does. */
export function formulaAt(text: string, index: number, end = text.length): { tex: string; length: number } | undefined {
  const start = text.slice(index, index + 2);
  const rest = text.slice(index, Math.min(end, index + LONGEST));
  if (start[0] === '$') {
    if (/[A-Za-z\d]/.test(text.charAt(index - 1)) && start !== '$$') return undefined;
    const padded = PADDED.exec(rest);
    const match = DOLLARS.exec(rest) ?? WITH_ENDING.exec(rest) ?? (padded && TEX.test(padded[0]) ? padded : null);
    const tex = match?.[1] ?? match?.[2] ?? match?.[3];
    // "$5 (or the same in US$)" is still a price.
    const isPrice = /^\d[\d,.]*\s.*\p{L}{3}/u.test(tex ?? '') && !TEX.test(tex ?? '');
    return match && tex && !isPrice ? { tex, length: match[0].length } : undefined;
  }
  // Where Markdown would eat the backslash, authors type it twice.
  const [doubled, inner = ''] = /^\\\\\((.+?)\\\\\)/.exec(rest) ?? [];
  if (doubled) return { tex: inner, length: doubled.length };
  if (start !== '\\(' && start !== '\\[') return undefined;
  const close = rest.indexOf(start === '\\(' ? '\\)' : '\\]');
  const tex = rest.slice(2, Math.max(close, 2));
  // The same marks escape ordinary brackets, as in \[sic\] and \(see above\).
  const hasNoWords = /[A-Za-z]/.test(tex) && !/\p{L}{3}|^s$/u.test(tex);
  const isTex = TEX.test(tex) || (hasNoWords && (start === '\\(' || /[=+<>]/.test(tex)));
  return isTex ? { tex, length: close + 2 } : undefined;
}

function inlineMath(state: StateInline, silent: boolean): boolean {
  const first = state.src[state.pos];
  const found = (first === '$' || first === '\\') && formulaAt(state.src, state.pos, state.posMax);
  if (!found) return false;
  if (!silent) state.push('code_inline', 'code', 0).content = readableTex(found.tex.trim());
  state.pos += found.length;
  return true;
}

function blockMath(state: StateBlock, start: number, end: number, silent: boolean): boolean {
  const text = markerLine(state, start);
  const [opening, environment] = /^\$\$|^\\\[$|^\\begin\{([a-z]+\*?)\}/.exec(text) ?? [];
  if (!opening) return false;
  const closing = environment ? `\\end{${environment}}` : opening === '$$' ? '$$' : '\\]';
  let last = start;
  let line = text.slice(opening.length);
  while (!line.includes(closing)) {
    if (++last >= Math.min(end, start + MOST_LINES) || isOutside(state, last)) return false;
    // "$$ is what it costs" starts no formula.
    if (text !== opening && state.isEmpty(last)) return false;
    line = lineAt(state, last);
  }
  if (line.indexOf(closing) !== line.length - closing.length) return false;
  if (silent) return true;
  const typed = state.getLines(start, last + 1, state.sCount[start] ?? 0, false).trim();
  const token = state.push('math_block', 'pre', 0);
  token.content = environment ? typed : typed.slice(2, -2).trim();
  token.map = [start, last + 1];
  state.line = last + 1;
  return true;
}

/** No mail client typesets TeX, so a formula is kept as code, where no field is read. */
export function math(markdown: MarkdownIt): void {
  markdown.inline.ruler.before('escape', 'math', inlineMath);
  markdown.block.ruler.before('table', 'math_block', blockMath, INTERRUPTS);
  markdown.renderer.rules.math_block = (tokens, index) =>
    `<pre><code>${escapeHtml(tokens[index]?.content ?? '')}</code></pre>\n`;
}
