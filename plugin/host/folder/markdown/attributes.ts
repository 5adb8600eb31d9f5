import type { MarkdownIt, StateBlock, StateCore, StateInline, Token } from 'markdown-it';
import { findMarkers } from '../../../base/conditions/markers.js';
import { classOfBox, isKind, makeBox } from './boxes.js';
import { ahead, INTERRUPTS, markerLine } from './state.js';

type Attributes = [name: string, value: string][];

const ITEM =
  /\s*(?:#([\p{L}\p{N}_][\p{L}\p{N}_:.-]*)|\.([A-Za-z_][\w-]*)|([A-Za-z][\w:-]*)=("[^"]*"|'[^']*'|[^\s"']+)),?/uy;
const APPLIED = /^(id|class|width|height|align|title|alt|lang|dir|style|start)$/;

/**
 * Reads `{#id .class key=value}` or kramdown's `{: …}` at the start of `text`. A bare word makes it something else,
 * which is what keeps fields such as `{name}` and `{#if paid = no}` out. markdown-it-attrs would take those too.
 */
export function readAttributes(text: string): { list: Attributes; length: number } | undefined {
  const [whole, colon, inside = ''] = /^\{(:(?!:))?([^{}\n]*)\}/.exec(text) ?? [];
  if (!whole || findMarkers(whole).length) return undefined;
  const list: Attributes = [];
  let read = 0;
  ITEM.lastIndex = 0;
  for (let item = ITEM.exec(inside); item; item = ITEM.exec(inside)) {
    const [, id, name, key = '', value = ''] = item;
    list.push(id ? ['id', id] : name ? ['class', name] : [key, value.replace(/^(["'])(.*)\1$/, '$2')]);
    read = ITEM.lastIndex;
  }
  const rest = inside.slice(read).trim();
  if (colon && rest === 'toc') list.push(['toc', '']);
  if (/^data-[\w-]+$/.test(rest) && inside.startsWith(' ')) list.push([rest, '']);
  const isWhole = list.length > 0 && /^(data-[\w-]+ *|download *)*$/.test(rest);
  return isWhole || (colon && /^[\w .:-]+$/.test(rest)) ? { list, length: whole.length } : undefined;
}

/** Anywhere but right after an image, `{data-zoom}` may be a field. */
function readDataFlag(text: string): ReturnType<typeof readAttributes> {
  const [whole] = /^\{data-[\w-]+\}/.exec(text) ?? [];
  return whole ? { list: [], length: whole.length } : undefined;
}

function apply(token: Token, list: Attributes): void {
  for (const [name, value] of list) {
    if (name === 'class') token.attrJoin(name, value);
    else if (APPLIED.test(name)) token.attrSet(name, /^\d+px$/.test(value) ? value.slice(0, -2) : value);
  }
}

/** In prose, `{x=1}` is a set or an equation. */
function isPlainly(text: string, list: Attributes): boolean {
  return text.startsWith('{:') || list.some(([name]) => APPLIED.test(name) || name.startsWith('data-'));
}

function attributeLine(state: StateBlock, line: number, _end: number, silent: boolean): boolean {
  const text = markerLine(state, line);
  const found = readAttributes(text);
  const isOption = /^\{::?(options .*|\/?nomarkdown|\/)\}$/.test(text);
  if (!isOption && (found?.length !== text.length || !isPlainly(text, found.list))) return false;
  if (silent) return true;
  state.push('attributes', '', 0).meta = { list: found?.list ?? [], follows: line > 0 && !state.isEmpty(line - 1) };
  state.line = line + 1;
  return true;
}

/** A line of attributes belongs to the block just above it, or else to the one below. */
function applyToBlocks(state: StateCore): void {
  const result: Token[] = [];
  const open: number[] = [];
  let previous: number | undefined;
  let waiting: Attributes = [];

  function applyAt(index: number, list: Attributes): void {
    const token = result[index];
    if (!token) return;
    const classes = list.flatMap(([name, value]) => (name === 'class' ? value : []));
    const kind = classes.map((name) => name.replace(/^(is-|prompt-|notice--|alert-)|-title$/g, '')).find(isKind);
    apply(token, list);
    if (!kind || String(token.attrGet('class')).includes('callout')) return;
    if (token.type === 'blockquote_open') {
      result.splice(index + 1, 0, ...makeBox(state, token, kind, classes.includes(`${kind}-title`) ? '' : undefined));
    } else if (token.type === 'paragraph_open') token.attrJoin('class', classOfBox(kind));
  }

  for (const token of state.tokens) {
    if (token.type !== 'attributes') {
      const index = result.push(token) - 1;
      if (token.nesting === 1) open.push(index);
      previous = token.nesting === 1 ? undefined : token.nesting ? open.pop() : index;
      if (token.nesting >= 0) applyAt(index, waiting);
      waiting = [];
      continue;
    }
    const { list, follows } = token.meta as { list: Attributes; follows: boolean };
    if (list.some(([name]) => name === 'toc')) {
      // kramdown replaces the list above, which is there only to carry the mark.
      if (follows && previous !== undefined && result[previous]?.type.endsWith('list_open')) result.length = previous;
      result.push(new state.Token('contents', '', 0));
      previous = undefined;
    } else if (follows && previous !== undefined) applyAt(previous, list);
    else waiting.push(...list);
  }
  state.tokens = result;
}

function inlineAttributes(state: StateInline, silent: boolean): boolean {
  if (state.src[state.pos] !== '{' || silent) return false;
  const text = ahead(state);
  const last = state.pending ? undefined : state.tokens.at(-1);
  const found = readAttributes(text) ?? (last?.type === 'image' ? readDataFlag(text) : undefined);
  if (!found) return false;
  const isAttached = last && (last.nesting === -1 || /^(image|code_inline|icon)$/.test(last.type));
  const isLast = state.pos + found.length === state.src.length;
  if (!isAttached && !text.startsWith('{:') && !(isLast && isPlainly(text, found.list))) return false;
  if (isAttached) {
    const owner = last.nesting ? state.tokens.findLast(({ nesting }) => nesting === 1) : last;
    // Emphasis is still plain text at this stage, so the last opening tag is a link's.
    if (owner) apply(owner, found.list);
  } else {
    state.pending = isLast ? state.pending.trimEnd() : state.pending;
    state.push('attributes', '', 0).meta = { list: isLast ? found.list : [], typed: text.slice(0, found.length) };
  }
  state.pos += found.length;
  return true;
}

/** Attributes at the end of a heading, a paragraph or a cell are its own. */
function applyTrailing({ tokens }: StateCore): void {
  tokens.forEach((token, index) => {
    const [owner, last] = [tokens[index - 1], token.children?.at(-1)];
    if (last?.type !== 'attributes' || !owner) return;
    const { list, typed } = last.meta as { list: Attributes; typed: string };
    // "The colour is {#fff}" is prose.
    if (owner.type !== 'heading_open' && /^\{#[\da-f]+\}$/i.test(typed)) {
      Object.assign(last, { type: 'text', content: ` ${typed}` });
    } else apply(owner, list);
  });
}

/** After `**bold**{.red}` the marks are not yet a tag when the braces are read, so these are dropped afterwards. */
function dropAfterEmphasis({ tokens }: StateCore): void {
  for (const { children } of tokens) {
    children?.forEach((token, index) => {
      if (token.type !== 'text' || children[index - 1]?.nesting !== -1) return;
      const found = readAttributes(token.content.slice(0, 500));
      if (found && isPlainly(token.content, found.list)) token.content = token.content.slice(found.length);
    });
  }
}

/** Some VitePress sites write `%{#id}%`, to keep the braces from Vue. */
function unwrapHeadingIds({ tokens }: StateCore): void {
  tokens.forEach((token, index) => {
    if (tokens[index - 1]?.type === 'heading_open') token.content = token.content.replace(/%(\{#[^{}]+\})%$/, '$1');
  });
}

export function attributes(markdown: MarkdownIt): void {
  markdown.core.ruler.before('inline', 'wrapped_ids', unwrapHeadingIds);
  markdown.block.ruler.before('table', 'attribute_line', attributeLine, INTERRUPTS);
  markdown.inline.ruler.push('attributes', inlineAttributes);
  markdown.core.ruler.before('inline', 'block_attributes', applyToBlocks);
  markdown.core.ruler.push('trailing_attributes', applyTrailing);
  markdown.core.ruler.push('emphasis_attributes', dropAfterEmphasis);
  markdown.renderer.rules.attributes = () => '';
}
