import type { Element } from 'domhandler';
import { classesOf, closest, elementsIn, parentOf, rewrite } from './dom.js';
import type { Inventory } from './inventory.js';
import { Measure } from './measure.js';
import { PANEL } from './unfold.js';

const MENU_NAME = /(^|[-_])(side-?(bar|nav)|nav(bar|igation)?|menu|breadcrumbs?)($|[-_])/i;

const SWITCH_NAME = /(^|[-_])(toggler?|(ham)?burger)($|[-_])/i;

const isMain = ({ name, attribs }: Element): boolean => name === 'main' || attribs.role === 'main';

/** A table of contents belongs to the page. */
function staysOnPage(element: Element): boolean {
  const links = elementsIn(element).filter(({ name, attribs }) => name === 'a' && attribs.href);
  return links.length > 0 && links.every(({ attribs }) => attribs.href?.startsWith('#'));
}

/** Takes a site's menus, sidebars and search box out of a whole document. What is in an `<article>` stays. */
export function removeNavigation(body: Element, inventory: Inventory): void {
  const measure = new Measure(body);
  const elements = elementsIn(body);
  const main = elements.find(isMain);
  const content = main ?? elements.find(({ name }) => name === 'article');
  const heading = elementsIn(content ?? body).find(({ name }) => name === 'h1');
  const needed = new Set<Element>();
  for (const part of [content, heading]) for (let at = part; at; at = parentOf(at)) needed.add(at);

  function isNavigation(element: Element): boolean {
    const { name, attribs } = element;
    const isLandmark = name === 'nav' || /^(navigation|search|menubar)$/.test(attribs.role ?? '');
    const isAside = name === 'aside' || /^(complementary|banner)$/.test(attribs.role ?? '');
    const names = [attribs.id ?? '', ...classesOf(element)];
    // The button that opens a menu is often drawn with empty boxes.
    if (measure.isEmpty(element) && !attribs.href && name !== 'input' && names.some((word) => SWITCH_NAME.test(word)))
      return !closest(element, (outer) => outer.name === 'article');
    const isNamed = names.some((word) => MENU_NAME.test(word));
    if (!(isLandmark || isAside || isNamed) || needed.has(element) || PANEL in attribs) return false;
    if (closest(element, (outer) => outer.name === 'article')) return false;
    const isInMain = Boolean(closest(element, isMain));
    if (isInMain ? !isLandmark : !isLandmark && !measure.isMostlyLinks(element)) return false;
    // A page that is nothing but a list of links is still a page.
    if (!content && !heading && measure.holdsMost(element)) return false;
    return (main !== undefined && !isInMain) || !staysOnPage(element);
  }

  rewrite(body, (element) => (isNavigation(element) ? inventory.leaveOut(element) : undefined));
}
