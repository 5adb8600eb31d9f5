import type { MarkdownIt, StateBlock, StateCore, Token } from 'markdown-it';
import { t } from '../../../base/i18n.js';
import { markerLine } from './state.js';

type Colour = 'blue' | 'green' | 'amber' | 'red' | 'grey';

const KINDS = new Map<string, [Colour, () => string]>([
  ['note', ['blue', () => t('Note')]],
  ['info', ['blue', () => t('Info')]],
  ['todo', ['blue', () => t('To do')]],
  ['abstract', ['blue', () => t('Abstract')]],
  ['summary', ['blue', () => t('Summary')]],
  ['tldr', ['blue', () => t('Summary')]],
  ['important', ['blue', () => t('Important')]],
  ['tip', ['green', () => t('Tip')]],
  ['hint', ['green', () => t('Hint')]],
  ['success', ['green', () => t('Success')]],
  ['check', ['green', () => t('Check')]],
  ['done', ['green', () => t('Done')]],
  ['question', ['amber', () => t('Question')]],
  ['help', ['amber', () => t('Help')]],
  ['faq', ['amber', () => t('FAQ')]],
  ['warning', ['amber', () => t('Warning')]],
  ['attention', ['amber', () => t('Attention')]],
  ['caution', ['red', () => t('Caution')]],
  ['danger', ['red', () => t('Danger')]],
  ['error', ['red', () => t('Error')]],
  ['failure', ['red', () => t('Failure')]],
  ['fail', ['red', () => t('Failure')]],
  ['missing', ['red', () => t('Missing')]],
  ['bug', ['red', () => t('Bug')]],
  ['example', ['grey', () => t('Example')]],
  ['quote', ['grey', () => t('Quote')]],
  ['cite', ['grey', () => t('Quote')]],
  ['details', ['grey', () => t('Details')]],
  ['tab', ['grey', () => '']],
]);

export function isKind(kind: string): boolean {
  return KINDS.has(kind.toLowerCase());
}

export function classOfBox(kind: string): string {
  return `callout callout-${KINDS.get(kind.toLowerCase())?.[0] ?? 'blue'}`;
}

/** Turns `opening` into a box, and gives the tokens of its title. An empty title is none. */
export function makeBox(state: StateBlock | StateCore, opening: Token, kind: string, title?: string): Token[] {
  opening.tag = 'div';
  opening.attrJoin('class', classOfBox(kind));
  const content = title ?? KINDS.get(kind.toLowerCase())?.[1]() ?? kind.charAt(0).toUpperCase() + kind.slice(1);
  if (!content) return [];
  return [
    Object.assign(new state.Token('title_open', 'p', 1), { block: true, attrs: [['class', 'callout-title']] }),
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
