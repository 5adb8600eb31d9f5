import type { MarkdownIt, StateBlock, StateCore, Token } from 'markdown-it';
import { CALLOUT_TITLES, DEFAULT_TITLE } from './labels.js';
import { markerLine } from './state.js';

type Colour = 'blue' | 'green' | 'amber' | 'red' | 'grey';

type Kind = keyof typeof CALLOUT_TITLES;

const COLOURS: Record<Kind, Colour> = {
  note: 'blue',
  info: 'blue',
  todo: 'blue',
  abstract: 'blue',
  summary: 'blue',
  tldr: 'blue',
  important: 'blue',
  tip: 'green',
  hint: 'green',
  success: 'green',
  check: 'green',
  done: 'green',
  question: 'amber',
  help: 'amber',
  faq: 'amber',
  warning: 'amber',
  attention: 'amber',
  caution: 'red',
  danger: 'red',
  error: 'red',
  failure: 'red',
  fail: 'red',
  missing: 'red',
  bug: 'red',
  example: 'grey',
  quote: 'grey',
  cite: 'grey',
  details: 'grey',
  tab: 'grey',
};

function knownKind(typed: string): Kind | undefined {
  const kind = typed.toLowerCase();
  return Object.hasOwn(COLOURS, kind) ? (kind as Kind) : undefined;
}

export function isKind(kind: string): boolean {
  return knownKind(kind) !== undefined;
}

export function classOfBox(kind: string): string {
  return `callout callout-${COLOURS[knownKind(kind) ?? 'note']}`;
}

/** Turns `opening` into a box, and gives the tokens of its title. An empty title is none. */
export function makeBox(state: StateBlock | StateCore, opening: Token, kind: string, title?: string): Token[] {
  opening.tag = 'div';
  opening.attrJoin('class', classOfBox(kind));
  const known = knownKind(kind);
  const content = title ?? (known ? CALLOUT_TITLES[known] : kind.charAt(0).toUpperCase() + kind.slice(1));
  if (!content) return [];
  const attrs = [['class', 'callout-title']];
  if (known && title === undefined) attrs.push([DEFAULT_TITLE, content]);
  return [
    Object.assign(new state.Token('title_open', 'p', 1), { block: true, attrs }),
    Object.assign(new state.Token('inline', '', 0), { content, children: [] }),
    Object.assign(new state.Token('title_close', 'p', -1), { block: true }),
  ];
}

/** `> [!type] Title`, as in Obsidian and on GitHub. */
function quotedCallout(state: StateBlock, line: number): boolean {
  const opening = state.tokens.at(-1);
  if (opening?.type !== 'blockquote_open' || opening.tag === 'div') return false;
  const [, kind, title] = /^\[!([\p{L}\d_ -]+)(?:\|[^\]]*)?\](?![([])[+-]?(.*)/u.exec(markerLine(state, line)) ?? [];
  if (!kind) return false;
  state.tokens.push(...makeBox(state, opening, kind.trim(), title?.trim() || undefined));
  // Only a paragraph can go on in a line that lacks the ">", and the title has been taken out of its paragraph.
  if ((state.sCount[line + 1] ?? 0) < 0) state.sCount[line + 1] = state.blkIndent;
  state.line = line + 1;
  return true;
}

function matchClosingTags({ tokens }: StateCore): void {
  const open: string[] = [];
  for (const token of tokens) {
    if (token.type === 'blockquote_open') open.push(token.tag);
    if (token.type === 'blockquote_close') token.tag = open.pop() ?? token.tag;
  }
}

export function boxes(markdown: MarkdownIt): void {
  markdown.block.ruler.before('table', 'quoted_callout', quotedCallout);
  markdown.core.ruler.push('closing_tags', matchClosingTags);
}
