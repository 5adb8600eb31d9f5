// Mail clients lack CSS counters, so their values are worked out here.

import { type Element, isTag } from 'domhandler';
import type { Match } from './match.js';
import type { Declaration } from './rules.js';

type Side = 'before' | 'after';
/** The values of each counter at one place, the outermost first. */
export type Counters = Map<string, number[]>;
export type CountersBySide = Record<Side, Map<Element, Counters>>;
type Scope = Map<string, { value: number; level: Element }[]>;

const READ = /^(counter-(reset|increment|set)|display|content)$/;
const NUMERALS = Object.entries({
  m: 1000,
  cm: 900,
  d: 500,
  cd: 400,
  c: 100,
  xc: 90,
  l: 50,
  xl: 40,
  x: 10,
  ix: 9,
  v: 5,
  iv: 4,
  i: 1,
});

function roman(value: number): string {
  const [letters, worth] = NUMERALS.find(([, least]) => least <= value) ?? [];
  return letters && worth ? letters + roman(value - worth) : '';
}

/** `undefined` for a way of numbering that is not known. */
export function writeNumber(value: number, style = 'decimal'): string | undefined {
  if (style === 'decimal') return String(value);
  if (style === 'decimal-leading-zero') return String(value).padStart(2, '0');
  const [, size, kind] = /^(lower|upper)-(alpha|latin|roman)$/.exec(style) ?? [];
  if (!kind || value < 1 || value > (kind === 'roman' ? 3999 : 26)) return undefined;
  const text = kind === 'roman' ? roman(value) : String.fromCharCode(96 + value);
  return size === 'upper' ? text.toUpperCase() : text;
}

function amounts(list: string | undefined, usual: number): [string, number][] {
  const found = list?.matchAll(/([a-z_][\w-]*)(?:\s+(-?\d+))?/gi) ?? [];
  return Array.from(found, ([, name = '', amount]) => [name, amount ? Number(amount) : usual]);
}

/** A counter that nothing resets is left unknown, since the rule for that may be on a part of the site that is not mailed. */
function count(style: Map<string, string> | undefined, scope: Scope, level: Element): Scope {
  const resets = amounts(style?.get('counter-reset'), 0);
  const next = resets.length ? new Map(scope) : scope;
  for (const [name, value] of resets)
    next.set(name, [...(next.get(name) ?? []).filter((outer) => outer.level !== level), { value, level }]);
  for (const [name, step] of amounts(style?.get('counter-increment'), 1)) {
    const counter = next.get(name)?.at(-1);
    if (counter) counter.value += step;
  }
  for (const [name, value] of amounts(style?.get('counter-set'), 0))
    Object.assign(next.get(name)?.at(-1) ?? {}, { value });
  return next;
}

/** The counters that each `::before` and `::after` sees. Those in listings number lines, which a mail wraps. */
export function countersIn(root: Element, matches: Match[], attributes: Map<Element, Declaration[]>): CountersBySide {
  const seen = { before: new Map<Element, Counters>(), after: new Map<Element, Counters>() };
  if (!matches.some(({ rule }) => rule.declarations.some(({ value }) => /\bcounters?\(/i.test(value)))) return seen;

  const styles = new Map(['', 'before', 'after'].map((part) => [part, new Map<Element, Map<string, string>>()]));
  function declare(part: string, elements: Element[], declarations: Declaration[]): void {
    const known = styles.get(part);
    for (const { property, value } of declarations.filter((found) => READ.test(found.property)))
      for (const element of elements) known?.set(element, (known.get(element) ?? new Map()).set(property, value));
  }
  for (const { rule, elements, pseudo } of matches) if (!rule.media) declare(pseudo ?? '', elements, rule.declarations);
  for (const [element, declarations] of attributes) declare('', [element], declarations);

  function visitSide(side: Side, element: Element, outer: Scope): Scope {
    const style = styles.get(side)?.get(element);
    if (/^(none|normal)$/.test(style?.get('content') ?? 'none') || style?.get('display') === 'none') return outer;
    const scope = count(style, outer, element);
    const used = style?.get('content')?.match(/[\w-]+/g) ?? [];
    seen[side].set(element, new Map(used.map((name) => [name, scope.get(name)?.map(({ value }) => value) ?? []])));
    return scope;
  }

  /** Gives the scope for the element's later siblings. */
  function visit(element: Element, parent: Element, outer: Scope): Scope {
    const style = styles.get('')?.get(element);
    if (style?.get('display') === 'none' || element.name === 'pre') return outer;
    const scope = count(style, outer, parent);
    let inner = visitSide('before', element, scope);
    for (const child of element.children) if (isTag(child)) inner = visit(child, element, inner);
    visitSide('after', element, inner);
    if (!/^[ou]l$/.test(element.name)) return scope;
    // A nested list's counter does not replace the outer one for what follows that list.
    const nested = [...outer].filter(([name, stack]) => scope.get(name) !== stack && stack.at(-1)?.level !== parent);
    return nested.length ? new Map([...scope, ...nested]) : scope;
  }

  visit(root, root, new Map());
  return seen;
}
