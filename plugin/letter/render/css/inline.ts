import type { Element } from 'domhandler';
import juice from 'juice';
import type { Root } from 'postcss';
import safeParse from 'postcss-safe-parser';
import { elementsIn } from '../dom.js';
import type { Mail } from '../layout.js';
import { resolveUrls } from './collect.js';
import type { Match } from './match.js';
import { type Declaration, declarationsOf } from './rules.js';
import { isPlain, isValid } from './values.js';

const RULES_ATTRIBUTE = 'data-pagepost-rules';
/** Weight that does nothing in a mail. */
const USELESS =
  /^(-(webkit|moz|ms|o)-(?!text-size|background-clip)|transition|animation|cursor|user-select|will-change|scroll-|pointer-events|content$|behavior)/;

/** Returns a filter that keeps the declarations which are sound and of use. */
export function declarationFilter(everything: Declaration[]): (declaration: Declaration) => boolean {
  const used = new Set(everything.flatMap(({ value }) => value.match(/--[\p{L}\p{N}_-]+/gu) ?? []));
  const verdicts = new Map<string, boolean>();
  return ({ property, value }) => {
    if (USELESS.test(property) || !isPlain(property, value)) return false;
    if (property.startsWith('--')) return used.has(property) && value !== '';
    const key = `${property}:${value}`;
    if (!verdicts.has(key)) verdicts.set(key, /var\(/i.test(value) || isValid(property, value));
    return verdicts.get(key) === true;
  };
}

export function readStyle(style: string, pageUrl: string): Declaration[] {
  const declarations = declarationsOf(safeParse(style, { map: false }) as Root);
  return declarations.map((found) => ({ ...found, value: resolveUrls(found.value, pageUrl) }));
}

/** The declarations in each element's own `style` attribute. */
export function readStyleAttributes({ html }: Mail, pageUrl: string): Map<Element, Declaration[]> {
  const styled = [html, ...elementsIn(html)].filter((element) => element.attribs.style !== undefined);
  return new Map(styled.map((element) => [element, readStyle(element.attribs.style ?? '', pageUrl)]));
}

function cssText(declarations: Declaration[]): string {
  return declarations
    .map(({ property, value, important }) => `${property}:${value}${important ? ' !important' : ''}`)
    .join(';');
}

/**
 * Has juice merge the rules into `style` attributes. It never sees a real selector, since it drops some, misjudges
 * others and loops for ever on a few: each rule picks its elements by number, and comes in the cascade's order.
 */
export function inline({ $ }: Mail, matches: Match[], attributes: Map<Element, Declaration[]>): void {
  for (const [element, declarations] of attributes) {
    if (declarations.length) element.attribs.style = cssText(declarations);
    else delete element.attribs.style;
  }
  const css = matches.map(({ rule, elements }, number) => {
    for (const { attribs } of elements) attribs[RULES_ATTRIBUTE] = `${attribs[RULES_ATTRIBUTE] ?? ''} r${number}`;
    return `[${RULES_ATTRIBUTE}~="r${number}"]{${cssText(rule.declarations)}}`;
  });
  juice.inlineDocument($, css.join('\n'), { resolveCSSVariables: false });
  for (const { attribs } of matches.flatMap((match) => match.elements)) delete attribs[RULES_ATTRIBUTE];
}
