// Hugo leaves tabs and callouts to each theme, but the themes agree on their names and on what they hold. GitBook has
// the same as Liquid tags.

import type { MarkdownIt, StateBlock } from 'markdown-it';
import { isKind } from './boxes.js';
import { findEnd, inBox } from './containers.js';
import { callIn } from './media-tags.js';
import { DEEPEST, envOf, INTERRUPTS, markerLine, readBody } from './state.js';

const SHORTCODE = /^\{\{[<%] {0,4}(\/?)(.{1,600})[>%]\}\}$/;
const GITBOOK_TAG = /^\{% *(end)?((?:hint|tabs?)(?: +\w+="[^"]*")*) *%\}$/;
/** The kind of box that each makes. A callout's kind is its argument. */
const BOXES = new Map([
  ...['tabs', 'tabpane'].map((name) => [name, 'tabs'] as const),
  ...['details', 'expand', 'collapse'].map((name) => [name, 'details'] as const),
  ...['hint', 'notice', 'alert', 'callout', 'admonition'].map((name) => [name, 'note'] as const),
  ['tab', 'tab'],
]);
const TITLE_KEYS = ['title', 'header', 'label', 'name', 'summary', 'tabname'];

/** The name of the box that a line opens or closes. */
export function boxShortcode(line: string): { name: string; closes: boolean; inside: string } | undefined {
  const [, slash, padded = ''] = SHORTCODE.exec(line) ?? GITBOOK_TAG.exec(line) ?? [];
  const inside = padded.trim();
  const [name = ''] = inside.split(' ', 1);
  // Hextra lists the labels in the outer tag, where they would be lost.
  const isPlain = !inside.includes('}}') && !/\/$|\bitems=/.test(inside);
  return BOXES.has(name) && isPlain ? { name, closes: Boolean(slash), inside } : undefined;
}

function shortcodeBox(state: StateBlock, start: number, end: number, silent: boolean): boolean {
  const text = markerLine(state, start);
  const opening = boxShortcode(text);
  if (!opening) return false;
  if (silent) return true;
  let depth = 1;
  const closes = (line: string): boolean => {
    const other = boxShortcode(line);
    if (other?.name === opening.name) depth += other.closes ? -1 : 1;
    return depth === 0;
  };
  const { problems } = envOf(state);
  if (opening.closes || state.level > DEEPEST) {
    problems.add('template', text);
    return false;
  }
  const [last, next] = findEnd(state, start, end, closes);
  // One that nothing closes is some other shortcode of the same name.
  if (next === last) problems.add('template', text);
  const { named, positional } = callIn(opening.inside);
  const box = BOXES.get(opening.name) ?? 'note';
  const kind = box === 'note' ? ([...positional, ...named.values()].find(isKind) ?? box) : box;
  const title =
    TITLE_KEYS.map((key) => named.get(key)).find(Boolean) ??
    positional.find((word) => box !== 'note' || (!isKind(word) && !/^(true|false)$/.test(word)));
  if (box === 'note' && SHORTCODE.test(text)) problems.add('theme', text);
  inBox(state, kind, box === 'tabs' ? '' : title, () => readBody(state, start + 1, last));
  state.line = next;
  return true;
}

export function shortcodes(markdown: MarkdownIt): void {
  markdown.block.ruler.before('table', 'shortcode_box', shortcodeBox, INTERRUPTS);
}
