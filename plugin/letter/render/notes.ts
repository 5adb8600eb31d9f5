// Footnotes and tables of contents stand apart from the text that they belong to, and have to follow its branch.
import { type Element, isTag } from 'domhandler';
import { percentDecode } from '../../base/text/escape.js';
import { anyOf, type Branches, branchesOf, isConditional, setBranches } from './branches.js';
import { addClass, closest, elementsIn, parentOf, textIn } from './dom.js';
import { resolveUrl } from './links.js';

/** A link within the page. */
export interface InnerLink {
  link: Element;
  target: Element;
  leadsDown: boolean;
}

export const isHeading = ({ name }: Element): boolean => /^h[1-6]$/.test(name);
const isItem = ({ name }: Element): boolean => name === 'li';

export function innerLinks(body: Element, pageUrl: string): InnerLink[] {
  const elements = elementsIn(body);
  const order = new Map(elements.map((element, index) => [element, index]));
  const targets = new Map(
    elements.toReversed().map((element) => [element.attribs.id ?? element.attribs.name, element]),
  );
  const here = `${pageUrl.split('#')[0]}#`;
  return elements.flatMap((link, index) => {
    const url = link.attribs.href?.includes('#') ? resolveUrl(link.attribs.href, pageUrl) : undefined;
    const target = url?.href.startsWith(here) && targets.get(percentDecode(url.hash.slice(1)));
    return target ? [{ link, target, leadsDown: (order.get(target) ?? 0) > index }] : [];
  });
}

/** The item, or else the paragraph with any box of its own, as Word writes it. */
function noteAround(target: Element): Element | undefined {
  const block = closest(target, ({ name }) => /^(li|p|div|aside)$/.test(name));
  const outer = block?.name === 'p' ? parentOf(block) : undefined;
  const isOwnBox =
    outer &&
    (isItem(outer) || (outer.attribs.id && outer.children.find(isTag) === block && /\d$/.test(outer.attribs.id)));
  return isOwnBox ? outer : block;
}

/** Each footnote, with the links that mention it. A mention is raised, or is linked back to. */
export function findNotes(links: InnerLink[]): Map<Element, Element[]> {
  const linkedBackTo = new Set(links.flatMap(({ target, leadsDown }) => (leadsDown ? [] : target)));
  const notes = new Map<Element, Element[]>();
  for (const { link, target, leadsDown } of links) {
    const isMention =
      linkedBackTo.has(link) ||
      closest(link, ({ name }) => name === 'sup') ||
      link.children.some((child) => isTag(child) && child.name === 'sup');
    const note = leadsDown && isMention && !closest(target, isHeading) && noteAround(target);
    if (note) notes.set(note, [...(notes.get(note) ?? []), link]);
  }
  return notes;
}

/** A footnote is for those who get a mention of it, which may itself be in a footnote. */
export function followMentions(notes: Map<Element, Element[]>): void {
  function readersOf(link: Element): Branches {
    const note = closest(link, (outer) => notes.has(outer));
    return note && !isConditional(branchesOf(link)) ? branchesOf(note) : branchesOf(link);
  }
  for (const [note, mentions] of notes) {
    const branches = anyOf(mentions.map(readersOf));
    if (!isConditional(branches)) continue;
    setBranches(note, branches);
    // An element with nothing of its own would be replaced by its children.
    addClass(note, 'pagepost-note');
    // The notes keep the numbers by which the text calls them.
    const items = parentOf(note)?.children.filter(isTag).filter(isItem) ?? [];
    for (const [index, { attribs }] of items.entries()) attribs.value ??= String(index + 1);
  }
}

/** An entry of the contents is for those who get its heading. Its item stays for the sake of the entries below it. */
export function followHeadings(links: InnerLink[]): void {
  for (const { link, target } of links.toReversed()) {
    const item = closest(target, isHeading) && isConditional(branchesOf(target)) && closest(link, isItem);
    if (!item) continue;
    const lists = item.children.filter(isTag).filter(({ name }) => name === 'ul' || name === 'ol');
    const own = item.children.filter((child) => !lists.includes(child as Element));
    if (own.map(textIn).join('').trim() !== textIn(link).trim()) continue;
    for (const node of own) setBranches(node, branchesOf(target));
    setBranches(item, anyOf([target, ...lists.flatMap(({ children }) => children.filter(isTag))].map(branchesOf)));
  }
}
