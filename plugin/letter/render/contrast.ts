// Keeps text readable where a page's colours meet Pagepost's own, in light and in dark mode.

import { type AnyNode, type Element, isTag, isText } from 'domhandler';
import { type Colour, colourIn, contrastOf, hexOf, isDark, over, parseColour } from './css/colour.js';
import type { KeptRule } from './css/conditional.js';
import { hasWords } from './dom.js';
import { layOverPicture } from './layers.js';
import type { Mail } from './layout.js';
import { changeStyle, parseStyle, type Style, styleOf } from './style.js';

const WHITE: Colour = [255, 255, 255, 1];
const BLACK: Colour = [0, 0, 0, 1];
/** Stands behind light text where a client shows no background image. */
const BEHIND_IMAGE: Colour = [51, 51, 51, 1];
/** The colours of text in templates/mail/look.css. */
const OWN_COLOURS = new Set(['#1f2933', '#0b5cad', '#616e7c']);
/** Our own colours must read well. A page's are its author's choice, until they can hardly be seen. */
const LEAST_CONTRAST = { own: 4.5, darkMode: 3, page: 2 };

interface Paint {
  text: Colour;
  background: Colour;
  /** The nearest element around that has a background image and no colour behind it. */
  pictured: Element | undefined;
}

function backgroundOf({ attribs }: Element, style: Style): Colour | undefined {
  const declared = [...style].filter(([property]) => /^background(-color|-image)?$/.test(property)).reverse();
  const values = [...declared.map(([, value]) => value), attribs.bgcolor?.replace(/^[\da-f]{6}$/i, '#$&') ?? ''];
  return values.map(colourIn).find(Boolean);
}

function paintOf(element: Element, style: Style, inherited: Paint): Paint {
  const own = backgroundOf(element, style);
  const hasImage = `${style.get('background')}${style.get('background-image')}`.includes('url(');
  const declared = style.get('color') ?? (element.name === 'font' ? element.attribs.color : undefined);
  return {
    text: (declared && parseColour(declared)) || inherited.text,
    background: own ? over(own, inherited.background) : inherited.background,
    pictured: own?.[3] === 1 ? undefined : hasImage ? element : inherited.pictured,
  };
}

/** Lightens or darkens a colour until it reads well, so that a link stays blue. */
function readable({ text, background }: Paint): Colour {
  const [red, green, blue] = isDark(background) ? WHITE : BLACK;
  const steps = [0.2, 0.4, 0.6, 0.8, 1].map((share) => over([red, green, blue, share], over(text, background)));
  return steps.find((colour) => contrastOf(colour, background) >= 7) ?? [red, green, blue, 1];
}

const wordsOf = (element: Element): AnyNode[] =>
  element.children.filter((child) => isText(child) && hasWords(child.data));

/** `check` sees each element that has words of its own, and may give them other colours. */
function visitText(
  body: Element,
  styleFor: (element: Element) => Style,
  check: (element: Element, paint: Paint) => Paint,
): void {
  function visit(element: Element, inherited: Paint): void {
    const paint = paintOf(element, styleFor(element), inherited);
    const checked = wordsOf(element).length ? check(element, paint) : paint;
    for (const child of element.children) if (isTag(child)) visit(child, checked);
  }
  visit(body, { text: BLACK, background: WHITE, pictured: undefined });
}

/** Gives the text that the page itself makes invisible, which is left so. */
export function keepReadable({ body }: Mail): AnyNode[] {
  const invisible: AnyNode[] = [];
  visitText(body, styleOf, (element, paint) => {
    const contrast = contrastOf(paint.text, paint.background);
    if (contrast >= LEAST_CONTRAST[OWN_COLOURS.has(hexOf(paint.text)) ? 'own' : 'page']) return paint;
    if (paint.pictured && !isDark(paint.text)) {
      changeStyle(paint.pictured, { 'background-color': hexOf(BEHIND_IMAGE) });
      return { ...paint, background: BEHIND_IMAGE };
    }
    if (paint.text[3] === 1 && hexOf(paint.text) === hexOf(paint.background) && !layOverPicture(element)) {
      invisible.push(...wordsOf(element));
      return paint;
    }
    const text = readable(paint);
    changeStyle(element, { color: hexOf(text) });
    return { ...paint, text };
  });
  return invisible;
}

const isForDarkMode = ({ media, hover }: KeptRule): boolean => !hover && Boolean(media?.includes('dark'));

/** The rules that mend what the page's rules for dark mode would leave unreadable. */
export function darkModeRepairs({ body }: Mail, kept: KeptRule[]): KeptRule[] {
  const dark = new Map<Element, string>();
  for (const { declarations, elements } of kept.filter(isForDarkMode)) {
    for (const element of elements)
      dark.set(element, `${dark.get(element) ?? ''};${declarations.replaceAll('!important', '')}`);
  }
  if (!dark.size) return [];
  const repairs = new Map<string, KeptRule>();
  const inDarkMode = (element: Element): Style => parseStyle([element.attribs.style, dark.get(element)].join(';'));
  visitText(body, inDarkMode, (element, paint) => {
    const least = LEAST_CONTRAST[OWN_COLOURS.has(hexOf(paint.text)) ? 'own' : 'darkMode'];
    if (contrastOf(paint.text, paint.background) >= least) return paint;
    const text = readable(paint);
    const declarations = `color:${hexOf(text)}!important`;
    const rule = repairs.get(declarations) ?? {
      media: '(prefers-color-scheme:dark)',
      hover: false,
      declarations,
      elements: [],
    };
    repairs.set(declarations, rule);
    rule.elements.push(element);
    return { ...paint, text };
  });
  return [...repairs.values()];
}

/** A client that is told `light dark` leaves the colours to the mail. */
export function colourSchemeOf({ body }: Mail, kept: KeptRule[]): string {
  return kept.some(isForDarkMode) || isDark(backgroundOf(body, styleOf(body)) ?? WHITE) ? 'light dark' : 'light';
}
