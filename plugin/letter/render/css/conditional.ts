import type { Element } from 'domhandler';
import { addClass, textIn } from '../dom.js';
import { changeSides, isColumnShare, pixels, type Style, styleText } from '../style.js';
import type { Compute } from './compute.js';
import type { Match } from './match.js';
import { USEFUL } from './needless.js';
import type { Declaration } from './rules.js';

/** A rule that cannot be inlined, because it holds only at some widths, in dark mode or under the pointer. */
export interface KeptRule {
  media: string | undefined;
  hover: boolean;
  declarations: string;
  elements: Element[];
}

/** Gmail drops a `<style>` of 16 kB or more. */
const STYLE_BUDGET = 15_000;
const WIDEST_FIXED = 200;
const WIDEST_INDENT = 96;
const LONGEST_LABEL = 30;

export function isConditional({ rule, pseudo }: Match): boolean {
  return rule.media !== undefined || pseudo === 'hover';
}

/** A dark theme that works by changing variables cannot be carried over, and half of one would be unreadable. */
export function withoutVariableThemes(matches: Match[]): Match[] {
  const isDark = ({ rule }: Match): boolean => rule.media?.includes('dark') ?? false;
  const setsVariables = ({ rule }: Match): boolean =>
    rule.declarations.some(({ property }) => property.startsWith('--'));
  return matches.some((match) => isDark(match) && setsVariables(match))
    ? matches.filter((match) => !isDark(match))
    : matches;
}

/** A rule that was written for a whole phone's width has less room inside the mail's column. */
function forMail(style: Style, element: Element): [string, string][] {
  const { name, attribs } = element;
  const display = style.get('display');
  if (display) style.set('display', display.replace(/flex|grid/, 'block'));
  if ((pixels(style.get('width')) ?? 0) > WIDEST_FIXED) style.set('width', display === 'block' ? 'auto' : '100%');
  // Columns of text stand below each other, so each has the whole line.
  const isShare = isColumnShare(style.get('width')) && !/^t[dh]$/.test(name);
  if (isShare && textIn(element).replace(/\s/g, '').length > LONGEST_LABEL) style.delete('width');
  // The room that a wider window leaves for a sidebar.
  for (const box of ['margin', 'padding'] as const)
    changeSides(style, box, (value, side) =>
      /left|right/.test(side) && (pixels(value) ?? 0) > WIDEST_INDENT ? '0' : value,
    );
  // An image that the column narrows would keep this height, and be squashed.
  if (name === 'img' && pixels(style.get('height'))) style.delete('height');
  // The page's own box-sizing is dropped from an element that has no width inline.
  if (style.get('width')?.endsWith('%') && /(^|;)padding/.test(`${attribs.style};${styleText(style)}`))
    style.set('box-sizing', 'border-box');
  return [...style]
    .filter(([property]) => USEFUL.test(property))
    .map(([property, value]) => [property, `${value}!important`]);
}

/**
 * To beat an inline style, a kept rule has to be `!important`. So it is kept only for the elements and properties
 * where it would have won on the page.
 */
export function keptRules(
  matches: Match[],
  attributes: Map<Element, Declaration[]>,
  computers: Map<Element, Compute>,
): KeptRule[] {
  const stronger = new Map<Element, Set<string>>();
  const outrank = (element: Element, declarations: Declaration[]): void => {
    const properties = stronger.get(element) ?? new Set();
    for (const { property } of declarations) properties.add(property);
    stronger.set(element, properties);
  };
  for (const [element, declarations] of attributes) outrank(element, declarations);

  const kept: KeptRule[] = [];
  for (const match of matches.toReversed()) {
    const { rule, elements, pseudo } = match;
    if (!isConditional(match)) {
      for (const element of elements) outrank(element, rule.declarations);
      continue;
    }
    const byText = new Map<string, KeptRule>();
    for (const element of elements) {
      const winning = rule.declarations.filter(
        ({ property, important }) => important || !stronger.get(element)?.has(property),
      );
      const style = computers.get(element)?.(winning.map(({ property, value }) => [property, value])) ?? [];
      const declarations = styleText(forMail(new Map(style), element));
      if (!declarations) continue;
      const same = byText.get(declarations) ?? {
        media: rule.media,
        hover: pseudo === 'hover',
        declarations,
        elements: [],
      };
      same.elements.push(element);
      byText.set(declarations, same);
    }
    kept.push(...byText.values());
  }
  return kept.reverse();
}

/** The text of the `<style>` element. Each rule gets a class of its own, the one kind of selector that all clients read. */
export function writeKeptRules(rules: KeptRule[], present: Set<Element>): { css: string; complete: boolean } {
  let css = '';
  for (const [number, { media, hover, declarations, elements }] of rules.entries()) {
    const remaining = elements.filter((element) => present.has(element));
    if (!remaining.length) continue;
    const rule = `.pp${number}${hover ? ':hover' : ''}{${declarations}}`;
    const text = media ? `@media ${media}{${rule}}\n` : `${rule}\n`;
    if (Buffer.byteLength(css + text) > STYLE_BUDGET) return { css, complete: false };
    css += text;
    for (const element of remaining) addClass(element, `pp${number}`);
  }
  return { css, complete: true };
}
