import type { Element } from 'domhandler';
import valueParser from 'postcss-value-parser';
import { createElement, createText, setChildren } from '../dom.js';
import type { Match } from './match.js';
import type { Declaration } from './rules.js';

const VOID = /^(html|body|img|br|hr|table|thead|tbody|tfoot|tr|ul|ol)$/;

function unescapeCss(text: string): string {
  return text.replace(/\\(?:([\da-f]{1,6}) ?|(.))/gi, (_all, hex, character) =>
    hex ? String.fromCodePoint(Math.min(Number.parseInt(hex, 16), 0x10ffff)) : character,
  );
}

/** The text of a `content` value made of strings. An icon font's private glyphs would show as boxes. */
function contentText(value: string): string | undefined {
  const nodes = valueParser(value).nodes.filter((node) => node.type !== 'space');
  if (!nodes.length || nodes.some((node) => node.type !== 'string')) return undefined;
  return unescapeCss(nodes.map((node) => node.value).join('')).replace(/\p{Co}/gu, '');
}

/** The elements that are numbered by CSS counters. The numbers do not reach the mail. */
export function numberedIn(matches: Match[]): Element[] {
  const counts = ({ property, value }: Declaration): boolean => property === 'content' && /\bcounters?\(/i.test(value);
  return matches.flatMap(({ rule, elements }) => (rule.declarations.some(counts) ? elements : []));
}

/** Makes real elements for `::before` and `::after`, which mail clients lack, and points their rules at them. */
export function materialise(matches: Match[]): Match[] {
  const made = { before: new Map<Element, Element>(), after: new Map<Element, Element>() };

  for (const side of ['before', 'after'] as const) {
    const wanted = new Map<Element, { text?: string; clears?: boolean }>();
    for (const { rule, elements } of matches.filter((match) => match.pseudo === side && !match.rule.media)) {
      const content = rule.declarations.findLast(({ property }) => property === 'content');
      const change = {
        ...(content && { text: contentText(content.value) }),
        ...(rule.declarations.some(({ property }) => property === 'clear') && { clears: true }),
      };
      for (const element of elements) wanted.set(element, { ...wanted.get(element), ...change });
    }
    for (const [element, { text, clears }] of wanted) {
      if (text === undefined || !(text.trim() || clears) || VOID.test(element.name)) continue;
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
