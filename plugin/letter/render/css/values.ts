import { calc } from '@csstools/css-calc';
import { lexer } from 'css-tree';
import valueParser, { type FunctionNode } from 'postcss-value-parser';
import { hexOf, parseColour } from './colour.js';

export type Variables = (name: string) => string | undefined;

const COLOUR_FUNCTION = /^(rgba?|hsla?|hwb|(ok)?lab|(ok)?lch|color|color-mix)$/i;
/** Variables that each use the next one twice would otherwise grow without end. */
const LONGEST_VALUE = 2000;

/** Replaces each outermost function for which `replace` gives text. */
function replaceFunctions(value: string, replace: (node: FunctionNode) => string | undefined): string {
  if (!value.includes('(')) return value;
  return valueParser.stringify(valueParser(value).nodes, (node) =>
    node.type === 'function' ? replace(node) : undefined,
  );
}

/** A function's first argument, and all that follows the comma. */
function splitArguments({ nodes }: FunctionNode): [string, string | undefined] {
  const comma = nodes.findIndex((node) => node.type === 'div' && node.value === ',');
  if (comma < 0) return [valueParser.stringify(nodes).trim(), undefined];
  return [valueParser.stringify(nodes.slice(0, comma)).trim(), valueParser.stringify(nodes.slice(comma + 1)).trim()];
}

/** `value` with no `var()` left, or nothing if it needs a variable that is not set. */
export function substitute(value: string, variables: Variables): string | undefined {
  if (!/var\(/i.test(value)) return value;
  let complete = true;
  const result = replaceFunctions(value, (node) => {
    if (node.value.toLowerCase() !== 'var') return undefined;
    const [name, fallback] = splitArguments(node);
    const found = variables(name) ?? (fallback === undefined ? undefined : substitute(fallback, variables));
    complete &&= found !== undefined;
    return found ?? '';
  });
  return complete && result.length <= LONGEST_VALUE ? result : undefined;
}

/** Hex where it can be, since Outlook ignores other forms and Gmail drops a style with `rgb(0 0 0)` in it. */
function plainColour(text: string): string | undefined {
  const colour = parseColour(text);
  return colour && (colour[3] === 1 ? hexOf(colour) : `rgba(${colour.join(', ')})`);
}

function lowerColours(value: string): string {
  const light = replaceFunctions(value, (node) =>
    /^light-dark$/i.test(node.value) ? splitArguments(node)[0] : undefined,
  );
  const lowered = replaceFunctions(light, (node) => {
    if (node.value.toLowerCase() === 'url') return valueParser.stringify(node);
    return COLOUR_FUNCTION.test(node.value) ? plainColour(valueParser.stringify(node)) : undefined;
  });
  return lowered.replace(/(?<=^|[\s,])#(?:[\da-f]{8}|[\da-f]{4})\b/gi, (hex) => plainColour(hex) ?? hex);
}

/** Lengths that depend on the root or the window become pixels: the mail has neither of its own. */
function lowerLengths(value: string, rootFontSize: number, columnWidth: number): string {
  const parsed = valueParser(value).walk((node) => {
    if (node.type === 'function' && node.value.toLowerCase() === 'url') return false;
    const length = node.type === 'word' && valueParser.unit(node.value);
    const scale = length && { rem: rootFontSize, vw: columnWidth / 100 }[length.unit.toLowerCase()];
    if (length && scale) node.value = `${Number((Number(length.number) * scale).toFixed(2))}px`;
    return undefined;
  });
  return /\b(calc|min|max|clamp)\(/i.test(value) ? calc(parsed.toString(), { precision: 2 }) : parsed.toString();
}

export function lower(value: string, rootFontSize: number, columnWidth: number): string {
  return lowerColours(/rem\b|vw\b|\(/i.test(value) ? lowerLengths(value, rootFontSize, columnWidth) : value);
}

/** Whether the text is safe to hand to juice's parser and to write into an attribute or a `<style>`. */
export function isPlain(property: string, value: string): boolean {
  const unquoted = value.replace(/"[^"']*"|'[^"']*'/g, '');
  const balanced = unquoted.split('(').length === unquoted.split(')').length && !/["']/.test(unquoted);
  const fits = value.length <= LONGEST_VALUE && /^[\p{L}\p{N}_-]+$/u.test(property);
  return balanced && fits && !/[{};<>\\!]|\/\*|url\(\s*\)|expression\(|image-set\(/i.test(value);
}

/** A browser passes over a declaration that it cannot read, and an earlier one shows through. So must we. */
export function isValid(property: string, value: string): boolean {
  if (property.startsWith('mso-')) return value !== '';
  return !lexer.matchProperty(property, value).error || !lexer.matchProperty(property, lowerColours(value)).error;
}
