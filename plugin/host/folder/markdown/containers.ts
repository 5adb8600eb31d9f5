import type { MarkdownIt, StateBlock } from 'markdown-it';
import { isKind, makeBox } from './boxes.js';
import { pushFigure, readOptions } from './directives.js';
import { DEEPEST, envOf, INTERRUPTS, indentAt, isOutside, lineAt, markerLine, readBody } from './state.js';

/** These only group what is inside them. */
const UNBOXED = /^(code-group|code-tabs|tabs|v-pre|raw|center|caption|figure-caption|html|define|columns?|div)$/;
const FENCED = /^(:{3,}|\/{3,}) *(?:\{ *\.?)?([A-Za-z][\w-]*)(.*)/;

const TAB_LABEL = /^={2,3} +([^="']+)$/;

export function inBox(state: StateBlock, kind: string, title: string | undefined, read: () => void): void {
  const opening = state.push('box_open', 'div', 1);
  if (!UNBOXED.test(kind)) state.tokens.push(...makeBox(state, opening, kind, title));
  read();
  state.push('box_close', 'div', -1);
}

/** The first line after `start`, outside fenced code, that `isLast` accepts, or else where the outer block ends. */
export function findEnd(
  state: StateBlock,
  start: number,
  end: number,
  isLast: (text: string) => boolean,
): [line: number, next: number] {
  let fence = '';
  for (let line = start + 1; line < end; line++) {
    if (isOutside(state, line)) return [line, line];
    const text = lineAt(state, line);
    const mark = /^(`{3,}(?!.*`)|~{3,})/.exec(text.slice(0, 500))?.[0];
    if (!fence && mark) fence = mark;
    else if (fence) fence = mark === text && mark.startsWith(fence) ? '' : fence;
    else if (isLast(text)) return [line, line + 1];
  }
  return [end, end];
}

function titleIn(rest: string): string | undefined {
  const text = rest.replace(/^ *[|}]/, '').trim();
  const named = /^\{.*\b(?:title|label)="([^"]*)"/.exec(text) ?? /^\[(.*)\](?:\{.*\})?$/.exec(text);
  const plain = text.replace(/\{ *(open|[.#](?!if )[^{}]*) *\}$/, '').trim();
  return named?.[1] ?? (plain.replace(/^"(.*)"$/, '$1') || undefined);
}

/** `::: tip Title` (VitePress), `:::tip[Title]` (Docusaurus) and `/// tip | Title` (PyMdown). */
function fencedContainer(state: StateBlock, start: number, end: number, silent: boolean): boolean {
  const text = markerLine(state, start);
  const [, mark, typedKind, rest = ''] = FENCED.exec(text) ?? [];
  if (!mark || !typedKind || state.level > DEEPEST) return false;
  const isSlashes = mark.startsWith('/');
  if (isSlashes && !/^ *(\||$)/.test(rest)) return false;
  // mkdocstrings names a module in this way, and puts its documentation there.
  if (rest.startsWith('.')) {
    envOf(state).problems.add('template', text);
    return false;
  }
  if (silent) return true;

  const open = [mark.length];
  const [last, next] = findEnd(state, start, end, (line) => {
    if (line[0] !== mark[0]) return false;
    const inner = FENCED.exec(line)?.[1];
    if (inner) open.push(inner.length);
    if (!/^(:{3,}|\/{3,})$/.test(line)) return false;
    const matching = open.slice(-DEEPEST).lastIndexOf(line.length);
    open.length -= matching < 0 ? 1 : Math.min(open.length, DEEPEST) - matching;
    return open.length === 0;
  });
  let kind = typedKind;
  let first = start + 1;
  for (; isSlashes && first < last && indentAt(state, first) >= indentAt(state, start) + 4; first++) {
    const [, option, value = ''] = /^(\w+): *(\S*)/.exec(lineAt(state, first)) ?? [];
    if (!option) break;
    if (option === 'type') kind = value;
  }
  if (/^:+\{[\w-]+\}/.test(text)) {
    const [options, body] = readOptions(state, first, last);
    const src = /^(figure|image)$/.test(kind) && rest.slice(1).trim();
    first = body;
    if (src) {
      inBox(state, 'div', '', () => pushFigure(state, src, options, [body, last]));
      state.line = next;
      return true;
    }
  }
  const env = envOf(state);
  const { isInTabs } = env;
  env.isInTabs = kind === 'tabs';
  inBox(state, kind, kind === 'tabs' ? '' : titleIn(rest), () => readBody(state, first, last));
  env.isInTabs = isInTabs;
  state.line = next;
  return true;
}

/** `!!! note "Title"`, `??? note` and `=== "Tab"` in MkDocs, each with an indented body. */
function indentedContainer(state: StateBlock, start: number, end: number, silent: boolean): boolean {
  const text = markerLine(state, start);
  const tab = /^===[+!]{0,2} +["'](.*)["']$/.exec(text);
  const [, kind = tab && 'tab', rest = ''] = /^(?:!!!|\?\?\?\+?) *([\p{L}][\p{L}\d_-]*|(?="))(.*)/u.exec(text) ?? [];
  if (kind === null || state.level > DEEPEST) return false;
  const indent = indentAt(state, start);
  const isInside = (line: number): boolean => line < end && (state.isEmpty(line) || indentAt(state, line) > indent + 1);
  const quoted = tab?.[1] ?? /["'](.*)["']$/.exec(rest)?.[1];
  const first = state.skipEmptyLines(start + 1);
  // "!!! Sale today !!!" is prose.
  if (quoted === undefined && !isInside(first) && !(isKind(kind) && !rest)) return false;
  if (silent) return true;

  let last = start + 1;
  while (isInside(last)) last++;
  const title = quoted ?? (rest.replace(/^( inline| end)+$/, '').trim() || undefined);
  inBox(state, kind || 'note', title, () => readBody(state, start + 1, last, indent + 4));
  state.line = last;
  return true;
}

/** `== Label` among VitePress's tabs. The line does not end in marks, as a highlight does. */
function tabLabel(state: StateBlock, start: number, end: number, silent: boolean): boolean {
  const label = envOf(state).isInTabs && state.level <= DEEPEST && TAB_LABEL.exec(markerLine(state, start))?.[1];
  if (!label) return false;
  if (silent) return true;
  const [last] = findEnd(state, start, end, (text) => TAB_LABEL.test(text));
  inBox(state, 'tab', label, () => readBody(state, start + 1, last));
  state.line = last;
  return true;
}

export function containers(markdown: MarkdownIt): void {
  markdown.block.ruler.before('table', 'tab_label', tabLabel, INTERRUPTS);
  markdown.block.ruler.before('table', 'fenced_container', fencedContainer, INTERRUPTS);
  markdown.block.ruler.before('table', 'indented_container', indentedContainer, INTERRUPTS);
}
