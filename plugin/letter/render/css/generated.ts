import type { Element } from 'domhandler';
import valueParser, { type Node } from 'postcss-value-parser';
import { createElement, createText, setChildren } from '../dom.js';
import { type Counters, type CountersBySide, writeNumber } from './counters.js';
import type { Match } from './match.js';
import type { Declaration } from './rules.js';

const COUNTER = /\bcounters?\(/i;
const VOID = /^(html|body|img|br|hr|table|thead|tbody|tfoot|tr|ul|ol)$/;

function unescapeCss(text: string): string {
  return text.replace(/\\(?:([\da-f]{1,6}) ?|(.))/gi, (_all, hex, character) =>
    hex ? String.fromCodePoint(Math.min(Number.parseInt(hex, 16), 0x10ffff)) : character,
  );
}

function partText(node: Node, counters: Counters | undefined): string | undefined {
  if (node.type === 'string') return unescapeCss(node.value);
  if (node.type !== 'function' || !/^counters?$/.test(node.value)) return undefined;
  const [name = '', ...rest] = node.nodes.filter(({ type }) => /word|string/.test(type)).map(({ value }) => value);
  const isNested = node.value === 'counters';
  const values = counters?.get(name)?.slice(isNested ? 0 : -1) ?? [];
  const numbers = values.map((value) => writeNumber(value, rest[isNested ? 1 : 0]));
  return numbers.length && numbers.every(Boolean) ? numbers.join(unescapeCss(rest[0] ?? '')) : undefined;
}

/** The text of a `content` value made of strings and counters. An icon font's private glyphs would show as boxes. */
function contentText(value: string, counters: Counters | undefined): string | undefined {
  const nodes = valueParser(value).nodes.filter((node) => node.type !== 'space');
  const parts = nodes.map((node) => partText(node, counters));
  if (!parts.length || parts.includes(undefined)) return undefined;
  const text = parts.join('').replace(/\p{Co}/gu, '');
  // A number is often set apart by its position alone, which a mail loses.
  return COUNTER.test(value) ? `${text.trimEnd()} ` : text;
}

/** The elements that are numbered by CSS counters whose values could not be worked out. */
export function numberedIn(matches: Match[], counters: CountersBySide): Element[] {
  return matches.flatMap(({ rule, elements, pseudo }) => {
    const content = rule.declarations.findLast(({ property, value }) => property === 'content' && COUNTER.test(value));
    if (!content) return [];
    if (rule.media || (pseudo !== 'before' && pseudo !== 'after')) return elements;
    return elements.filter(
      (element) => VOID.test(element.name) || !contentText(content.value, counters[pseudo].get(element)),
    );
  });
}

/** Such a box is left out later, but it may tint a picture. */
function isLayer(declarations: Declaration[]): boolean {
  const isAbsolute = declarations.some(({ property, value }) => property === 'position' && value === 'absolute');
  return isAbsolute && declarations.some(({ property }) => property.startsWith('background'));
}

/** Makes real elements for `::before` and `::after`, which mail clients lack, and points their rules at them. */
export function materialise(matches: Match[], counters: CountersBySide): Match[] {
  const made = { before: new Map<Element, Element>(), after: new Map<Element, Element>() };

  for (const side of ['before', 'after'] as const) {
    const wanted = new Map<Element, { content?: string; clears?: boolean; isLayer?: boolean }>();
    for (const { rule, elements } of matches.filter((match) => match.pseudo === side && !match.rule.media)) {
      const content = rule.declarations.findLast(({ property }) => property === 'content');
      const change = {
        ...(content && { content: content.value }),
        ...(rule.declarations.some(({ property }) => property === 'clear') && { clears: true }),
        ...(isLayer(rule.declarations) && { isLayer: true }),
      };
      for (const element of elements) wanted.set(element, { ...wanted.get(element), ...change });
    }
    for (const [element, { content = '', clears, isLayer }] of wanted) {
      const text = contentText(content, counters[side].get(element));
      if (text === undefined || !(text.trim() || clears || isLayer) || VOID.test(element.name)) continue;
      const span = createElement('span', {}, [createText(text)]);
      setChildren(element, side === 'before' ? [span, ...element.children] : [...element.children, span]);
      made[side].set(element, span);
    }
  }

  return matches.map((match) => {
    if (match.pseudo !== 'before' && match.pseudo !== 'after') return match;
    const spans = made[match.pseudo];
    return { ...match, pseudo: undefined, elements: match.elements.flatMap((element) => spans.get(element) ?? []) };
  });
}
