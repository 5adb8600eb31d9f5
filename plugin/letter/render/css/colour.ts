import { color, serializeRGB } from '@csstools/css-color-parser';
import { parseComponentValue } from '@csstools/css-parser-algorithms';
import { tokenize } from '@csstools/css-tokenizer';
import valueParser from 'postcss-value-parser';

/** Each from 0 to 255, and the opacity from 0 to 1. */
export type Colour = [red: number, green: number, blue: number, alpha: number];

export function parseColour(text: string): Colour | undefined {
  const node = parseComponentValue(tokenize({ css: text }));
  const parsed = node && color(node);
  const channels = parsed ? String(serializeRGB(parsed)).match(/[\d.]+(?:e-\d+)?/g) : undefined;
  if (!channels) return undefined;
  const [red = 0, green = 0, blue = 0, alpha = 1] = channels.map(Number);
  return [red, green, blue, alpha];
}

/** The first colour in a value such as a `background`, or in its gradient. */
export function colourIn(value: string): Colour | undefined {
  let found: Colour | undefined;
  valueParser(value).walk((node) => {
    if (node.type === 'word' || node.type === 'function') found ??= parseColour(valueParser.stringify(node));
    return node.value !== 'url';
  });
  return found;
}

export function hexOf(colour: Colour): string {
  const pairs = colour.slice(0, 3).map((channel) => Math.round(channel).toString(16).padStart(2, '0'));
  return `#${pairs.join('')}`;
}

export function over([red, green, blue, alpha]: Colour, below: Colour): Colour {
  const mix = (channel: number, other: number): number => channel * alpha + other * (1 - alpha);
  return [mix(red, below[0]), mix(green, below[1]), mix(blue, below[2]), 1];
}

/** As WCAG 2 defines it. */
function luminanceOf([red, green, blue]: Colour): number {
  const linear = (channel: number): number =>
    channel <= 10 ? channel / 3294.6 : ((channel / 255 + 0.055) / 1.055) ** 2.4;
  return 0.2126 * linear(red) + 0.7152 * linear(green) + 0.0722 * linear(blue);
}

export function contrastOf(text: Colour, background: Colour): number {
  const [a, b] = [luminanceOf(over(text, background)) + 0.05, luminanceOf(background) + 0.05];
  return Math.max(a / b, b / a);
}

/** Whether white reads better on it than black does. */
export function isDark(colour: Colour): boolean {
  return luminanceOf(colour) < 0.18;
}
