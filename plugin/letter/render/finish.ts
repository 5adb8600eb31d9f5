import type { ChildNode, Element } from 'domhandler';
import { colourIn, hexOf } from './css/colour.js';
import { createElement, createText, elementsIn, rewrite, setChildren } from './dom.js';
import { rememberPicture } from './layers.js';
import type { Mail } from './layout.js';
import { changeStyle, parseStyle, pixels, type Style, setStyle, styleOf, styleText } from './style.js';

const words = (list: string): Set<string> => new Set(list.split(' '));

const TAGS = words(
  'a abbr b bdi bdo big blockquote br caption center cite code col colgroup dd del dfn div dl dt em font h1 h2 h3 h4 h5 h6 hr i img ins kbd li ol p pre q rp rt ruby s samp small span strike strong sub sup table tbody td tfoot th thead tr tt u ul var wbr',
);
/** Gmail and Outlook drop these tags, and their styles with them. */
const BLOCKS = words(
  'address article aside details fieldset figcaption figure footer form header hgroup legend main menu nav search section summary',
);
const ATTRIBUTES = words(
  'align alt aria-hidden aria-label bgcolor border cellpadding cellspacing class color colspan dir face height id lang name reversed role rowspan scope size span start style title type valign value width',
);
const ADDRESS_ATTRIBUTE: Record<string, string> = { a: 'href', img: 'src' };
/** These could lay the mail over a webmail's own controls, so Gmail strips them too. */
const POSITIONING = ['position', 'top', 'right', 'bottom', 'left', 'inset', 'z-index'];

/** Outlook reads a table's attributes more reliably than its styles. */
function addTableAttributes({ name, attribs }: Element, style: Style): void {
  if (!/^(table|tr|td|th)$/.test(name)) return;
  const background = style.get('background-color') ?? style.get('background');
  if (background && /^#([\da-f]{3}){1,2}$/i.test(background)) {
    attribs.bgcolor = background.length === 4 ? background.replace(/\w/g, '$&$&') : background;
  }
  const width = /^(\d+)(?:px|(%))$/.exec(style.get('width') ?? '');
  if (width) attribs.width = `${width[1]}${width[2] ?? ''}`;
}

/** A gradient with a height of its own is a line, such as one under a heading. */
function fillsBox(style: Style): boolean {
  const declared = ['background', 'background-size', 'background-repeat'].map((name) => style.get(name)).join(' ');
  const [, size = ''] = /\/([^,]*)/.exec(style.get('background')?.replace(/\([^()]*\)/g, '') ?? '') ?? [];
  return !declared.includes('no-repeat') || !/\d(px|em)/.test(style.get('background-size') ?? size);
}

/** Outlook and Yahoo draw no gradient, so its first colour stands behind it. One that fills letters has to go. */
function addGradientFallback(style: Style): void {
  const property = ['background', 'background-image'].find((name) => style.get(name)?.includes('gradient('));
  const colour = property && colourIn(style.get(property) ?? '');
  if (!colour) return;
  if ([style.get('background-clip'), style.get('-webkit-background-clip')].includes('text')) {
    style.delete(property);
    style.set('color', hexOf(colour));
  } else if (colour[3] === 1 && !style.has('background-color') && fillsBox(style)) {
    style.set('background-color', hexOf(colour));
  }
}

function toMailElement(element: Element): ChildNode[] | undefined {
  if (element.name === 'source' || element.name === 'style') return [];
  if (!TAGS.has(element.name)) {
    const holdsBlocks = element.children.some(
      (child) => 'name' in child && /^(div|p|table|[uod]l|h\d)$/.test(child.name),
    );
    element.name = BLOCKS.has(element.name) || holdsBlocks ? 'div' : 'span';
  }
  const address = ADDRESS_ATTRIBUTE[element.name];
  element.attribs = Object.fromEntries(
    Object.entries(element.attribs).filter(([name]) => ATTRIBUTES.has(name) || name === address),
  );
  const style = styleOf(element);
  for (const property of POSITIONING) style.delete(property);
  addGradientFallback(style);
  setStyle(element, style);
  addTableAttributes(element, style);
  return undefined;
}

/** Leaves only the tags and attributes that are on the lists above. */
export function keepMailSafe({ body }: Mail): void {
  rewrite(body, toMailElement);
}

/** Webmail throws away `<html>` and `<body>`, so a wrapper repeats their language, direction and style. */
export function wrapBody({ html, body }: Mail): Element {
  for (const box of [html, body]) rememberPicture(box);
  const inherited = [...styleOf(html)].filter(([property]) => property !== 'font-size');
  const shows = ([property, value]: [string, string]): boolean =>
    property.startsWith('background') ? Boolean(colourIn(value)?.[3]) : value !== 'inherit';
  setStyle(body, parseStyle(styleText([...inherited, ...styleOf(body)].filter(shows))));
  const wrapper = createElement('div', {}, body.children);
  for (const name of ['lang', 'dir']) if (html.attribs[name]) wrapper.attribs[name] = html.attribs[name];
  // A relative size would otherwise be applied twice.
  const size = pixels(styleOf(body).get('font-size'), 16);
  changeStyle(body, { 'font-size': `${Number((size ?? 16).toFixed(1))}px` });
  setStyle(wrapper, styleOf(body));
  html.attribs = Object.fromEntries(Object.entries(html.attribs).filter(([name]) => /^(lang|dir|xmlns.*)$/.test(name)));
  body.attribs = Object.fromEntries(Object.entries(body.attribs).filter(([name]) => !/^(id|data-.*)$/.test(name)));
  setChildren(body, [wrapper]);
  return wrapper;
}

export function writeHtml({ $, html }: Mail, css: string, colourScheme: string): string {
  const head = elementsIn(html).find(({ name }) => name === 'head') ?? html;
  rewrite(head, ({ name }) => (/^(style|link|script)$/.test(name) ? [] : undefined));
  const isDeclared = elementsIn(head).some(({ attribs }) => attribs.name === 'color-scheme');
  const declarations = ['color-scheme', 'supported-color-schemes'].map((name) =>
    createElement('meta', { name, content: colourScheme }),
  );
  if (!isDeclared) setChildren(head, [...head.children, ...declarations]);
  if (css) setChildren(head, [...head.children, createElement('style', {}, [createText(css)])]);
  // The serialiser writes a <style>'s text unescaped only when the element is known to be HTML.
  for (const element of elementsIn(head)) element.namespace = html.namespace;
  return $.html();
}
