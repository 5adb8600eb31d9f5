// No mail client draws inline SVG, so it goes the way of any other image.

import { cloneNode, type Element, isTag } from 'domhandler';
import { closest, createElement, elementsIn, parentOf, rewrite, setChildren, textIn } from './dom.js';
import type { Inventory } from './inventory.js';
import type { Mail } from './layout.js';
import { changeStyle, pixels, setStyle, styleOf } from './style.js';

const PAINT = /^(fill|stroke|color$|font|background)/;
const NOT_DRAWN = /^(defs|symbol|style|title|desc)$/;

/** Copies in the symbols that an icon takes from elsewhere in the page, while those are still there. */
export function includeSymbols(body: Element): void {
  const elements = elementsIn(body);
  const byId = new Map(elements.map((element) => [`#${element.attribs.id}`, element]));
  const svgOf = (element: Element): Element | undefined => closest(element, ({ name }) => name === 'svg');
  for (const use of elements.filter(({ name }) => name === 'use')) {
    const [svg, symbol] = [svgOf(use), byId.get(use.attribs.href ?? '')];
    if (!svg || !symbol || symbol.name === 'svg' || svgOf(symbol) === svg) continue;
    if (symbol.attribs.viewBox) svg.attribs.viewBox ??= symbol.attribs.viewBox;
    setChildren(svg, [createElement('defs', {}, [cloneNode(symbol, true)]), ...svg.children]);
  }
}

/** A drawing that fills its box would otherwise fill the mail's column. */
function takeSizeFromAround(svg: Element): void {
  for (const side of ['height', 'width']) {
    if ((styleOf(svg).get(side) ?? svg.attribs[side]) !== '100%') continue;
    const box = closest(parentOf(svg), (outer) => pixels(styleOf(outer).get(side)));
    delete svg.attribs[side];
    changeStyle(svg, { [side]: (box && styleOf(box).get(side)) ?? (side === 'height' ? '48px' : '100%') });
    if (side === 'height' && !pixels(svg.attribs.width)) delete svg.attribs.width;
  }
}

function asImage(svg: Element, { $ }: Mail): Element {
  takeSizeFromAround(svg);
  const { width, height, class: classes, 'aria-label': label } = svg.attribs;
  const style = [...styleOf(svg)];
  const coloured = closest(svg, (outer) => styleOf(outer).has('color'));
  setStyle(svg, new Map(style.filter(([property]) => PAINT.test(property))));
  changeStyle(svg, { color: (coloured && styleOf(coloured).get('color')) ?? null });
  svg.attribs.xmlns = 'http://www.w3.org/2000/svg';
  const xml = $.html(svg).replaceAll('&nbsp;', '&#160;');
  const declared = xml.includes('xmlns:xlink')
    ? xml
    : xml.replace('<svg', '<svg xmlns:xlink="http://www.w3.org/1999/xlink"');
  const src = `data:image/svg+xml;base64,${Buffer.from(declared).toString('base64')}`;
  const title = svg.children.filter(isTag).find((child) => child.name === 'title');
  const kept = Object.entries({ width, height, class: classes }).filter(([, value]) => value);
  const image = createElement('img', { ...Object.fromEntries(kept), src, alt: label ?? (title ? textIn(title) : '') });
  setStyle(image, new Map(style.filter(([property]) => !PAINT.test(property))));
  return image;
}

/** This comes after the stylesheet, which may colour the drawing. */
export function svgsToImages(mail: Mail, inventory: Inventory): void {
  rewrite(mail.body, (element) => {
    if (element.name !== 'svg' || closest(element, (outer) => outer !== element && outer.name === 'svg'))
      return undefined;
    const image = asImage(element, mail);
    // HTML inside a drawing is not drawn, so it is still expected, and is warned of.
    rewrite(element, ({ name }) => (name === 'foreignObject' ? [] : undefined));
    inventory.leaveOut(element);
    return element.children.some((child) => isTag(child) && !NOT_DRAWN.test(child.name)) ? [image] : [];
  });
}
