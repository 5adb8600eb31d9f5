import type { MarkdownIt, StateCore, StateInline, Token } from 'markdown-it';
import { isImageName, pathOf } from '../files.js';
import { slugOf } from './headings.js';
import { ahead, envOf } from './state.js';

const URL_START = /^(https?:\/\/|mailto:)/i;
/** Obsidian's themes read these words as an image's place, so they are no description of it. */
const PLACEMENT = /(?<=^|\|)(center|centre|left|right)(\||$)/g;
const UP_TO_BRACKET = /^(?:[^\n()"<>=]|\([^\n()]*\))+(?=\))/;
const FILE_NAME = /\.(md|html?|pdf|png|jpe?g|gif|svg|webp|docx?|xlsx?|pptx?|zip)(#.*)?$/i;
const SIZE = /^(?:width=)?(\d+)(?:px)?(?:x\d+)?$/;

function pushImage(state: StateInline, src: string, alt: string): Token {
  const image = state.push('image', 'img', 0);
  image.attrs = [
    ['src', src],
    ['alt', ''],
  ];
  image.children = [];
  state.md.inline.parse(alt, state.md, state.env, image.children);
  return image;
}

/** `[[Title#Heading|label]]`, and the same after `!` for an image or an embedded page. links.ts finds the targets. */
function wikiLink(state: StateInline, silent: boolean): boolean {
  if (!state.src.startsWith('[[', state.pos) && !state.src.startsWith('![[', state.pos)) return false;
  const [whole, bang, inside = ''] = /^(!?)\[\[([^[\]\n]+)\]\](?!\()/.exec(ahead(state)) ?? [];
  const [first = '', ...others] = inside.split(/\\?\|/).map((part) => part.trim());
  // A list of numbers in two pairs of brackets is a matrix.
  if (!whole || !first || /^[\d\s.e+-]+,[\d\s.,e+-]+$/.test(inside)) return false;
  state.pos += whole.length;
  if (silent) return true;

  // A GitHub wiki puts an outside address after the label.
  const [target, label] = URL_START.test(others[0] ?? '') ? [others[0] ?? '', first] : [first, others.join('|')];
  const isOutside = URL_START.test(target);
  const [title = '', ...anchors] = target.split('#');
  const address = isOutside ? state.md.normalizeLink(target) : title && envOf(state).top + pathOf(title.trim());
  if (isImageName(title) && (bang || !label || /^(alt|width)=/.test(label))) {
    const image = pushImage(state, address, label.replace(/(^|\|)alt=/, '$1'));
    if (!isOutside) image.attrSet('data-wiki', title);
    return true;
  }
  const { unescapeAll } = state.md.utils;
  const anchor = anchors.at(-1);
  const hash = anchor && !isOutside ? `#${/\.pdf$/i.test(title) ? anchor : slugOf(anchor)}` : '';
  const link = state.push('link_open', 'a', 1);
  link.attrSet('href', address + hash);
  if (!isOutside) link.attrSet('data-wiki', target);
  if (!isOutside && bang) link.attrSet('data-embed', '');
  if (!isOutside && label) link.attrSet('data-label', unescapeAll(label));
  const shown = isOutside ? target : [title, ...anchors].filter(Boolean).join(' > ');
  state.push('text', '', 0).content = unescapeAll(label || shown);
  state.push('link_close', 'a', -1);
  return true;
}

/** `[the rules](Club rules)` is a link only if there is such a page. If not, links.ts puts it back as prose. */
function spacedName(state: StateInline, silent: boolean): boolean {
  if (state.src[state.pos] !== '[' || state.src[state.pos - 1] === '!' || silent) return false;
  const [whole, label = '', name = ''] =
    /^\[([\p{L}\p{N} ,'’-]+)\]\(([\p{L}\p{N}/-]+(?: [\p{L}\p{N}/-]+)+)\)/u.exec(ahead(state, 200)) ?? [];
  if (!whole) return false;
  const link = state.push('link_open', 'a', 1);
  link.attrSet('href', state.md.normalizeLink(name));
  link.attrSet('data-prose', whole);
  state.push('text', '', 0).content = label;
  state.push('link_close', 'a', -1);
  state.pos += whole.length;
  return true;
}

/** `![A boat](boat.png =100x50)`, as in Wiki.js. */
function sizedImage(state: StateInline, silent: boolean): boolean {
  if (!state.src.startsWith('![', state.pos)) return false;
  const [whole, alt = '', src = '', before, width, height, after] =
    /^!\[([^[\]]*)\]\(([^\s()]+)(?: "([^"]*)")? =(\d*%?)(?:px)?(?:x(\d*%?)(?:px)?)?(?: "([^"]*)")? ?\)/.exec(
      ahead(state, 1000),
    ) ?? [];
  if (!whole || !state.md.validateLink(src)) return false;
  if (!silent) {
    const image = pushImage(state, state.md.normalizeLink(src), alt);
    const more = Object.entries({ title: before ?? after, width, height: width ? '' : height });
    for (const [name, value] of more) if (value) image.attrSet(name, value);
  }
  state.pos += whole.length;
  return true;
}

/** Obsidian writes a width after the text, as in `A boat|100`, and docsify writes it as the title. */
function imageSizes({ tokens }: StateCore): void {
  for (const block of tokens) {
    // A mail has one look, so of a pair of images only the one for the light scheme is kept.
    block.children &&= block.children.filter(
      (token) => !/#(only-dark|gh-dark-mode-only)$/.test(String(token.attrGet('src'))),
    );
    for (const image of block.children?.filter(({ type }) => type === 'image') ?? []) {
      const titled = /^:size=(\d+%?)/.exec(String(image.attrGet('title')))?.[1];
      if (titled) image.attrs = [...(image.attrs ?? []).filter(([name]) => name !== 'title'), ['width', titled]];
      const last = image.children?.at(-1);
      if (last && image.attrGet('data-wiki') !== null) last.content = last.content.replace(PLACEMENT, '');
      const parts = last?.content.split('|') ?? [];
      const width = SIZE.exec(parts.at(-1)?.trim() ?? '')?.[1];
      if (!last || !width || (parts.length === 1 && image.attrGet('data-wiki') === null)) continue;
      last.content = parts.slice(0, -1).join('|').trimEnd();
      image.attrSet('width', width);
    }
  }
}

/** Markdown ends a link's target at a space, but a field may have one, and editors leave them in files' and headings' names. */
function allowSpacesInTargets({ helpers }: MarkdownIt): void {
  const { parseLinkDestination } = helpers;
  const parseWithFields: typeof parseLinkDestination = (text, start, end) => {
    const target =
      /^[^\s(){}]{0,2000}(\{[^{}\n]{1,600}\}[^\s(){}]{0,2000})+/.exec(text.slice(start, start + 4000))?.[0] ?? '';
    const found = parseLinkDestination(text, start, end);
    if (target.includes(' ')) return { ...found, ok: true, str: target, pos: start + target.length };
    const [name = ''] = UP_TO_BRACKET.exec(text.slice(start, Math.min(end, start + 300))) ?? [];
    const isName = name.includes(' ') && (/^#+[^\s#]/.test(name) || FILE_NAME.test(name));
    return isName ? { ...found, ok: true, str: name.replace(/^#+/, '#'), pos: start + name.length } : found;
  };
  Object.assign(helpers, { parseLinkDestination: parseWithFields });
}

/** `[text][label]` is left as text when nothing defines the label. After a word, as in `a[i][j]`, it is no link. */
function reportUndefined(state: StateCore): void {
  for (const { type, content } of state.tokens.flatMap(({ children }) => children ?? [])) {
    if (type !== 'text') continue;
    for (const [typed] of content.matchAll(
      /(?<![\w\]])\[(?!\d+\])[^[\]]{3,80}\]\[[^[\]]{0,80}\]|^\]\[[\w.-]{0,80}\]/g,
    )) {
      envOf(state).problems.add('link', typed);
    }
  }
}

export function linksAndImages(markdown: MarkdownIt): void {
  allowSpacesInTargets(markdown);
  markdown.inline.ruler.before('link', 'wiki_link', wikiLink);
  markdown.inline.ruler.before('link', 'sized_image', sizedImage);
  markdown.inline.ruler.after('link', 'spaced_name', spacedName);
  markdown.core.ruler.push('image_sizes', imageSizes);
  markdown.core.ruler.push('undefined_references', reportUndefined);
}
