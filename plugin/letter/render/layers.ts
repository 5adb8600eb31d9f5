// A mail has no layers, so what lay over a picture to make text readable has to be kept in another way.

import { type Element, isTag } from 'domhandler';
import { type Colour, colourIn, hexOf } from './css/colour.js';
import { closest, parentOf } from './dom.js';
import type { Measure } from './measure.js';
import { type Style, setStyle, styleOf } from './style.js';

const layered = new WeakSet<Element>();

const isPositioned = (style: Style): boolean => /absolute|fixed/.test(style.get('position') ?? '');
const backgroundIn = (style: Style): string =>
  ['background-color', 'background-image', 'background'].map((name) => style.get(name) ?? '').join(' ');

function covers(style: Style): boolean {
  const isZero = (name: string): boolean => /^0[a-z]*$/.test(style.get(name) ?? style.get('inset') ?? '');
  const spans = (size: string, sides: string[]): boolean => style.get(size) === '100%' || sides.every(isZero);
  return spans('width', ['left', 'right']) && spans('height', ['top', 'bottom']);
}

function tintOf(style: Style): Colour | undefined {
  const [red, green, blue, alpha = 0] = colourIn(backgroundIn(style)) ?? [];
  const share = alpha * Number(style.get('opacity') ?? 1);
  return share > 0 && share < 1 ? [red ?? 0, green ?? 0, blue ?? 0, share] : undefined;
}

/** An empty layer that tints a box's picture becomes a part of that box's background. */
function mergeTint(layer: Element, box: Element): void {
  const style = styleOf(box);
  const picture = /url\([^()]+\)/.exec(backgroundIn(style))?.[0];
  const tint = covers(styleOf(layer)) ? tintOf(styleOf(layer)) : undefined;
  if (!picture || !tint) return;
  const [red, green, blue] = tint;
  const colour = `rgba(${tint.map((part) => Number(part.toFixed(2))).join(',')})`;
  for (const name of ['background-color', 'background-image']) style.delete(name);
  style.set('background-image', `linear-gradient(${colour},${colour}),${picture}`);
  setStyle(box, style.set('background-color', hexOf([red, green, blue, 1])));
}

/** Call this while the element still has its position. */
export function flattenLayer(element: Element, measure: Measure): void {
  const box = parentOf(element);
  if (!box || !isPositioned(styleOf(element))) return;
  if (measure.isEmpty(element)) mergeTint(element, box);
  const isPicture = (part: Element): boolean =>
    !measure.letters(part) && (!measure.isEmpty(part) || backgroundIn(styleOf(part)).includes('url('));
  if (isPicture(element)) layered.add(box);
  else if (!layered.has(box) && box.children.filter(isTag).slice(0, 20).some(isPicture)) layered.add(element);
}

/** For a box that is about to lose its background picture. */
export function rememberPicture(box: Element): void {
  if (backgroundIn(styleOf(box)).includes('url(')) layered.add(box);
}

/** Such text had a picture behind it on the page, whatever colour is behind it now. */
export function layOverPicture(element: Element): boolean {
  return Boolean(closest(element, (outer) => layered.has(outer)));
}
