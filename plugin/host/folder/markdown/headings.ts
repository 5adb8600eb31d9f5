import type { MarkdownIt, StateBlock, StateCore, Token } from 'markdown-it';
import { escapeHtml } from '../../../base/text/escape.js';
import { envOf, INTERRUPTS, markerLine } from './state.js';

const CONTENTS = /^(\[toc\]|\[\[_?toc_?\]\]|<TOCInline\b[^<>]*\/>|\{\{[<%] ?toc ?[>%]\}\})$/i;

/** An id as GitHub makes it, so that `[see below](#spring-regatta)` works. */
export function slugOf(words: string): string {
  return words
    .trim()
    .toLowerCase()
    .replace(/[^\p{L}\p{M}\p{N} _-]/gu, '')
    .replaceAll(' ', '-');
}

function wordsOf(inline: Token | undefined): string {
  return inline?.children?.map(({ type, content }) => (type === 'html_inline' ? '' : content)).join('') ?? '';
}

function contentsLine(state: StateBlock, line: number): boolean {
  if (!CONTENTS.test(markerLine(state, line))) return false;
  state.push('contents', '', 0);
  state.line = line + 1;
  return true;
}

/** MkDocs and older wikis need no space. "#tag" is no heading, so one mark counts only on a page that has "##Words". */
function unspacedHeading(state: StateBlock, text: string): RegExpExecArray | null {
  const found = /^(#{1,6})([\p{L}\p{N}*_].*)$/u.exec(text);
  if (found?.[1] !== '#') return found;
  const env = envOf(state);
  env.hasUnspacedHeadings ??= /^#{2,6}[\p{L}\p{N}]/mu.test(state.src);
  return env.hasUnspacedHeadings ? found : null;
}

/** Keyboards for Chinese and Japanese type a wide space, and a Mac types a no-break space after `#`. */
function headingAfterOtherSpace(state: StateBlock, line: number, _end: number, silent: boolean): boolean {
  const text = markerLine(state, line);
  const [, markup, words] = /^(#{1,6})(?! )\p{Zs}(.+)$/u.exec(text) ?? unspacedHeading(state, text) ?? [];
  if (!markup || !words) return false;
  if (silent) return true;
  const tag = `h${markup.length}`;
  const map = [line, line + 1];
  const content = words.replace(/\s#+$/, '').trim();
  Object.assign(state.push('heading_open', tag, 1), { markup, map });
  Object.assign(state.push('inline', '', 0), { content, map, children: [] });
  state.push('heading_close', tag, -1);
  state.line = line + 1;
  return true;
}

function listOf(entries: { level: number; link: string }[]): string {
  const levels: number[] = [];
  let html = '';
  for (const { level, link } of entries) {
    while (levels.length > 1 && level <= (levels.at(-2) ?? 0)) {
      levels.pop();
      html += '</li></ul>';
    }
    const isDeeper = level > (levels.at(-1) ?? 0);
    if (!isDeeper) levels.pop();
    levels.push(level);
    html += `${isDeeper ? '<ul>' : '</li>'}<li>${link}`;
  }
  return `${html}${'</li></ul>'.repeat(levels.length)}\n`;
}

function headingIds({ tokens }: StateCore): void {
  const uses = new Map<string, number>();
  const entries: { level: number; link: string }[] = [];
  tokens.forEach((token, index) => {
    if (token.type !== 'heading_open') return;
    const words = wordsOf(tokens[index + 1]);
    const classes = String(token.attrGet('class'));
    // In Wiki.js this heading only marks the start of the tabs, which are the headings below it.
    if (/\btabset\b/.test(classes) && /^(tabs?|tabset)?$/i.test(words.trim())) {
      for (const part of tokens.slice(index, index + 3)) Object.assign(part, { hidden: true, children: [] });
      return;
    }
    const slug = slugOf(words);
    const earlier = uses.get(slug) ?? 0;
    uses.set(slug, earlier + 1);
    const id = String(token.attrGet('id') ?? (slug && earlier ? `${slug}-${earlier}` : slug));
    if (id) token.attrSet('id', id);
    const level = Number(token.tag[1]);
    if (id && level < 4 && !(level === 1 && index === 0) && !/\bno_toc\b/.test(classes)) {
      entries.push({ level, link: `<a href="#${escapeHtml(id)}">${escapeHtml(words)}</a>` });
    }
  });
  const contents = tokens.find(({ type }) => type === 'contents');
  if (contents) contents.content = listOf(entries);
}

export function headings(markdown: MarkdownIt): void {
  markdown.block.ruler.before('table', 'contents', contentsLine);
  markdown.block.ruler.after('heading', 'heading_after_other_space', headingAfterOtherSpace, INTERRUPTS);
  markdown.core.ruler.push('heading_ids', headingIds);
  markdown.renderer.rules.contents = (tokens, index) => tokens[index]?.content ?? '';
}

/** The lines of `text` under the heading `anchor`, or those of the block that is marked `^anchor`. */
export function sectionOf(text: string, blocks: Token[], anchor: string): string | undefined {
  const lines = text.split('\n');
  if (anchor.startsWith('^')) {
    const line = lines.findIndex((typed) => typed.trimEnd().endsWith(anchor));
    if (line < 0) return undefined;
    // On a line of its own, the mark belongs to the whole block above.
    const isAlone = lines[line]?.trim() === anchor;
    const block = blocks.findLast(({ map, level, type }) =>
      isAlone ? level === 0 && map && map[0] < line : map && map[0] <= line && (!level || type === 'list_item_open'),
    );
    return block?.map
      ? lines
          .slice(...block.map)
          .join('\n')
          .trimStart()
      : undefined;
  }
  const start = blocks.findIndex(
    ({ type }, index) => type === 'heading_open' && slugOf(blocks[index + 1]?.content ?? '') === slugOf(anchor),
  );
  const heading = blocks[start];
  if (!heading) return undefined;
  const next = blocks.slice(start + 1).find(({ type, tag }) => type === 'heading_open' && tag <= heading.tag);
  return lines.slice(heading.map?.[0], next?.map?.[0]).join('\n');
}
