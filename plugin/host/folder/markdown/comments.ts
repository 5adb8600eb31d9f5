import type { Problems } from '../problems.js';
import { type Layout, type Next, replaceInProse } from './prose.js';

/** How each kind of comment starts and ends. */
const COMMENTS: [start: RegExp, end: RegExp][] = [
  [/<!(?=--)/, /--!?>/g],
  [/%%/, /%%/g],
  [/\{%-? *comment\b/, /\{%-? *endcomment *-?%\}/g],
  [/\{%-? *#/, /%\}/g],
  [/\{\{[<%] *comment *[>%]\}\}/, /\{\{[<%] *\/ *comment *[>%]\}\}/g],
  [/\{\{-? *\/\*/, /\*\/ *-?\}\}/g],
  [/\{\{!--/, /--\}\}/g],
  [/\{ *\/\*/, /\*\/ *\}/g],
  [/\{#(?!if\b| {1,8}if\b[^{}#]{0,500}\})/, /#\}/g],
  [/\{::comment\}/, /\{:\/(?:comment)?\}/g],
  [/\{>>/, /<<\}/g],
  [/<%#/, /%>/g],
  [/<script setup\b/, /<\/script>/g],
];
/** A link definition that leads nowhere, such as `[//]: # (note)`. */
const DEFINITION = /\[(?:\/\/|comment)\]: *(?:#|<>)|\[[^[\]\n^]{0,40}\]: *(?:#|<>) +(?=[("'])/;
const MARKS = new RegExp([...COMMENTS.map(([start]) => start), DEFINITION].map(({ source }) => source).join('|'));
const STARTS = COMMENTS.map(([start, end]): [RegExp, RegExp] => [new RegExp(`^(?:${start.source})`, 'i'), end]);
const [BRACE, LINE_END, BLANK_LINE, NOTE_END] = [/\}/g, /$/gm, /\n[ \t]*\n/g, /[)"'][ \t]*$/gm];

function endOfDefinition(index: number, next: Next, length: number): number {
  const close = next(NOTE_END, index);
  const isClosed = close && close.index < (next(BLANK_LINE, index)?.index ?? length);
  return isClosed ? close.index + close[0].length : (next(LINE_END, index)?.index ?? length);
}

/** Takes out the comments of every dialect, except in code. */
export function removeComments(layout: Layout, problems: Problems): string {
  const { text } = layout;

  function endOf(mark: string, index: number, next: Next): number | undefined {
    const after = index + mark.length;
    const ending = STARTS.find(([start]) => start.test(text.slice(index, after + 2)))?.[1];
    if (!ending) return layout.blocks && endOfDefinition(index, next, text.length);
    const close = next(ending, after);
    const end = close ? close.index + close[0].length : undefined;
    // `{#when}` is an id, however many comments follow it.
    const isId = mark === '{#' && !/[\s-]/.test(text.charAt(after)) && next(BRACE, after)?.index !== (end ?? 0) - 1;
    if (isId || (mark === '{#' && !close)) return undefined;
    // `<%%TITLE%%>` is a template's tag.
    if (mark === '%%' && (text[index - 1] === '<' || text[after] === '>') && !layout.blocks) return undefined;
    if (mark === '%%') {
      const isPercentage = /\d/.test(text.charAt(index - 1));
      if (!close && (/\S/.test(text.charAt(index - 1)) || /^[^\n] %% $/.test(text.slice(index - 2, after + 1)))) {
        return undefined;
      }
      // In "50%% off %%a note%%" the comment starts at the second mark.
      const opens = close && /^\s%%\S/.test(text.slice(close.index - 1, close.index + 3));
      if (isPercentage && opens && text.includes('%%', end)) return undefined;
      if (isPercentage) problems.add('hidden', text.slice(index - 1, after + 20));
    }
    if (!close) problems.add('hidden', text.slice(index, after + 20));
    return end ?? text.length;
  }

  const marked = replaceInProse(layout, MARKS, (mark, index, next) => {
    const end = endOf(mark, index, next);
    return end === undefined ? undefined : { text: '\0', end };
  });
  return marked.includes('\0') ? closeGaps(marked) : marked;
}

/** A line that held only a comment goes whole, so that it does not split a table, a list or a paragraph. */
function closeGaps(marked: string): string {
  return marked
    .split('\n')
    .filter((line) => !line.includes('\0') || /[^\s>\0]/.test(line))
    .map((line) => line.replace(/^([ \t]*)\0[ \t]*/, '$1').replaceAll('\0', ''))
    .join('\n');
}
