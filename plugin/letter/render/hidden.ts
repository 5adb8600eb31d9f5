import type { Element } from 'domhandler';
import type { KeptRule } from './css/conditional.js';
import { classesOf, closest, elementsIn, hasWords, rewrite, textIn } from './dom.js';
import type { Inventory } from './inventory.js';
import type { Mail } from './layout.js';
import { Measure } from './measure.js';
import { type Style, setStyle, styleOf } from './style.js';
import { PANEL } from './unfold.js';

const HIDING = ['display', 'visibility', 'opacity', 'height', 'max-height', 'overflow', 'position', 'transform'];
/** A script fades these in as the reader scrolls. */
const FADES_IN = /fade|reveal|animat|^wow$/i;

/** Any other clip only gives a box a shape. */
const CLIPS_ALL =
  /rect\(([01](px)?[ ,]*){4}\)|inset\([^)]*\b(50|100)%|circle\(0[a-z%]*[ )]|polygon\((0(px|%)?[ ,]*)+\)/;

const isZero = (value: string | undefined): boolean => /^0*\.?0+[a-z%]*$/.test(value ?? '');

function isOffScreen(style: Style): boolean {
  const isFar = (length: string): boolean => Number.parseFloat(length) <= (/r?em$/.test(length) ? -6 : -100);
  const shifts = /translate[XY3d]*\(([^)]*)\)/.exec(style.get('transform') ?? '')?.[1]?.split(',') ?? [];
  const offsets = ['left', 'right', 'top', ...(style.get('position') === 'fixed' ? ['bottom'] : [])].map(
    (side) => style.get(side) ?? '',
  );
  const isClipped = CLIPS_ALL.test(`${style.get('clip')};${style.get('clip-path')}`) || style.get('width') === '1px';
  return (
    /^(absolute|fixed)$/.test(style.get('position') ?? '') &&
    (isClipped || [...offsets, ...shifts].some(isFar) || offsets.some((length) => /^-9\d%$/.test(length)))
  );
}

function isHidden(style: Style): boolean {
  const isClosed =
    /hidden|clip/.test(style.get('overflow') ?? '') && ['height', 'max-height'].some((name) => isZero(style.get(name)));
  const hasRoom = style.has('padding-bottom') || style.has('padding-top');
  return (
    style.get('display') === 'none' ||
    style.get('visibility') === 'hidden' ||
    isZero(style.get('opacity')) ||
    (isClosed && !hasRoom) ||
    isOffScreen(style)
  );
}

/** A drawer that slides open sideways. A cell, or an item that grows, gets its width from what is around it. */
function isShutSideways({ name }: Element, style: Style): boolean {
  const isWidened = /^t[dh]$/.test(name) || ['min-width', 'flex', 'flex-grow'].some((property) => style.has(property));
  const clips = /hidden|clip/.test(`${style.get('overflow')} ${style.get('overflow-x')}`);
  return clips && !isWidened && ['width', 'max-width'].some((property) => isZero(style.get(property)));
}

/** "Skip to content", which shows only while it has the focus. */
function isSkipLink({ name, attribs }: Element, style: Style): boolean {
  return (
    name === 'a' &&
    /^#./.test(attribs.href?.replace(/^[^#]*/, '') ?? '') &&
    /absolute|fixed/.test(style.get('position') ?? '')
  );
}

/** Page builders and scroll libraries keep an element's entrance in a data attribute. */
function hasAnimationSetting({ attribs }: Element): boolean {
  return Object.entries(attribs).some(
    ([name, value]) =>
      /^data-(aos$|sal$|animat|reveal)/.test(name) || (name.startsWith('data-') && /animation":/.test(value)),
  );
}

/** The words of a switch that is drawn in their place. */
function isReplacedLabel({ name }: Element, style: Style): boolean {
  return name === 'label' && Number.parseFloat(style.get('text-indent') ?? '') <= -999;
}

function reveal(element: Element, measure: Measure): void {
  const style = styleOf(element);
  const fadesIn = hasAnimationSetting(element) || classesOf(element).some((name) => FADES_IN.test(name));
  // A page whose title or main text is see-through waits for a script to show it.
  const isMain = (): boolean =>
    (measure.holdsMost(element) && measure.letters(element) > 500) ||
    [element, ...elementsIn(element)].some(({ name }) => name === 'h1') ||
    Boolean(closest(element, (outer) => classesOf(outer).includes('use-motion')));
  const isUnseen = isZero(style.get('opacity')) || style.get('visibility') === 'hidden';
  if (fadesIn || (isUnseen && isMain())) {
    style.delete('opacity');
    style.delete('visibility');
  }
  if (PANEL in element.attribs && isHidden(style)) for (const property of HIDING) style.delete(property);
  if (PANEL in element.attribs && isShutSideways(element, style))
    for (const property of ['width', 'max-width']) style.delete(property);
  setStyle(element, style);
}

/** The text part skips what is `aria-hidden`. That suits an icon, which may be one word in an icon font, but no phrase. */
function keepPhrase(element: Element): void {
  if (element.attribs['aria-hidden'] !== 'true') return;
  if (textIn(element).split(/\s+/).filter(hasWords).length > 1) delete element.attribs['aria-hidden'];
}

/** A bar or a menu that stays in the window while the page scrolls. */
function isPinnedMenu(element: Element, style: Style, measure: Measure): boolean {
  if (!/^(fixed|sticky)$/.test(style.get('position') ?? '') || measure.holdsMost(element)) return false;
  if (closest(element, ({ name }) => name === 'article' || name === 'table')) return false;
  return /^(nav|aside)$/.test(element.name) || measure.isMostlyLinks(element) || !measure.letters(element);
}

/** A pattern that lies behind the whole of a box would become a large blank picture above that box's text. */
function isBackdrop(element: Element, style: Style): boolean {
  if (element.name !== 'svg' || !/^(absolute|fixed)$/.test(style.get('position') ?? '')) return false;
  const fills = ['width', 'height'].every((side) => (style.get(side) ?? element.attribs[side]) === '100%');
  return fills && elementsIn(element).some(({ name }) => name === 'pattern') && !hasWords(textIn(element));
}

/** Removes what the page hides, which would otherwise turn up in the text part and in Outlook. */
export function removeHidden({ content }: Mail, kept: KeptRule[], inventory: Inventory): void {
  const sometimesShown = new Set(
    kept
      .filter((rule) => !rule.hover && /(^|;)display:(?!none)/.test(rule.declarations))
      .flatMap((rule) => rule.elements),
  );
  for (const part of content) {
    const measure = new Measure(part);
    rewrite(part, (element) => {
      reveal(element, measure);
      const style = styleOf(element);
      const isShownLater = sometimesShown.has(element) && style.get('display') === 'none';
      const isGone =
        (isHidden(style) && !isShownLater) ||
        isShutSideways(element, style) ||
        isReplacedLabel(element, style) ||
        isSkipLink(element, style) ||
        isBackdrop(element, style) ||
        isPinnedMenu(element, style, measure);
      if (isGone) return inventory.leaveOut(element);
      keepPhrase(element);
      return undefined;
    });
  }
}
