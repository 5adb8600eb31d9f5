import { type Element, isTag } from 'domhandler';
import { COLUMN_WIDTH } from '../dom.js';
import { pixels, type Style, setStyle, styleOf } from '../style.js';
import { physical } from './logical.js';
import { isPlain, lower, substitute, type Variables } from './values.js';

/** Turns declarations into ones that a mail client understands, as they come out on one element. */
export type Compute = (declarations: Iterable<[string, string]>) => Style;

function variablesOf(style: Style, inherited: Variables): Variables {
  if (![...style.keys()].some((property) => property.startsWith('--'))) return inherited;
  const resolved = new Map<string, string | undefined>();
  return function variable(name) {
    const declared = style.get(name);
    if (declared === undefined || declared === 'inherit') return inherited(name);
    if (!resolved.has(name)) {
      // Marked as unset first, so that a variable that needs itself comes out unset.
      resolved.set(name, undefined);
      if (declared !== 'initial') resolved.set(name, substitute(declared, variable));
    }
    return resolved.get(name);
  };
}

/** Resolves variables, and lowers units, colours and logical properties, in every inline style. */
export function computeStyles(html: Element): Map<Element, Compute> {
  const computers = new Map<Element, Compute>();
  const rootStyle = styleOf(html);
  const rootSize = substitute(
    rootStyle.get('font-size') ?? '',
    variablesOf(rootStyle, () => undefined),
  );
  const rootFontSize = pixels(lower(rootSize ?? '', 16, COLUMN_WIDTH), 16) || 16;
  const lowered = new Map<string, string>();

  function visit(element: Element, inherited: Variables, inheritedDirection: string): void {
    const style = styleOf(element);
    const variables = variablesOf(style, inherited);
    const direction = style.get('direction') ?? element.attribs.dir ?? inheritedDirection;

    const compute: Compute = (declarations) => {
      const computed: Style = new Map();
      for (const [property, declared] of declarations) {
        const value = property.startsWith('--') ? undefined : substitute(declared, variables)?.trim();
        if (!value || !isPlain(property, value)) continue;
        // Only now can it be seen whether a variable gave a colour in the form that its place needs.
        if (declared.includes('var(') && /^(rgb|hsl)a?\(\s*#/i.test(value)) continue;
        if (!lowered.has(value)) lowered.set(value, lower(value, rootFontSize, COLUMN_WIDTH).replaceAll('"', "'"));
        for (const [name, result] of physical(property, lowered.get(value) ?? value, direction === 'rtl')) {
          computed.delete(name);
          computed.set(name, result);
        }
      }
      return computed;
    };
    computers.set(element, compute);
    setStyle(element, compute(style));
    for (const child of element.children) if (isTag(child)) visit(child, variables, direction);
  }

  visit(html, () => undefined, 'ltr');
  return computers;
}
