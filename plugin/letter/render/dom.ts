import { type AnyNode, type ChildNode, Element, isTag, isText, type ParentNode, Text } from 'domhandler';
import { passBranchesOn } from './branches.js';

/** The width of the mail's column, in CSS pixels. */
export const COLUMN_WIDTH = 600;
/** What is left of a 360 px screen inside the margins. */
export const PHONE_WIDTH = 320;

export const INLINE_TAGS = new Set(
  'a abbr b bdi bdo big cite code data del dfn em font i ins kbd label mark q s samp small span strike strong sub sup time tt u var wbr'.split(
    ' ',
  ),
);

/** No field or marker is read in these. */
export const NO_FIELDS = new Set(['pre', 'code', 'style', 'script', 'svg']);

export function createElement(name: string, attribs: Record<string, string> = {}, children: ChildNode[] = []): Element {
  const element = new Element(name, attribs);
  setChildren(element, children);
  return element;
}

export function createText(text: string): Text {
  return new Text(text);
}

export function setChildren(parent: ParentNode, children: ChildNode[]): void {
  parent.children = children;
  children.forEach((child, index) => {
    child.parent = parent;
    child.prev = children[index - 1] ?? null;
    child.next = children[index + 1] ?? null;
  });
}

/** The elements below `root`, parents first. */
export function elementsIn(root: ParentNode, found: Element[] = []): Element[] {
  for (const child of root.children) {
    if (!isTag(child)) continue;
    found.push(child);
    elementsIn(child, found);
  }
  return found;
}

/**
 * Replaces elements below `root`, children first, with what `change` returns: nothing keeps the element, and an empty
 * list removes it. Each list of children is rebuilt once, so the time is linear however many siblings change.
 */
export function rewrite(root: ParentNode, change: (element: Element) => ChildNode[] | undefined): void {
  const children = root.children.flatMap((child) => {
    if (!isTag(child)) return child;
    rewrite(child, change);
    const replacements = change(child);
    if (replacements) passBranchesOn(child, replacements);
    return replacements ?? child;
  });
  setChildren(root, children);
}

export function textIn(node: AnyNode): string {
  if (isText(node)) return node.data;
  return 'children' in node ? node.children.map(textIn).join('') : '';
}

/** A node and all below it. */
export function nodesIn(root: AnyNode, found: AnyNode[] = []): AnyNode[] {
  found.push(root);
  if ('children' in root) for (const child of root.children) nodesIn(child, found);
  return found;
}

export function hasWords(text: string): boolean {
  return /[\p{L}\p{N}]/u.test(text);
}

export function classesOf(element: Element): string[] {
  return element.attribs.class?.split(/\s+/).filter(Boolean) ?? [];
}

export function addClass(element: Element, name: string): void {
  element.attribs.class = [...classesOf(element), name].join(' ');
}

export function parentOf(element: Element): Element | undefined {
  return element.parent && isTag(element.parent) ? element.parent : undefined;
}

export function closest(element: Element | undefined, test: (candidate: Element) => unknown): Element | undefined {
  return !element || test(element) ? element : closest(parentOf(element), test);
}
