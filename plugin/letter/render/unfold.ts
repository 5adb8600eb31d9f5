// Nothing in a mail can be clicked open, so every tab and accordion is shown, each under its label.

import type { CheerioAPI } from 'cheerio';
import type { Element } from 'domhandler';
import { list } from 'postcss';
import type { Rule } from './css/rules.js';
import { classesOf, closest, createElement, elementsIn, hasWords, parentOf, rewrite, textIn } from './dom.js';
import { Measure } from './measure.js';

/** Marks what is shown whatever the stylesheet says. */
export const PANEL = 'data-pagepost-panel';

/** For the scripts that use no ARIA roles. */
const PANEL_CLASS =
  /(^|[-_])(tab(bed|s)?[-_]*(pane|panel|content|block|body)|(accordion|collapsible|expand|spoiler)[-_]*(body|content|collapse|panel))$|^collapse$/i;
const SHOWING = /^(display|visibility|opacity|(max-)?height|grid-template-rows)$/;
const CHECKED = /:not\(:checked\)|:checked/g;
const STATE = /(?<=[\w\]-])(\.(is-)?(active|open|opened|expanded|show)(?![\w-])|\[(aria-expanded|open)[^\]]*\])/g;
const POP_UP =
  /modal|pop-?(up|over)|dialog|dropdown|toast|tooltip|overlay|cookie|lightbox|search|alert|error|success|message|notif|loading|to-?top/i;
const MENU = /nav|menu|sidebar|toc/i;

const isTab = ({ attribs }: Element): boolean =>
  attribs.role === 'tab' || /^(tab|pill)$/.test(attribs['data-bs-toggle'] ?? attribs['data-toggle'] ?? '');

function controlledBy({ attribs }: Element): string | undefined {
  const target = attribs['data-bs-target'] ?? attribs['data-target'] ?? attribs.href;
  return attribs['aria-controls'] ?? (target?.startsWith('#') ? target.slice(1) : undefined);
}

const isAccordionButton = ({ name, attribs }: Element): boolean =>
  name === 'button' && /accordion|collaps|faq|question|spoiler/i.test(attribs.class ?? '');

export function opensSection(element: Element): boolean {
  const { attribs } = element;
  const isCollapse = (attribs['data-bs-toggle'] ?? attribs['data-toggle']) === 'collapse';
  return (
    isTab(element) ||
    isCollapse ||
    isAccordionButton(element) ||
    ('aria-expanded' in attribs && !('aria-haspopup' in attribs))
  );
}

/** What the stylesheet shows or hides by a state: a checked input, or a class that a script sets. */
function switchedByRules($: CheerioAPI, rules: Rule[]): Element[] {
  const switching = rules.filter(({ declarations }) => declarations.some(({ property }) => SHOWING.test(property)));
  return switching
    .flatMap(({ selector }) => list.comma(selector))
    .flatMap((selector) => {
      const inAnyState = selector.replace(CHECKED, ':is(input)').replace(STATE, '');
      const namesPanel = selector.includes(':checked') || /\.[\w-]+$/.test(inAnyState);
      try {
        return inAnyState !== selector && namesPanel ? $.root().find(inAnyState).toArray() : [];
      } catch {
        return [];
      }
    })
    .filter((element) => !closest(element, ({ name }) => name === 'label' || name === 'input'));
}

/** A box with no height whose height is animated is there to slide open, and the words before it are its label. */
function slidingOpen($: CheerioAPI, rules: Rule[], measure: Measure): Element[] {
  const has = ({ declarations }: Rule, name: RegExp, pattern: RegExp): boolean =>
    declarations.some(({ property, value }) => name.test(property) && pattern.test(value));
  return rules
    .filter((rule) => has(rule, /^(max-)?height$/, /^0[a-z]*$/) && has(rule, /^transition/, /height|\ball\b|^[\d.]/))
    .flatMap(({ selector }) => {
      try {
        return $.root().find(selector).toArray();
      } catch {
        return [];
      }
    })
    .filter((box) => {
      const [label] = $(box).prev();
      return label && measure.letters(label) > 1 && !closest(box, ({ name }) => name === 'nav' || name === 'header');
    });
}

/** The tabs of each set, in order. A radio button's tab is its label. */
function tabSets(elements: Element[]): Element[][] {
  const labels = new Map(elements.filter(({ name }) => name === 'label').map((label) => [label.attribs.for, label]));
  const sets = new Map<Element | undefined, Element[]>();
  for (const element of elements) {
    const { type, id } = element.attribs;
    const tab = isTab(element) ? element : type === 'radio' && id ? labels.get(id) : undefined;
    if (!tab) continue;
    const owner = closest(
      element,
      ({ name, attribs }) => attribs.role === 'tablist' || (tab === element && name === 'ul'),
    );
    const key = owner ?? parentOf(element);
    if (!sets.get(key)?.push(tab)) sets.set(key, [tab]);
  }
  return [...sets.values()];
}

/** Where tabs do not name their panels, those are the nearest siblings of which there are as many. */
function panelsInOrder(tabs: Element[], panels: Set<Element>): Element[] {
  let around = tabs[0];
  for (let steps = 0; around && steps < 4; steps++) {
    around = parentOf(around);
    const parents = new Set((around ? elementsIn(around) : []).filter((one) => panels.has(one)).map(parentOf));
    for (const parent of parents) {
      const siblings = (parent?.children ?? []).filter((child): child is Element => panels.has(child as Element));
      if (siblings.length === tabs.length) return siblings;
    }
  }
  return [];
}

function asLabel(tab: Element): Element {
  return createElement('p', {}, [createElement('b', {}, tab.children)]);
}

/** Gives the tabs that have been replaced by labels. */
export function unfold($: CheerioAPI, body: Element, rules: Rule[]): Element[] {
  const elements = elementsIn(body);
  const measure = new Measure(body);
  const byId = new Map(elements.map((element) => [element.attribs.id, element]));
  const panelOf = (control: Element): Element | undefined => byId.get(controlledBy(control) ?? '');
  const mayBeMenus = [
    ...elements.filter((element) => classesOf(element).some((name) => PANEL_CLASS.test(name))),
    ...elements.filter(opensSection).flatMap((control) => panelOf(control) ?? []),
    ...switchedByRules($, rules),
    ...slidingOpen($, rules, measure),
    ...elements.filter(isAccordionButton).flatMap((button) => $(button).next().toArray()),
  ];
  const panels = new Set([
    ...elements.filter(({ attribs }) => attribs.role === 'tabpanel'),
    ...mayBeMenus.filter((panel) => !measure.isEmpty(panel) && !isPopUp(panel, measure)),
  ]);

  const labelled = new Map<Element, Element>();
  for (const tabs of tabSets(elements)) {
    const named = tabs.flatMap((tab) => panelOf(tab) ?? []);
    const found = named.length === tabs.length ? named : panelsInOrder(tabs, panels);
    for (const [index, panel] of found.entries()) {
      const tab = tabs[index];
      if (tab && hasWords(textIn(tab)) && !closest(tab, (outer) => outer === panel)) labelled.set(panel, tab);
    }
  }
  for (const panel of [...panels, ...labelled.keys()]) {
    panel.attribs[PANEL] = '';
    delete panel.attribs.hidden;
    delete panel.attribs['aria-hidden'];
  }

  const moved = new Set(labelled.values());
  const emptied = new Set([...moved].map(parentOf));
  rewrite(body, (element) => {
    const tab = labelled.get(element);
    if (tab) return [asLabel(tab), element];
    const isLeftEmpty = emptied.has(element) && !textIn(element).trim();
    if (isLeftEmpty) emptied.add(parentOf(element));
    return moved.has(element) || isLeftEmpty ? [] : undefined;
  });
  return [...moved];
}

/** Such parts open as tabs do, but they are no part of the text. */
function isPopUp(panel: Element, measure: Measure): boolean {
  const namesOf = ({ name, attribs }: Element): string => `${name} ${attribs.class} ${attribs.id} ${attribs.role}`;
  if (closest(panel, (outer) => POP_UP.test(namesOf(outer)) && !measure.holdsMost(outer))) return true;
  if (closest(panel, ({ name }) => name === 'article')) return false;
  return measure.isMostlyLinks(panel) && [panel, ...elementsIn(panel)].some((part) => MENU.test(namesOf(part)));
}
