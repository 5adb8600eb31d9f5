import type { Element } from 'domhandler';
import { list } from 'postcss';

/** An element's inline style, in order. Once it has been through the cascade, no value holds a semicolon. */
export type Style = Map<string, string>;

export function styleOf(element: Element): Style {
  return parseStyle(element.attribs.style ?? '');
}

export function parseStyle(text: string): Style {
  const style: Style = new Map();
  for (const declaration of text.split(';')) {
    const colon = declaration.indexOf(':');
    if (colon < 0) continue;
    const property = declaration.slice(0, colon).trim();
    style.delete(property);
    style.set(property, declaration.slice(colon + 1).trim());
  }
  return style;
}

export function styleText(style: Iterable<[string, string]>): string {
  return Array.from(style, ([property, value]) => `${property}:${value}`).join(';');
}

export function setStyle(element: Element, style: Style): void {
  if (style.size) element.attribs.style = styleText(style);
  else delete element.attribs.style;
}

/** Sets some properties, and removes those given as `null`. */
export function changeStyle(element: Element, changes: Record<string, string | null>): void {
  const style = styleOf(element);
  for (const [property, value] of Object.entries(changes)) {
    if (value === null) style.delete(property);
    else style.set(property, value);
  }
  setStyle(element, style);
}

const SIDES = ['top', 'right', 'bottom', 'left'] as const;

/** Changes each side of a margin or a padding, whether it is set alone or in the shorthand. */
export function changeSides(
  style: Style,
  box: 'margin' | 'padding',
  change: (value: string, side: (typeof SIDES)[number]) => string,
): void {
  const [top, right = top, bottom = top, left = right] = list.space(style.get(box) ?? '');
  const given = [top, right, bottom, left];
  const changed = SIDES.map((side, index) => given[index] && change(given[index], side));
  if (changed.join() !== given.join()) style.set(box, changed.join(' '));
  for (const side of SIDES) {
    const value = style.get(`${box}-${side}`);
    if (value) style.set(`${box}-${side}`, change(value, side));
  }
}

const PIXELS_PER: Record<string, number> = {
  '': 1,
  px: 1,
  em: 16,
  pt: 4 / 3,
  in: 96,
  cm: 37.8,
  mm: 3.78,
  ch: 8,
  ex: 8,
};

/** A length in pixels. A percentage counts only when there is a `whole` to take it of. */
export function pixels(length: string | undefined, whole?: number): number | undefined {
  const [, amount, unit = ''] = /^(\d*\.?\d+)([a-z]*|%)$/i.exec(length?.trim() ?? '') ?? [];
  const scale = unit === '%' && whole ? whole / 100 : PIXELS_PER[unit.toLowerCase()];
  return amount && scale ? Number(amount) * scale : undefined;
}

/** From 10% to under 60%, as one column of a row has. */
export function isColumnShare(length = ''): boolean {
  return /^[1-5]\d(\.\d+)?%$/.test(length);
}
