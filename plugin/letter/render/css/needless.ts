// Which inline declarations change nothing in a mail client.

import type { Element } from 'domhandler';
import type { Style } from '../style.js';

/** Anything else is unknown to the main clients, or has no meaning in a mail. */
export const USEFUL =
  /^(color|background(-(color|image|position|repeat|size))?|border(?!-image).*|(margin|padding)(-(top|right|bottom|left))?|font(-(family|size|style|weight|variant))?|text-(align|decoration(-\w+)?|indent|transform|shadow)|line-height|(letter|word)-spacing|white-space|word-(break|wrap)|overflow(-(wrap|x|y))?|vertical-align|(min-|max-)?(width|height)|display|float|clear|list-style(-(type|position))?|direction|unicode-bidi|table-layout|caption-side|box-(sizing|shadow)|opacity|mso-(hide|line-height-rule|table-[lr]space|padding-alt)|-webkit-text-size-adjust)$/;

/** The properties that are inherited, with the value that holds until one is set. */
export const INHERITED: ReadonlyMap<string, string> = new Map(
  Object.entries({
    color: '',
    'font-family': '',
    'font-size': '',
    'font-style': 'normal',
    'font-variant': 'normal',
    'font-weight': '400',
    'letter-spacing': 'normal',
    'line-height': '',
    'overflow-wrap': 'normal',
    'text-align': '',
    'text-indent': '0',
    'text-shadow': 'none',
    'text-transform': 'none',
    'white-space': 'normal',
    'word-break': 'normal',
    'word-spacing': 'normal',
    'word-wrap': 'normal',
    '-webkit-text-size-adjust': '',
  }),
);

/** The tags to which a client gives a value of its own, so that setting the usual value does change something. */
const CLIENT_STYLES: [property: RegExp, tag: RegExp][] = [
  [/^color/, /^(a|hr|font)$/],
  [/^font-family/, /^(pre|code|kbd|samp|tt|font)$/],
  [/^font-size/, /^(h\d|small|big|su[bp]|pre|code|kbd|samp|tt|font|rt)$/],
  [/^font-style/, /^(i|em|cite|dfn|var)$/],
  [/^font-weight/, /^(h\d|b|strong|th)$/],
  [/^text-align/, /^(th|caption|center)$/],
  [/^text-decoration/, /^(a|u|s|ins|del|strike|abbr)$/],
  [/^white-space/, /^pre$/],
  [/^margin/, /^(body|p|h\d|[uod]l|dd|blockquote|pre|hr|table)$/],
  [/^padding/, /^([uo]l|t[dh])$/],
  [/^border/, /^(hr|img|table|t[dh])$/],
  [/^vertical-align/, /^(su[bp]|t[dhr]|tbody|thead|tfoot)$/],
  // Roundcube styles a quotation as a part of a reply.
  [/^(color|background|border)/, /^blockquote$/],
  // Outlook does not carry text styles into a table.
  [/^(color|font|line-height|text-align)/, /^(table|t[dh])$/],
];

const USUAL: [property: RegExp, value: RegExp][] = [
  [/^(margin|padding|min-width|min-height|border(-\w+-\w+)?-radius)/, /^0( 0)*$/],
  [/^(float|clear|max-width|max-height|box-shadow|background-image|text-decoration(-line)?)$/, /^none$/],
  [/^background(-color)?$/, /^(none|transparent|0 0|rgba\(.*, 0\))$/],
  [/^(width|height)$/, /^auto$/],
  [/^overflow(-[xy])?$/, /^visible$/],
  [/^vertical-align$/, /^baseline$/],
  [/^opacity$/, /^1$/],
  [/^unicode-bidi$/, /^normal$/],
];

/** Equal for two ways of writing one value. */
export function comparable(property: string, value: string): string {
  const plain = value.toLowerCase().replace(/(?<![\d.#\w])0+(\.0+)?(px|pt|em|in|cm|%)/g, '0');
  return property === 'font-weight' ? plain.replace('normal', '400').replace(/^bold$/, '700') : plain;
}

export function isStyledByClient({ name, attribs }: Element, property: string): boolean {
  if (property === 'text-align' && (attribs.align || attribs.dir)) return true;
  return CLIENT_STYLES.some(([properties, tags]) => properties.test(property) && tags.test(name));
}

const isLine = (property: string): boolean => /^border(?!.*(radius|collapse|spacing))/.test(property);

function drawsBorder(style: Style): boolean {
  const lines = [...style].filter(([property]) => isLine(property));
  const hasStyle = lines.some(([, value]) => /solid|dashed|dotted|double|groove|ridge|inset|outset/.test(value));
  const widths = lines.filter(([property]) => !/-(color|style)$/.test(property));
  return (
    hasStyle &&
    !(widths.length && widths.every(([name, value]) => /^(0|none)( [^\d.]|$)/.test(comparable(name, value))))
  );
}

/** Whether another declaration of the same kind is there to be overridden, or to override this one. */
function relativesOf(style: Style, property: string): { hasEarlier: boolean; isOverridden: boolean } {
  const names = [...style.keys()];
  const at = names.indexOf(property);
  const family = property.replace(/(?<=\w)-.*/, '');
  return {
    hasEarlier: names.slice(0, at).some((name) => name === family || name.startsWith(`${property}-`)),
    isOverridden: /^(margin|padding|background|font)-/.test(property) && names.includes(family, at),
  };
}

/** `inherited` has the values that hold around the element, as `comparable` gives them. */
export function isNeedless(
  element: Element,
  style: Style,
  property: string,
  inherited: ReadonlyMap<string, string>,
): boolean {
  const value = comparable(property, style.get(property) ?? '');
  const { hasEarlier, isOverridden } = relativesOf(style, property);
  if (!USEFUL.test(property) || isOverridden) return true;
  if (property === 'box-sizing')
    return (
      value !== 'border-box' ||
      !/(^|;)((max-)?(width|height)|display;.*padding|padding.*;display)/.test([...style.keys()].join(';'))
    );
  if (property === 'display')
    return (
      value === (element.name === 'div' || element.name === 'p' ? 'block' : element.name === 'span' ? 'inline' : '')
    );
  if (hasEarlier && !isLine(property)) return false;
  if (isStyledByClient(element, property)) return false;
  if (isLine(property)) return !drawsBorder(style);
  // A box keeps its text's colour with its background, since dark mode may change what is around it.
  if (property === 'color' && (style.has('background') || style.has('background-color'))) return false;
  if (INHERITED.has(property))
    return value === 'inherit' || (value === inherited.get(property) && !/\d(em|%|ex)$|er$/.test(value));
  if (property === 'font')
    return value === 'inherit' && !isStyledByClient(element, 'font-size') && !/^(b|strong|i|em)$/.test(element.name);
  if (element.attribs.bgcolor || element.attribs[property] || (property === 'float' && element.attribs.align))
    return false;
  return (
    /^(initial|unset)$/.test(value) ||
    USUAL.some(([properties, values]) => properties.test(property) && values.test(value))
  );
}
