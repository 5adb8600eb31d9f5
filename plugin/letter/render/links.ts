import { type Element, isTag } from 'domhandler';
import { percentDecode } from '../../base/text/escape.js';
import { addClass, createElement, createText, elementsIn, rewrite, setChildren, textIn } from './dom.js';
import type { Inventory } from './inventory.js';
import type { Mail } from './layout.js';
import type { Marks } from './marks.js';
import { changeStyle } from './style.js';

const LINK_PROTOCOLS = new Set([
  'http:',
  'https:',
  'mailto:',
  'tel:',
  'sms:',
  'ftp:',
  'webcal:',
  'geo:',
  'xmpp:',
  'irc:',
  'ircs:',
  'matrix:',
  'sip:',
]);
/** An anchor cannot be put inside these. */
const NO_ANCHOR_INSIDE = /^(a|img|hr|br|table|ul|ol|dl)$/;
const TABLE_PART = /^(thead|tbody|tfoot|tr)$/;

export function resolveUrl(address: string, base: string): URL | undefined {
  return URL.canParse(address, base) ? new URL(address, base) : undefined;
}

function unlink(link: Element): void {
  link.name = 'span';
  delete link.attribs.href;
}

/** For `noLinks`. A link to unsubscribe stays, since the recipient has a right to it. */
export function removeLinks({ content }: Mail, inventory: Inventory): void {
  for (const element of content.flatMap((part) => elementsIn(part))) {
    if (element.name !== 'a' || /unsubscribe_url/i.test(element.attribs.href ?? '')) continue;
    unlink(element);
    addClass(element, 'pagepost-link');
    inventory.leaveOutTag(element);
  }
}

export function resolveLinks({ body }: Mail, pageUrl: string, marks: Marks): void {
  for (const link of elementsIn(body)) {
    const { href } = link.attribs;
    if (link.name !== 'a' || href === undefined || marks.opens(href)) continue;
    const url = resolveUrl(href, pageUrl);
    if (url && LINK_PROTOCOLS.has(url.protocol)) link.attribs.href = url.href;
    else unlink(link);
  }
}

/**
 * Points links within the page at the mail itself. Gmail and Outlook jump only to an `<a name>`, so each target gets
 * one. A link whose target did not make it into the mail keeps leading to the wiki.
 */
export function anchorLinks({ body }: Mail, pageUrl: string): void {
  const elements = elementsIn(body);
  const targets = new Map<string, Element>();
  for (const element of elements.toReversed()) {
    const id = element.attribs.id ?? (element.name === 'a' ? element.attribs.name : undefined);
    if (id) targets.set(id, element);
  }

  const here = `${new URL(pageUrl).href.split('#')[0]}#`;
  const names = new Map<Element, string>();
  for (const { attribs } of elements) {
    if (!attribs.href?.startsWith(here)) continue;
    const id = percentDecode(attribs.href.slice(here.length));
    const found = targets.get(id);
    const isRows = found && TABLE_PART.test(found.name);
    const target = isRows ? elementsIn(found).find(({ name }) => name === 'td' || name === 'th') : found;
    if (!target) continue;
    if (!names.has(target)) names.set(target, /^[\w.:-]+$/.test(id) ? id : `pagepost-${names.size}`);
    attribs.href = `#${names.get(target)}`;
  }

  rewrite(body, (element) => {
    const name = names.get(element);
    if (!name || element.attribs.name === name) return undefined;
    const anchor = createElement('a', { name });
    if (NO_ANCHOR_INSIDE.test(element.name)) return [anchor, element];
    setChildren(element, [anchor, ...element.children]);
    return undefined;
  });
}

/** An icon font does not reach a mail, so a link that was only an icon gets its label, or else its site's name. */
export function labelEmptyLinks({ content }: Mail, pageUrl: string): void {
  const links = content.flatMap((part) => elementsIn(part)).filter(({ name, attribs }) => name === 'a' && attribs.href);
  const isEmpty = (link: Element): boolean =>
    !textIn(link).trim() && !elementsIn(link).some(({ name }) => name === 'img');
  const shown = new Set(links.filter((link) => !isEmpty(link)).map(({ attribs }) => attribs.href));
  for (const link of links.filter(isEmpty)) {
    const { href = '', title, 'aria-label': label } = link.attribs;
    const url = resolveUrl(href, pageUrl);
    // One with nothing to draw an icon by shows nothing on the page either.
    if (!link.children.some(isTag) && !link.attribs.class && !link.attribs.id && !label && !title) continue;
    if (!url || url.origin === new URL(pageUrl).origin || shown.has(href)) continue;
    shown.add(href);
    setChildren(link, [createText(`${label || title || url.hostname.replace(/^www\./, '') || url.pathname} `)]);
    changeStyle(link, { width: null, height: null, 'font-size': null, 'text-indent': null });
  }
}
