import { type ChildNode, type Element, isTag, isText } from 'domhandler';
import type { BlockStack } from './block-stack.js';
import { readBlocks } from './blocks.js';
import { type Branches, branchesOf, implies, isConditional, OUTSIDE, ownBranches } from './branches.js';
import { createElement, createText, elementsIn, setChildren, textIn } from './dom.js';
import type { Marks } from './marks.js';

/** Puts marks around each run of nodes that is for fewer people than its parent. */
export function encloseSections(parent: Element, marks: Marks, outer: Branches = [OUTSIDE]): void {
  const children: ChildNode[] = [];
  let open: Branches | undefined;
  const moveTo = (next: Branches | undefined): void => {
    if (open && next && implies(open, next) && implies(next, open)) return;
    if (open) children.push(createText(marks.closeSection()));
    if (next) children.push(createText(marks.openSection(next.map(({ key }) => key))));
    open = next;
  };
  // The text part repeats such a cell in the rows below it, which others may get.
  const inherited = parent.attribs.rowspan ? [OUTSIDE] : outer;
  for (const child of parent.children) {
    const own = ownBranches(child);
    moveTo(own && !implies(inherited, own) ? own : undefined);
    if (isTag(child)) encloseSections(child, marks, open ?? inherited);
    children.push(child);
  }
  moveTo(undefined);
  setChildren(parent, children);
}

/** The element in which an item's first line starts. */
function startOf(item: Element): Element {
  const first = item.children.find((child) => !isText(child) || child.data.trim());
  return first && isTag(first) && /^(p|div)$/.test(first.name) ? startOf(first) : item;
}

/** A mail client numbers the items that it gets. In the text part, Pagepost has to. */
export function markItemNumbers(body: Element, marks: Marks): void {
  for (const [index, list] of elementsIn(body).entries()) {
    const items = list.name === 'ol' && !list.attribs.type ? list.children.filter(isTag) : [];
    const varies =
      items.some((item) => isConditional(branchesOf(item))) && items.every(({ attribs }) => !attribs.value);
    for (const start of varies ? items.map(startOf) : [])
      setChildren(start, [createText(marks.itemNumber(index, Number(list.attribs.start) || 1)), ...start.children]);
  }
}

/** A line of plain text, such as the subject, with marks for its fields and sections. */
export function markLine(text: string, part: string, stack: BlockStack, marks: Marks): string {
  const line = createElement('body', {}, [createText(text)]);
  readBlocks(line, part, { stack, parts: new Map(), leaveOut() {} });
  for (const node of line.children.filter(isText)) node.data = marks.markText(node.data);
  encloseSections(line, marks);
  return textIn(line);
}
