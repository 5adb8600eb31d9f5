import type { MarkdownIt, StateCore, StateInline } from 'markdown-it';
import emoji from 'markdown-it-emoji/lib/data/full.mjs';
import { ahead, followsWord } from './state.js';

const ICON =
  /^(material|fontawesome|octicons|simple|lucide|logos|mdi|devicon|tabler|carbon|ph|fa\w*|(vscode|simple|skill)-icons)-/;

/** The plugin's own rule would also find `:b:` in "a:b:c" and `:100:` in "1:100:5". */
function emojiName(state: StateInline, silent: boolean): boolean {
  if (state.src[state.pos] !== ':' || followsWord(state)) return false;
  const [whole, name = ''] = /^:([a-z\d_+-]+):(?![A-Za-z\d])/.exec(ahead(state, 80)) ?? [];
  const isEmoji = Object.hasOwn(emoji, name);
  // A site's own set of icons has a name that cannot be known, but no word of prose has this form.
  const isIcon = ICON.test(name) || /^[a-z]+(-[a-z\d]+){2,}$/.test(name);
  if (!whole || !(isEmoji || isIcon)) return false;
  if (!silent) state.push('icon', '', 0).content = isEmoji ? (emoji[name] ?? '') : '';
  state.pos += whole.length;
  return true;
}

/** `++ctrl+alt+del++` */
function keys(state: StateInline, silent: boolean): boolean {
  if (!state.src.startsWith('++', state.pos) || followsWord(state)) return false;
  const [whole, names = ''] =
    /^\+\+((?:[\w-]+|"[^"+]+")(?:\+(?:[\w-]+|"[^"+]+"))*)\+\+(?!\w)/.exec(ahead(state, 80)) ?? [];
  if (!whole) return false;
  if (!silent) {
    const shown = names
      .split('+')
      .map((name) => name.replaceAll('"', '').replace(/^./, (first) => first.toUpperCase()));
    state.push('html_inline', '', 0).content = shown
      .map((name) => `<kbd>${state.md.utils.escapeHtml(name)}</kbd>`)
      .join('+');
  }
  state.pos += whole.length;
  return true;
}

/** PyMdown's `^^underlined^^`. */
function underline(state: StateInline, silent: boolean): boolean {
  if (!state.src.startsWith('^^', state.pos) || followsWord(state)) return false;
  const [whole, words = ''] = /^\^\^([\p{L}\p{N}][^^\n]*)(?<!\s)\^\^/u.exec(ahead(state, 200)) ?? [];
  if (!whole) return false;
  if (!silent) {
    state.push('underline_open', 'u', 1);
    state.push('text', '', 0).content = words;
    state.push('underline_close', 'u', -1);
  }
  state.pos += whole.length;
  return true;
}

/** Keeps "a==b and c==d" and "=====" from the rule for highlights. */
function comparison(state: StateInline, silent: boolean): boolean {
  if (!state.src.startsWith('==', state.pos)) return false;
  const [signs] = (followsWord(state) ? /^={3,}|^==(?=[A-Za-z\d])/ : /^={3,}/).exec(ahead(state, 200)) ?? [];
  if (!signs) return false;
  if (!silent) state.pending += signs;
  state.pos += signs.length;
  return true;
}

function taskBoxes({ tokens }: StateCore): void {
  tokens.forEach((token, index) => {
    const item = tokens[index - 2];
    if (token.type !== 'inline' || item?.type !== 'list_item_open') return;
    // Obsidian's themes give other marks a meaning, such as [/] for a task that is under way.
    const [whole, mark] = /^\[([ xX/>!?*-])\](?=\s|$)/.exec(token.content) ?? [];
    if (!whole) return;
    token.content = (/x/i.test(whole) ? '☑' : mark === '-' ? '☒' : '☐') + token.content.slice(whole.length);
    if (/^[*+-]$/.test(item.markup)) item.attrJoin('class', 'task');
  });
}

/** Obsidian's `^abc123` at the end of a block. It becomes an id only if the page links to it. */
function blockIds({ tokens, src }: StateCore): void {
  const linked = new Set(src.match(/(?<=#)\^[\w-]+/g));
  tokens.forEach((token, index) => {
    const [whole, id = ''] = /(?:^|\s|(?<=\]\]))(\^[A-Za-z\d][A-Za-z\d-]{2,})$/.exec(token.content.slice(-80)) ?? [];
    const [opening, closing] = [tokens[index - 1], tokens[index + 1]];
    if (token.type !== 'inline' || !whole || opening?.type !== 'paragraph_open' || !closing) return;
    // "x ^100" is a power, and "version ^1-2" a range.
    if (/^\^[\d-]{1,5}$/.test(id)) return;
    token.content = token.content.slice(0, -whole.length);
    if (linked.has(id)) token.content += `<a id="${id.slice(1)}"></a>`;
    if (!token.content) opening.hidden = closing.hidden = true;
  });
}

/** The plugin takes quadratic time in a paragraph's length. Without it, only the tooltips are lost. */
function limitAbbreviations({ tokens, env }: StateCore): void {
  const isTooLong = tokens.some(({ children }) => (children?.length ?? 0) > 1000);
  if (isTooLong || Object.keys(env.abbreviations ?? {}).length > 500) env.abbreviations = undefined;
}

export function inlineMarks(markdown: MarkdownIt): void {
  markdown.inline.ruler.before('mark', 'comparison', comparison);
  markdown.inline.ruler.push('emoji', emojiName);
  markdown.inline.ruler.push('keys', keys);
  markdown.inline.ruler.push('underline', underline);
  markdown.core.ruler.before('inline', 'task_boxes', taskBoxes);
  markdown.core.ruler.before('inline', 'block_ids', blockIds);
  markdown.core.ruler.before('abbr_replace', 'limit_abbreviations', limitAbbreviations);
  // By the empty element, the letter knows that a link was an icon and gives it words.
  markdown.renderer.rules.icon = (tokens, index) => tokens[index]?.content || '<span></span>';
}
