import markdownIt, { type MarkdownIt, type StateCore, type StateInline } from 'markdown-it';
import footnote from 'markdown-it-footnote';
import { pathOf } from './files.js';

/** `[[Title]]` and `[[Title|label]]`, where the title counts from the top of the folder. */
function wikiLink(state: StateInline, silent: boolean): boolean {
  if (!state.src.startsWith('[[', state.pos)) return false;
  const rest = state.src.slice(state.pos, Math.min(state.posMax, state.pos + 500));
  const [whole, title, anchor = '', label] =
    /^\[\[([^[\]|#\n]+)(#[^[\]|\n]*)?(?:\|([^[\]\n]+))?\]\](?!\()/.exec(rest) ?? [];
  if (!whole || !title) return false;
  if (!silent) {
    state.push('link_open', 'a', 1).attrSet('href', `${state.env.top}${pathOf(title.trim())}${anchor}`);
    state.push('text', '', 0).content = label ?? title;
    state.push('link_close', 'a', -1);
  }
  state.pos += whole.length;
  return true;
}

/** `![[boat.jpg]]`, `![[boat.jpg|A boat]]` and `![[boat.jpg|300]]`, where a number is the width. */
function wikiImage(state: StateInline, silent: boolean): boolean {
  if (!state.src.startsWith('![[', state.pos)) return false;
  const rest = state.src.slice(state.pos, Math.min(state.posMax, state.pos + 500));
  const [whole, file, width, label = ''] =
    /^!\[\[([^[\]|\n]+\.(?:png|jpe?g|gif|webp|avif|svg))(?:\|(?:(\d+)(?:x\d+)?|([^[\]\n]+)))?\]\]/i.exec(rest) ?? [];
  if (!whole || !file) return false;
  if (!silent) {
    const image = state.push('image', 'img', 0);
    image.attrs = [
      ['src', `${state.env.top}${pathOf(file.trim())}`],
      ['alt', ''],
    ];
    image.children = [Object.assign(new state.Token('text', '', 0), { content: label })];
    if (width) image.attrSet('width', width);
  }
  state.pos += whole.length;
  return true;
}

/** Ids as GitHub makes them, so that `[see below](#spring-regatta)` works. */
function headingIds({ tokens }: StateCore): void {
  const uses = new Map<string, number>();
  tokens.forEach((token, index) => {
    if (token.type !== 'heading_open') return;
    const words = tokens[index + 1]?.children?.map((child) => child.content).join('') ?? '';
    const id = words
      .toLowerCase()
      .replace(/[^\p{L}\p{M}\p{N} _-]/gu, '')
      .replaceAll(' ', '-');
    const earlier = uses.get(id) ?? 0;
    uses.set(id, earlier + 1);
    if (id) token.attrSet('id', earlier ? `${id}-${earlier}` : id);
  });
}

/** A link to another page's file leads to that page. */
function pageLinks({ tokens }: StateCore): void {
  for (const token of tokens.flatMap((block) => block.children ?? [])) {
    const href = token.type === 'link_open' ? String(token.attrGet('href')) : '';
    if (href && !/^([a-z][a-z\d+.-]*:|\/\/)/i.test(href)) {
      token.attrSet('href', href.replace(/^([^?#]*)\.(?:md|html)(?=$|[?#])/, '$1'));
    }
  }
}

/** Markdown ends a link's target at a space, but a field's name or default may have one. */
function allowSpacesInFields({ helpers }: MarkdownIt): void {
  const { parseLinkDestination } = helpers;
  const parseWithFields: typeof parseLinkDestination = (text, start, end) => {
    const target =
      /^[^\s(){}]{0,2000}(\{[^{}\n]{1,600}\}[^\s(){}]{0,2000})+/.exec(text.slice(start, start + 4000))?.[0] ?? '';
    const found = parseLinkDestination(text, start, end);
    return target.includes(' ') ? { ...found, ok: true, str: target, pos: start + target.length } : found;
  };
  Object.assign(helpers, { parseLinkDestination: parseWithFields });
}

function createRenderer(breaks: boolean): MarkdownIt {
  const renderer = markdownIt({ html: true, linkify: true, breaks });
  // The plugin's types are written against an older markdown-it.
  renderer.use(footnote as unknown as (renderer: MarkdownIt) => void);
  allowSpacesInFields(renderer);
  renderer.inline.ruler.before('link', 'wiki_link', wikiLink);
  renderer.inline.ruler.before('link', 'wiki_image', wikiImage);
  renderer.core.ruler.push('heading_ids', headingIds);
  renderer.core.ruler.push('page_links', pageLinks);
  return renderer;
}

function wayToTop(title: string): string {
  return '../'.repeat(title.split('/').length - 1) || './';
}

let forPages: MarkdownIt | undefined;
let forMessages: MarkdownIt | undefined;

export function renderPage(markdown: string, title: string): string {
  forPages ??= createRenderer(false);
  return forPages.render(markdown, { top: wayToTop(title) });
}

/** A message is typed into a form, where a line end is meant as one and a tag is meant as text. */
export function renderMessage(markdown: string, pageTitle: string): string {
  forMessages ??= createRenderer(true).set({ html: false });
  return forMessages.render(markdown, { top: wayToTop(pageTitle) });
}
