// Converters write a cell's line breaks as they are, which would end the table and leave its other rows as prose. A pipe
// in code, a formula or a wiki link would cut off the row's last cell.

import type { StateBlock, Token } from 'markdown-it';
import { isOutside, markerLine } from './state.js';

interface Row {
  text: string;
  lines: [start: number, end: number];
}

const RULE = /^\|(\s*:?-+:?\s*\|)+$/;
const MOST_LINES = 12;

const pipesIn = (text: string): number => text.match(/(?<!\\)\|/g)?.length ?? 0;

/** Code, a wiki link or a formula, in which a pipe ends no cell. */
export const SPANS = /(`{1,3})[^`]+\1|\[\[[^[\]]+\]\]|\$[^\s$][^$]*(?<![\s|])\$/g;

/** The pipes inside a span are its own if the row has too many, and just enough without them. */
function withSpansWhole(text: string, pipes: number): string {
  if (pipesIn(text) <= pipes) return text;
  const escaped = text.replace(SPANS, (span) => span.replace(/(?<!\\)\|/g, '\\|'));
  return pipesIn(escaped) === pipes ? escaped : text;
}

/** A row goes on only if a later line closes it with just the number of pipes that it lacks. */
function rowAt(state: StateBlock, start: number, end: number, pipes: number): Row | undefined {
  const first = start < end && !isOutside(state, start) ? markerLine(state, start) : '';
  if (!first.startsWith('|')) return undefined;
  const alone: Row = { text: first, lines: [start, start + 1] };
  if (first.endsWith('|')) return alone;
  let text = first;
  for (let line = start + 1; line < Math.min(end, start + MOST_LINES) && pipesIn(text) < pipes; line++) {
    const more = markerLine(state, line);
    if (isOutside(state, line) || /^(\|.|#|```|~~~)/.test(more) || (!more && !state.isEmpty(line))) break;
    if (more) text += `<br>${more}`;
    if (more.endsWith('|') && pipesIn(text) === pipes) return { text, lines: [start, line + 1] };
  }
  return alone;
}

export function wrappedTable(state: StateBlock, start: number, end: number): boolean {
  const [head, rule] = [markerLine(state, start), start + 2 < end ? markerLine(state, start + 1) : ''];
  const pipes = pipesIn(rule);
  if (!RULE.test(rule) || !/^\|.*\|$/.test(head) || pipesIn(head) !== pipes) return false;
  const rows: Row[] = [];
  let next = start;
  for (let row = rowAt(state, next, end, pipes); row; row = rowAt(state, next, end, pipes)) {
    rows.push(row);
    next = row.lines[1];
  }
  const texts = rows.map(({ text }) => withSpansWhole(text, pipes));
  if (rows.length === next - start && rows.every(({ text }, index) => text === texts[index])) return false;

  const tokens: Token[] = [];
  state.md.block.parse(texts.join('\n'), state.md, state.env, tokens);
  for (const token of tokens) {
    token.level += state.level;
    const row = token.type === 'tr_open' && token.map ? texts[token.map[0]] : undefined;
    if (row) token.meta = { row };
    token.map &&= [rows[token.map[0]]?.lines[0] ?? start, rows[token.map[1] - 1]?.lines[1] ?? next];
    state.tokens.push(token);
  }
  state.line = next;
  return true;
}
