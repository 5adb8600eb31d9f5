// A browser shows nothing of a tag that it does not know, but an author who types "List<Integer>" means those words.

import type { MarkdownIt, StateCore, StateInline } from 'markdown-it';
import { ahead, envOf } from './state.js';

const ELEMENTS = new Set(
  `a abbr acronym address area article aside audio b base bdi bdo big blockquote body br button canvas caption center cite
  code col colgroup dd del details dfn dialog div dl dt em embed fieldset figcaption figure font footer form h1 h2 h3 h4 h5
  h6 head header hgroup hr html i iframe img ins input kbd label legend li link main map mark marquee math menu meta nav
  nobr noscript object ol optgroup option p param picture pre q rp rt ruby s samp script section select small source span
  strike strong style sub summary sup svg table tbody td textarea tfoot th thead title tr track tt u ul var video wbr`.split(
    /\s+/,
  ),
);
/** A tag with only words in it. One that has a value or closes itself was written as markup. */
const WORDS_IN_BRACKETS = /^<([a-z][\w-]{0,60})[\w\s.:-]{0,200}>$/i;
const LOOSE_TAG = /^<(?:a|img|font|span)\s[^<>]*=[^<>]*>/i;

/** CommonMark takes a tag with a slip in it, such as a comma between attributes, for text. A browser reads it. */
function looseTag(state: StateInline, silent: boolean): boolean {
  const [tag] = (state.src[state.pos] === '<' && LOOSE_TAG.exec(ahead(state, 1000))) || [];
  // With JSX in it, it is reported as a component.
  if (!tag || tag.includes('={')) return false;
  if (!silent) state.push('html_inline', '', 0).content = tag;
  state.pos += tag.length;
  return true;
}

function placeholders(state: StateCore): void {
  if (envOf(state).isMdx) return;
  const closed = new Set(Array.from(state.src.matchAll(/<\/([\w-]+)/g), ([, name = '']) => name.toLowerCase()));
  for (const token of state.tokens.flatMap(({ children }) => children ?? [])) {
    const name = token.type === 'html_inline' && WORDS_IN_BRACKETS.exec(token.content)?.[1]?.toLowerCase();
    if (name && !ELEMENTS.has(name) && !closed.has(name)) token.type = 'text';
  }
}

export function strayTags(markdown: MarkdownIt): void {
  markdown.inline.ruler.after('html_inline', 'loose_tag', looseTag);
  markdown.core.ruler.after('inline', 'placeholders', placeholders);
}
