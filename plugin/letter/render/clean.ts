import { type ChildNode, type Element, isTag, isText, type ParentNode } from 'domhandler';
import {
  classesOf,
  closest,
  createElement,
  createText,
  elementsIn,
  hasWords,
  rewrite,
  setChildren,
  textIn,
} from './dom.js';
import { formulaAsCode } from './formulas.js';
import type { Inventory } from './inventory.js';
import { MEDIA_LABELS } from './labels.js';
import { parseStyle } from './style.js';
import { opensSection } from './unfold.js';

const REMOVED_TAGS = new Set(
  'script style link meta base title template button input select textarea datalist dialog noembed noframes param track'.split(
    ' ',
  ),
);
/** What these show cannot be carried over, and the sender is told. */
const UNSUPPORTED_TAGS = new Set('canvas map applet frame frameset'.split(' '));
const REMOVED_CLASSES = new Set(
  'noprint noemail mw-editsection editsection secedit magnify toctogglespan headerlink header-anchor'.split(' '),
);
const LINE_NUMBERS = /^(linenos?|(rouge-)?gutter|lnt?|line-numbers?(-wrapper)?|hljs-ln-numbers)$/;
/** These would swallow the rest of the mail, or hold text that is written out unescaped. */
const RAW_TEXT = new Set(['xmp', 'plaintext', 'listing']);

const isHeading = ({ name }: Element): boolean => /^(h[1-6]|summary|dt|th)$/.test(name);
const isChoice = ({ name, attribs }: Element): boolean =>
  name === 'input' && /^(checkbox|radio)$/i.test(attribs.type ?? '');

/** The link takes the element's place before styles are applied, so it would not be hidden with it. */
function isUnseenMedia(element: Element): boolean {
  const style = parseStyle(element.attribs.style?.toLowerCase() ?? '');
  const isDot = (side: string): boolean => /^[01](px)?$/.test(style.get(side) ?? element.attribs[side] ?? '');
  const isHidden = /^none/.test(style.get('display') ?? '') || /^hidden/.test(style.get('visibility') ?? '');
  return isHidden || (isDot('width') && isDot('height'));
}

function mediaLink(element: Element): ChildNode[] {
  const { src, data, title, poster, 'data-src': lazy, 'aria-label': ariaLabel } = element.attribs;
  const source = elementsIn(element).find((child) => child.name === 'source')?.attribs.src;
  const href = (lazy || src || data || source)?.replace(
    /youtube(?:-nocookie)?\.com\/embed\/([\w-]+)\??/,
    'youtube.com/watch?v=$1&',
  );
  if (!href || isUnseenMedia(element)) return [];
  const label = `${/^(video|audio)$/.test(element.name) ? '▶\ufe0e ' : ''}${title || ariaLabel || MEDIA_LABELS[element.name]?.()}`;
  const picture = poster ? [createElement('img', { src: poster, alt: '' }), createElement('br')] : [];
  return [
    createElement('div', {}, [createElement('a', { href: href.replace(/&$/, '') }, [...picture, createText(label)])]),
  ];
}

/** A link that edits a section. A red link also leads to the editor, but its words belong to the sentence. */
function isEditLink(link: Element, href: string): boolean {
  return /[?&](?:ve)?(?:action|do)=edit\b/.test(href) && /^\[?\s*edit( source| section)?\s*\]?$/i.test(textIn(link));
}

/** The ¶, # or icon beside a heading. */
function isPermalink(link: Element, href: string): boolean {
  const isBare = !hasWords(textIn(link)) && !elementsIn(link).some(({ name }) => name === 'img');
  return href.includes('#') && isBare && !link.attribs.id && !link.attribs.name && Boolean(closest(link, isHeading));
}

function isUnwanted(element: Element): boolean {
  const { name, attribs } = element;
  if (attribs.hidden === 'until-found') delete attribs.hidden;
  if ('hidden' in attribs || attribs.role === 'dialog') return true;
  // Some themes give the class of a permalink to a link around the whole heading.
  const isAroundHeading = name === 'a' && attribs.class === 'header-anchor' && hasWords(textIn(element));
  if (!isAroundHeading && classesOf(element).some((word) => REMOVED_CLASSES.has(word))) return true;
  if (name === 'a') return isEditLink(element, attribs.href ?? '') || isPermalink(element, attribs.href ?? '');
  // Code is wrapped in a mail, so the numbers would stand beside the wrong lines.
  if (classesOf(element).some((word) => LINE_NUMBERS.test(word))) return !/[^\d\s]/.test(textIn(element));
  if (name === 'noscript' && /javascript/i.test(textIn(element)) && textIn(element).length < 300) return true;
  if (name === 'svg') return attribs['aria-hidden'] === 'true';
  if (name === 'label') return 'for' in attribs && !hasWords(textIn(element));
  // Beside a lazy image, <noscript> holds the same image again.
  const before = element.prev && isText(element.prev) ? element.prev.prev : element.prev;
  return name === 'noscript' && !!before && isTag(before) && /^(img|picture)$/.test(before.name);
}

/** A button's words are content where they are a link's or a heading's. */
function isLabel(button: Element): boolean {
  const { class: classes, 'aria-label': label, 'aria-controls': controlled } = button.attribs;
  const opensMenu = /menu|nav|burger/i.test(`${classes} ${label} ${controlled}`) && button.attribs.role !== 'tab';
  const isTitle = opensSection(button) && hasWords(textIn(button)) && !opensMenu;
  return isTitle || Boolean(closest(button, (outer) => outer.name === 'a' || isHeading(outer)));
}

function symbolFor({ attribs }: Element): ChildNode[] {
  const [off, on] = attribs.type?.toLowerCase() === 'radio' ? '○◉' : '☐☑';
  return [createText(('checked' in attribs ? on : off) ?? '')];
}

function cleaned(node: ChildNode, inventory: Inventory): ChildNode[] {
  if (isText(node)) return [node];
  if (!isTag(node) || isUnwanted(node)) return inventory.leaveOut(node);
  const { name, attribs } = node;
  const formula = formulaAsCode(node);
  if (formula) return [...inventory.leaveOut(node), formula];
  if (isChoice(node)) {
    // Themes hide a task's box in order to draw their own. Any other box stays only if the stylesheet shows it.
    const isTask =
      attribs.type === 'checkbox' && ('disabled' in attribs || closest(node, (outer) => outer.name === 'li'));
    return isTask ? symbolFor(node) : [node];
  }
  if (name === 'button' && isLabel(node)) node.name = 'span';
  if (REMOVED_TAGS.has(node.name)) return inventory.leaveOut(node);
  if (UNSUPPORTED_TAGS.has(name)) return [];
  if (Object.hasOwn(MEDIA_LABELS, name)) return [...inventory.leaveOut(node), ...mediaLink(node)];
  if (name === 'svg') return [node];
  if (name === 'details') attribs.open = '';
  if (RAW_TEXT.has(name)) node.name = 'pre';
  clean(node, inventory);
  return name === 'noscript' ? node.children : [node];
}

/** Takes out what runs, what asks for input and what is marked as not for print or mail. */
export function clean(parent: ParentNode, inventory: Inventory): void {
  setChildren(
    parent,
    parent.children.flatMap((child) => cleaned(child, inventory)),
  );
}

/** Outside a form, a radio button only switches tabs. */
export function choicesToSymbols(body: Element): void {
  rewrite(body, (element) => {
    if (!isChoice(element)) return undefined;
    const isInForm = closest(element, ({ name }) => name === 'form' || name === 'fieldset');
    return isInForm || element.attribs.type === 'checkbox' ? symbolFor(element) : [];
  });
}
