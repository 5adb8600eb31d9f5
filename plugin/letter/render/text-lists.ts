// Lists in the text part. One that shows no markers in the HTML often has numbers of its own, and gets no second ones.
import { type Element, isTag, isText } from 'domhandler';
import type { FormatCallback } from 'html-to-text';
import { parentOf, textIn } from './dom.js';
import { styleOf } from './style.js';

/** Whether an element's own style turns markers off. Undefined if it says nothing about them. */
function hidesMarkers(element: Element): boolean | undefined {
  const [, value] = [...styleOf(element)].findLast(([property]) => /^list-style(-type)?$/.test(property)) ?? [];
  return value === undefined ? undefined : /\bnone\b/.test(value);
}

/** A task keeps its dash, as it is typed in Markdown. */
function isUnmarked(item: Element, list: Element): boolean {
  const isBlock = styleOf(item).get('display') === 'block';
  return Boolean(isBlock || (hidesMarkers(item) ?? hidesMarkers(list))) && !/^\s*[☐☑]/.test(textIn(item));
}

export const list: FormatCallback = (node, walk, builder, options) => {
  const element = node as unknown as Element;
  const items = element.children.filter(isTag).filter(({ name }) => name === 'li');
  if (!items.length || !items.every((item) => isUnmarked(item, element))) {
    const withMarkers = builder.options.formatters?.[element.name === 'ol' ? 'orderedList' : 'unorderedList'];
    return withMarkers?.(node, walk, builder, options);
  }
  const isNested = parentOf(element)?.name === 'li';
  const [prefix, lineBreaks] = isNested ? ['  ', 1] : ['', 2];
  builder.openList({ maxPrefixLength: prefix.length, interRowLineBreaks: 1, leadingLineBreaks: lineBreaks });
  for (const child of element.children) {
    if (isText(child) && !child.data.trim()) continue;
    builder.openListItem({ prefix });
    walk([child as unknown as typeof node], builder);
    builder.closeListItem();
  }
  builder.closeList({ trailingLineBreaks: lineBreaks });
};
