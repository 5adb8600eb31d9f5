import type { Element } from 'domhandler';
import { ANCESTOR } from '../../../host/host.js';
import { elementsIn } from '../dom.js';
import type { Mail } from '../layout.js';
import { computeStyles } from './compute.js';
import { isConditional, type KeptRule, keptRules, withoutVariableThemes } from './conditional.js';
import { countersIn } from './counters.js';
import { materialise, numberedIn } from './generated.js';
import { declarationFilter, inline, readStyle, readStyleAttributes } from './inline.js';
import { type Match, matchRules } from './match.js';
import type { Declaration, Rule } from './rules.js';

/** What a site may set on the elements around its pages. Their margins, widths and layout are about the site's window. */
const PAGE_WIDE = /^(--|font|color$|background(-color|-image)?$|line-height$|letter-spacing$|text-align$|direction$)/;

const isPageWide = ({ property }: Declaration): boolean => PAGE_WIDE.test(property);

function limitPageWide(matches: Match[], around: Set<Element>): Match[] {
  return matches.flatMap((match) => {
    const outer = match.elements.filter((element) => around.has(element));
    if (match.rule.own || !outer.length) return match;
    return [
      { ...match, elements: outer, rule: { ...match.rule, declarations: match.rule.declarations.filter(isPageWide) } },
      { ...match, elements: match.elements.filter((element) => !around.has(element)) },
    ];
  });
}

/** What could not be written into `style` attributes. */
export interface Leftovers {
  /** The rules that have to stay in a `<style>`. */
  kept: KeptRule[];
  numbered: Element[];
}

/** Writes the stylesheets into `style` attributes. */
export function applyStyles(mail: Mail, rules: Rule[], pageUrl: string): Leftovers {
  const ancestors = elementsIn(mail.body).filter(({ attribs }) => ANCESTOR in attribs);
  const around = new Set([mail.html, mail.body, ...ancestors]);
  const attributes = readStyleAttributes(mail, pageUrl);
  for (const element of ancestors) attributes.set(element, attributes.get(element)?.filter(isPageWide) ?? []);
  for (const [element, style] of mail.pageStyles) {
    const declarations = readStyle(style, pageUrl).filter(isPageWide);
    attributes.set(element, [...(attributes.get(element) ?? []), ...declarations]);
  }
  const matching = withoutVariableThemes(matchRules(mail, rules));
  const counters = countersIn(mail.html, matching, attributes);
  const found = limitPageWide(materialise(matching, counters), around);

  const isUseful = declarationFilter([...found.map((match) => match.rule.declarations), ...attributes.values()].flat());
  for (const [element, declarations] of attributes) attributes.set(element, declarations.filter(isUseful));
  const matches = found
    .map((match) => ({ ...match, rule: { ...match.rule, declarations: match.rule.declarations.filter(isUseful) } }))
    .filter(({ rule, elements }) => rule.declarations.length && elements.length);

  inline(
    mail,
    matches.filter((match) => !isConditional(match)),
    attributes,
  );
  return { kept: keptRules(matches, attributes, computeStyles(mail.html)), numbered: numberedIn(matching, counters) };
}
