import { selectorSpecificity } from '@csstools/selector-specificity';
import type { Element } from 'domhandler';
import selectorParser, { type Node, type Selector } from 'postcss-selector-parser';
import { classesOf, elementsIn } from '../dom.js';
import type { Mail } from '../layout.js';
import type { Rule } from './rules.js';

/** One selector of a rule, and the elements that it picks. */
export interface Match {
  rule: Rule;
  elements: Element[];
  /** What follows the element in the selector. */
  pseudo: 'hover' | 'before' | 'after' | undefined;
  specificity: number[];
}

function compareRanks(a: number[], b: number[]): number {
  const differing = a.findIndex((rank, index) => rank !== b[index]);
  return differing < 0 ? 0 : (a[differing] ?? 0) - (b[differing] ?? 0);
}

function tokenOf(node: Node): string | undefined {
  if (node.type === 'class') return `.${node.value}`;
  if (node.type === 'id') return `#${node.value}`;
  return node.type === 'tag' ? node.value.toLowerCase() : undefined;
}

function parseSelectors(list: string): Selector[] {
  try {
    return selectorParser().astSync(list).nodes;
  } catch {
    return [];
  }
}

function takePseudo(selector: Selector): Match['pseudo'] {
  const last = selector.nodes.at(-1);
  const pseudo = last?.type === 'pseudo' ? /^::?(hover|before|after)$/.exec(last.value)?.[1] : undefined;
  if (pseudo) last?.replaceWith(selectorParser.pseudo({ value: ':is(*)' }));
  return pseudo as Match['pseudo'];
}

function namesItsSubject({ nodes }: Selector): boolean {
  const subject = nodes.slice(nodes.findLastIndex((node) => node.type === 'combinator') + 1);
  return subject.some((node) => node.type === 'class' || node.type === 'id');
}

/** The rules that apply to the mail, weakest first. */
export function matchRules({ $, html, body, content }: Mail, rules: Rule[]): Match[] {
  const elements = [html, body, ...elementsIn(body)];
  const inBody = new Set(elements);
  const inContent = new Set([html, body, ...$('.pagepost-title'), ...content.flatMap((part) => elementsIn(part))]);
  const present = new Set(
    elements.flatMap((element) => [
      element.name,
      `#${element.attribs.id}`,
      ...classesOf(element).map((name) => `.${name}`),
    ]),
  );

  /** The layout stands between the body and what were its children. */
  function acrossLayout({ nodes }: Selector): string {
    const at = nodes.findIndex((node, index) => {
      const before = node.value === '>' ? nodes.slice(0, index) : [];
      return before.some(({ type }) => type !== 'universal') && $(body).is(before.join('').trim());
    });
    return nodes.map((node, index) => (index === at ? ' .pagepost-page > ' : String(node))).join('');
  }

  function select(selector: Selector, own: boolean): Element[] {
    // Most of a site's rules name a class that the page lacks, and need no search.
    if (selector.nodes.some((node) => !present.has(tokenOf(node) ?? 'html'))) return [];
    // The site's `div {}` and `* {}` are about its pages, and would wreck the layout around them.
    const scope = own || namesItsSubject(selector) ? inBody : inContent;
    try {
      // Nothing in a mail has the focus, but the selector engine does not know these states.
      const text = (own ? String(selector) : acrossLayout(selector)).replace(
        /:(focus(-visible|-within)?|target)\b/g,
        ':not(*)',
      );
      return $.root()
        .find(text.trim())
        .toArray()
        .filter((element) => scope.has(element));
    } catch {
      // An unknown pseudo-class or pseudo-element: no mail client would apply it either.
      return [];
    }
  }

  const matches = rules.flatMap((rule) =>
    parseSelectors(rule.selector).flatMap((selector) => {
      const { a, b, c } = selectorSpecificity(selector);
      const pseudo = takePseudo(selector);
      const found = select(selector, rule.own);
      return found.length ? [{ rule, elements: found, pseudo, specificity: [a, b, c] }] : [];
    }),
  );
  return matches.sort((x, y) => compareRanks(x.rule.layer, y.rule.layer) || compareRanks(x.specificity, y.specificity));
}
