// Drops the HTML that has no effect, since Gmail clips a mail at 102 kB.

import { type ChildNode, type Element, isTag, isText } from 'domhandler';
import type { KeptRule } from './css/conditional.js';
import { comparable, INHERITED, isNeedless, isStyledByClient } from './css/needless.js';
import { classesOf, elementsIn, rewrite } from './dom.js';
import type { Mail } from './layout.js';
import { setStyle, styleOf } from './style.js';

type Inherited = ReadonlyMap<string, string>;

function slimStyle(element: Element, inherited: Inherited): Inherited {
  const style = styleOf(element);
  const needed = new Map([...style].filter(([property]) => !isNeedless(element, style, property, inherited)));
  // Outlook.com and Yahoo know only the older name.
  if (needed.has('overflow-wrap') && needed.get('overflow-wrap') !== 'normal') needed.set('word-wrap', 'break-word');
  setStyle(element, needed);

  const passedOn = new Map(inherited);
  for (const property of INHERITED.keys()) {
    const value = needed.get(property);
    const isUnknown = isStyledByClient(element, property) || (needed.has('font') && /^(font|line)-/.test(property));
    if (value && value !== 'inherit') passedOn.set(property, comparable(property, value));
    else if (isUnknown) passedOn.delete(property);
  }
  if (element.attribs.lang === inherited.get('lang')) delete element.attribs.lang;
  return element.attribs.lang ? passedOn.set('lang', element.attribs.lang) : passedOn;
}

function slimTree(element: Element, inherited: Inherited, keepsSpace: boolean): void {
  const passedOn = slimStyle(element, inherited);
  const isExact = keepsSpace || element.name === 'pre' || /^(pre|break)/.test(passedOn.get('white-space') ?? '');
  for (const child of element.children) {
    if (isTag(child)) slimTree(child, passedOn, isExact);
    else if (isText(child) && !isExact)
      child.data = child.data.replace(/[ \t\r\n]{2,}/g, (space) => (space.includes('\n') ? '\n' : ' '));
  }
}

/** The page's own classes have done their work, and so have its ids, but for those that name a section. */
function dropNames(element: Element): void {
  const { attribs } = element;
  const classes = classesOf(element).filter((name) => name.startsWith('pagepost-'));
  if (classes.length) attribs.class = classes.join(' ');
  else delete attribs.class;
  if (!/^h\d$/.test(element.name)) delete attribs.id;
  if (attribs.role !== 'presentation') delete attribs.role;
}

function unwrapped(element: Element): ChildNode[] | undefined {
  const { name, attribs, children } = element;
  if (name === 'span' && !children.length && !/display|padding|border/.test(attribs.style ?? '')) return [];
  if (Object.keys(attribs).length) return undefined;
  const holdsOnlyBlocks = children.every((child) =>
    isText(child)
      ? !child.data.trim()
      : isTag(child) &&
        /^(div|p|h\d|[uod]l|pre|blockquote)$/.test(child.name) &&
        !/display|float/.test(child.attribs.style ?? ''),
  );
  return name === 'span' || name === 'a' || (name === 'div' && holdsOnlyBlocks && children.length)
    ? children
    : undefined;
}

export function slim({ body, content }: Mail, kept: KeptRule[]): void {
  // Webmail drops the body, so nothing may be left to inherit from it.
  for (const child of body.children) if (isTag(child)) slimTree(child, INHERITED, false);
  const styledLater = new Set(kept.flatMap((rule) => rule.elements));
  for (const part of content) {
    for (const element of elementsIn(part)) dropNames(element);
    rewrite(part, (element) => (styledLater.has(element) ? undefined : unwrapped(element)));
  }
}
