import type { Token } from 'markdown-it';

/** A page's text, and for Markdown the blocks that it parses into. */
export interface Layout {
  text: string;
  blocks?: Token[];
}

/** The first place at or after `from` where a pattern matches. */
export type Next = (pattern: RegExp, from: number) => RegExpExecArray | null;
/** What to put in place of the text from the mark up to `end`. */
export type Replacement = { text: string; end: number } | undefined;

const ESCAPES_AND_TICKS = /\\[\\`<%{]|`+/;
const CODE_ENDS = new Map(
  ['pre', 'code', 'script', 'style', 'textarea'].map((name) => [name, new RegExp(`</${name}\\s*>`, 'gi')]),
);

/** Remembers each pattern's last answer, so that many marks without an end cost one search between them. */
function searcher(text: string): Next {
  const known = new Map<RegExp, { from: number; match: RegExpExecArray | null }>();
  return (pattern, from) => {
    const last = known.get(pattern);
    if (last && last.from <= from && (!last.match || last.match.index >= from)) return last.match;
    pattern.lastIndex = from;
    const match = pattern.exec(text);
    known.set(pattern, { from, match });
    return match;
  };
}

/** Where each block starts and ends, and for the start of a code block, its end. */
function boundariesOf({ text, blocks = [] }: Layout): { starts: number[]; codeEnds: Map<number, number> } {
  const lines = [0, ...Array.from(text.matchAll(/\n/g), ({ index }) => index + 1)];
  const starts = new Set([0, text.length]);
  const codeEnds = new Map<number, number>();
  for (const { type, map } of blocks) {
    if (!map) continue;
    const [start, end] = [lines[map[0]] ?? text.length, lines[map[1]] ?? text.length];
    starts.add(start).add(end);
    if (/^(fence|code_block|math_block)$/.test(type)) codeEnds.set(start, end);
  }
  return { starts: [...starts].sort((a, b) => a - b), codeEnds };
}

/** Calls `replace` for each match of `marks` outside code. A replacement may reach into or past code. */
export function replaceInProse(
  layout: Layout,
  marks: RegExp,
  replace: (mark: string, index: number, next: Next) => Replacement,
): string {
  const { text, blocks } = layout;
  const { starts, codeEnds } = boundariesOf(layout);
  const next = searcher(text);
  const pattern = new RegExp(
    `(${marks.source})|${blocks ? `${ESCAPES_AND_TICKS.source}|` : ''}<(pre|code|script|style|textarea)[\\s>]`,
    'gim',
  );
  const backticks = new Map<string, RegExp>();
  let result = '';
  let done = 0;
  let block = 0;

  for (let match = pattern.exec(text); match; match = pattern.exec(text)) {
    const { 0: mark, index } = match;
    while ((starts[block + 1] ?? Number.POSITIVE_INFINITY) <= index) block++;
    const element = CODE_ENDS.get(match.at(-1)?.toLowerCase() ?? '');
    const blockEnd = starts[block + 1] ?? text.length;
    let end = codeEnds.get(starts[block] ?? 0);
    if (end !== undefined) {
      pattern.lastIndex = end;
      continue;
    }
    if (match[1] !== undefined) {
      const replacement = replace(mark, index, next);
      if (replacement) {
        result += text.slice(done, index) + replacement.text;
        done = end = replacement.end;
      }
    } else if (element) {
      const close = next(element, index)?.index;
      if (close !== undefined && (!blocks || close < blockEnd)) end = close;
    } else if (blocks && mark.startsWith('`') && mark.length < 10) {
      if (!backticks.has(mark)) backticks.set(mark, new RegExp(`(?<!\`)${mark}(?!\`)`, 'g'));
      const close = next(backticks.get(mark) as RegExp, index + mark.length);
      if (close && close.index < blockEnd) end = close.index + mark.length;
    }
    pattern.lastIndex = Math.max(end ?? 0, pattern.lastIndex);
  }
  return result + text.slice(done);
}
