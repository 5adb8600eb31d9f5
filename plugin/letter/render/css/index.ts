import type { Element } from 'domhandler';
import type { Root } from 'postcss';
import type { Mail } from '../layout.js';
import { computeStyles } from './compute.js';
import { isConditional, type KeptRule, keptRules, withoutVariableThemes } from './conditional.js';
import { materialise, numberedIn } from './generated.js';
import { declarationFilter, inline, readStyleAttributes } from './inline.js';
import { type Match, matchRules } from './match.js';
import { flatten } from './rules.js';

/** What a site's `html` and `body` rules may set. Their margins, widths and layout are about the site's window. */
const PAGE_WIDE = /^(--|font|color$|background(-color)?$|line-height$|letter-spacing$|text-align$|direction$)/;

function limitPageWide(matches: Match[], { html, body }: Mail): Match[] {
  return matches.flatMap((match) => {
    const roots = match.elements.filter((element) => element === html || element === body);
    if (match.rule.own || !roots.length) return match;
    const declarations = match.rule.declarations.filter(({ property }) => PAGE_WIDE.test(property));
    return [
      { ...match, elements: roots, rule: { ...match.rule, declarations } },
      { ...match, elements: match.elements.filter((element) => !roots.includes(element)) },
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
export function applyStyles(mail: Mail, sheets: { own: Root[]; site: Root[] }, pageUrl: string): Leftovers {
  const rules = [...flatten(sheets.own, true), ...flatten(sheets.site, false)];
  const attributes = readStyleAttributes(mail, pageUrl);
  const matching = withoutVariableThemes(matchRules(mail, rules));
  const found = limitPageWide(materialise(matching), mail);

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
  return { kept: keptRules(matches, attributes, computeStyles(mail.html)), numbered: numberedIn(matching) };
}
