// New words are marked one text node at a time. This makes one mark of a phrase that has bold words or links in it.
import { type ChildNode, type Element, isTag, isText } from 'domhandler';
import { branchesOf, implies, setBranches } from '../branches.js';
import { createElement, INLINE_TAGS, setChildren } from '../dom.js';

export const ADDED_CLASS = 'pagepost-added';

const isMark = (node: ChildNode | undefined): node is Element =>
  node !== undefined && isTag(node) && node.name === 'ins' && node.attribs.class === ADDED_CLASS;
const isSpace = (node: ChildNode): boolean => isText(node) && !node.data.trim();
const haveSameReaders = (one: ChildNode, other: ChildNode): boolean =>
  implies(branchesOf(one), branchesOf(other)) && implies(branchesOf(other), branchesOf(one));

/** Moves the mark to the outside of an inline element that holds nothing else. */
function lifted(element: Element): Element {
  const [mark, ...others] = element.children.filter((child) => !isSpace(child));
  const { style = '' } = element.attribs;
  const isInline = INLINE_TAGS.has(element.name) && !/display:(?!inline(;|$))/.test(style);
  if (!isInline || !isMark(mark) || others.length || !haveSameReaders(mark, element)) return element;
  const branches = branchesOf(element);
  // The element's own colours would win over the mark's, and may not be readable on them.
  if (element.name === 'a' || /color|background/.test(style)) {
    const inner = createElement('span', { style: mark.attribs.style ?? '' }, mark.children);
    setChildren(mark, [inner]);
  }
  setChildren(
    element,
    element.children.flatMap((child) => (child === mark ? mark.children : child)),
  );
  setChildren(mark, [element]);
  setBranches(mark, branches);
  return mark;
}

export function joinMarks(parent: Element): void {
  const children: ChildNode[] = [];
  for (const own of parent.children) {
    if (isTag(own)) joinMarks(own);
    const child = isTag(own) ? lifted(own) : own;
    const start = isMark(child) ? children.findLastIndex((other) => !isSpace(other)) : -1;
    const [earlier, spaces] = [children[start], start < 0 ? [] : children.slice(start + 1)];
    if (isMark(child) && isMark(earlier) && [child, ...spaces].every((node) => haveSameReaders(node, earlier))) {
      setChildren(earlier, [...earlier.children, ...spaces, ...child.children]);
      children.length = start + 1;
    } else children.push(child);
  }
  setChildren(parent, children);
}
