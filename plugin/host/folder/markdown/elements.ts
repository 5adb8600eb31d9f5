import type { MarkdownIt, StateBlock, StateCore } from 'markdown-it';
import { findEnd, inBox } from './containers.js';
import { mediaTag } from './media-tags.js';
import { DEEPEST, envOf, INTERRUPTS, indentAt, isOutside, lineAt, markerLine, readBody } from './state.js';

const MARKDOWN_ATTRIBUTE = /\smarkdown(?:=["']?(?:1|block|span|true)["']?)?(?=[\s>])/;
const COMPONENT = /<(?!(?:Br|Hr|Img|Div|Span|Table|Tr|Td|Th|Center|Font|Ul|Ol|Li)\b)([A-Z][A-Z\d]*[a-z][\w.]*)[\s/>]/g;
const SELF_CLOSED = /<([A-Z][a-z]\w{0,40})(\s[^<>]{1,600})\/>/g;
const VOID_TAGS = /^<(hr|br|img)(\s[^<>]*|\/)?>$/i;
const DIRECTIVE = /\s(v-(?:if|for|show|html|else)|:(?:src|href))=/;
const MODULE_LINE =
  /^(import (['"]|\{[^}]*$|.* from ['"])|export (const \w+ =|function \w+\(|default (function|[({]|\w+;?$)|\{))/;

function attribute(tag: string, name: string): string | undefined {
  return new RegExp(`\\s${name}=(["'])(.*?)\\1`).exec(tag)?.[2];
}

function pushHtml(state: StateBlock, content: string): void {
  state.push('html_block', '', 0).content = content;
}

/** An element whose content is Markdown: one with `markdown="1"`, a component, or any element in MDX. */
function markdownElement(state: StateBlock, start: number, end: number, silent: boolean): boolean {
  const text = markerLine(state, start);
  const [tag, name] = /^<([A-Za-z][\w.-]*)(?:\s(?:"[^"]*"|[^<>"])*)?>/.exec(text) ?? [];
  if (!tag || !name || tag.endsWith('/>') || state.level > DEEPEST) return false;
  const isMarked = MARKDOWN_ATTRIBUTE.test(tag);
  const isContainer = /^([A-Z][a-z]|span$)/.test(name) || (envOf(state).isMdx && /^(div|details|section)$/.test(name));
  if (!isMarked && !(isContainer && tag === text)) return false;
  if (silent) return isMarked || !/^[a-z]/.test(name);

  const closing = `</${name}>`;
  const opening = new RegExp(`<${name}(?![\\w.-])`, 'g');
  const rest = text.slice(tag.length);
  let depth = 1;
  const closes = (line: string): boolean => {
    depth += (line.match(opening)?.length ?? 0) - (line.split(closing).length - 1);
    return depth <= 0;
  };
  const [last, next] = closes(rest) ? [start, start + 1] : findEnd(state, start, end, closes);
  const inline = (content: string): void => {
    if (content) Object.assign(state.push('inline', '', 0), { content, children: [], map: [start, start + 1] });
  };
  const lastText = last === start ? rest : next > last ? lineAt(state, last) : '';
  const cut = lastText.lastIndexOf(closing);
  const read = (): void => {
    if (last > start) inline(rest);
    readBody(state, start + 1, last);
    inline(lastText.slice(0, Math.max(cut, 0)));
  };
  const label = attribute(tag, 'label') ?? attribute(tag, 'title');
  if (/^(Tabs|CodeGroup)$/.test(name)) inBox(state, 'tabs', '', read);
  else if (/^(Tab(Item)?|CodeGroupItem)$/.test(name)) inBox(state, 'tab', label ?? attribute(tag, 'value'), read);
  else if (/^(Admonition|Callout|Aside)$/.test(name)) inBox(state, attribute(tag, 'type') ?? 'note', label, read);
  else {
    pushHtml(state, tag.replace(MARKDOWN_ATTRIBUTE, ''));
    state.level++;
    read();
    state.level--;
    pushHtml(state, `${closing}\n`);
  }
  if (cut >= 0) inline(lastText.slice(cut + closing.length));
  state.line = next;
  return true;
}

/** CommonMark reads HTML up to a blank line, but kramdown and MDX go back to Markdown after a closing tag. */
function htmlBeforeMarkdown(state: StateBlock, start: number, end: number): boolean {
  if (!/^<\/?(div|details|summary|p|table|figure|center|h\d)[\s>]/.test(markerLine(state, start))) return false;
  for (let line = start + 1; line < end && !state.isEmpty(line) && !isOutside(state, line); line++) {
    const isClosed = /<\/(div|details|summary|p|table|figure|center|h\d)>$/.test(lineAt(state, line - 1).slice(-12));
    if (!isClosed || !/^(```|~~~|#{1,6} |[*-] |1\. |\{:|!\[|:::|!!! )/.test(lineAt(state, line))) continue;
    const token = state.push('html_block', '', 0);
    Object.assign(token, { content: state.getLines(start, line, state.blkIndent, true), map: [start, line] });
    state.line = line;
    return true;
  }
  return false;
}

/** A rule, a line break or an image opens nothing, so what follows its line is Markdown again. */
function voidTagsBeforeMarkdown(state: StateBlock, start: number, end: number): boolean {
  const isVoid = (line: number): boolean => line < end && VOID_TAGS.test(markerLine(state, line));
  let next = start;
  while (isVoid(next)) next++;
  if (next === start || next >= end || isOutside(state, next) || !/^[^<]/.test(markerLine(state, next))) return false;
  const token = state.push('html_block', '', 0);
  Object.assign(token, { content: state.getLines(start, next, state.blkIndent, true), map: [start, next] });
  state.line = next;
  return true;
}

/** MDX has no indented code. */
function indentedProse(state: StateBlock, start: number, end: number): boolean {
  const isIndented = (line: number): boolean => state.isEmpty(line) || indentAt(state, line) - state.blkIndent >= 4;
  if (!envOf(state).isMdx || !isIndented(start) || state.level > DEEPEST) return false;
  let last = start + 1;
  while (last < end && isIndented(last)) last++;
  inBox(state, 'div', '', () => readBody(state, start, last));
  state.line = last;
  return true;
}

/** The `import` and `export` statements of MDX, which Docusaurus also allows in `.md` files. */
function moduleLines(state: StateBlock, start: number, end: number): boolean {
  const text = state.level === 0 ? markerLine(state, start) : '';
  if (!(envOf(state).isMdx ? /^(import|export) / : MODULE_LINE).test(text)) return false;
  let line = start;
  // A function's body may have blank lines, after which it goes on indented or with its closing bracket.
  while (line < end && !state.isEmpty(line)) {
    const next = state.skipEmptyLines(++line);
    if (next < end && (state.tShift[next] || /^[})\]]/.test(lineAt(state, next)))) line = next;
  }
  state.line = line;
  return true;
}

/** Such as `<ImagePopup src="a.png" />`. It is rewritten where it has all that `<img>` needs, and no other words. */
function pictureComponents({ tokens }: StateCore): void {
  for (const token of tokens.flatMap((block) => block.children ?? block)) {
    if (!token.type.startsWith('html_')) continue;
    token.content = token.content.replace(SELF_CLOSED, (tag, name: string, rest: string) => {
      const words = name.replace(/(?<=[a-z])(?=[A-Z])/g, '-');
      return (/=\{|\s:\w/.test(rest) ? undefined : mediaTag(`${words} ${rest}`)) ?? tag;
    });
  }
}

function reportComponents(state: StateCore): void {
  const { problems } = envOf(state);
  for (const { type, content } of state.tokens.flatMap((token) => token.children ?? token)) {
    // A tag with JSX in its attributes is not HTML, so it is read as text.
    if (!type.startsWith('html_') && !(type === 'text' && /=\{/.test(content))) continue;
    for (const [, name] of content.matchAll(COMPONENT)) problems.add('template', `<${name}>`);
    const directive = DIRECTIVE.exec(content)?.[1];
    if (directive) problems.add('template', directive);
  }
}

export function elements(markdown: MarkdownIt): void {
  markdown.block.ruler.before('table', 'markdown_element', markdownElement, INTERRUPTS);
  markdown.block.ruler.before('table', 'module_lines', moduleLines);
  markdown.block.ruler.before('table', 'indented_prose', indentedProse);
  markdown.block.ruler.before('html_block', 'html_before_markdown', htmlBeforeMarkdown);
  markdown.block.ruler.before('html_block', 'void_tags_before_markdown', voidTagsBeforeMarkdown);
  markdown.core.ruler.push('picture_components', pictureComponents);
  markdown.core.ruler.push('components', reportComponents);
}
