// Puts a removed paragraph, item or row back beside its neighbours, without disturbing what the page has now.
import { type ChildNode, type Element, isTag, type ParentNode } from 'domhandler';
import type { OutlineUnit } from '../../letter.js';
import { anyOf, branchesOf, implies, setBranches } from '../branches.js';
import { closest, createElement, createText, parentOf, setChildren } from '../dom.js';
import type { Unit } from './outline.js';
import { continuesAbove, endOfSpan, looksOf } from './tables.js';

/** The element itself, or the list or table that it is a part of, since no paragraph can stand in those. */
function outermost(element: Element | undefined, root: Element): Element | undefined {
  const whole = closest(element, (outer) => !/^(li|d[td]|t[rdh]|thead|tbody|tfoot|caption)$/.test(outer.name));
  return whole === root || !whole || !parentOf(whole) ? undefined : whole;
}

/** The neighbour of the same shape, and a row of data rather than one of headings. */
function modelAmong(neighbours: (Unit | undefined)[], kind: OutlineUnit['kind'], width: number): Unit | undefined {
  const alike = neighbours.filter((unit) => kind !== 'text' && unit?.kind === kind && unit.cells.length === width);
  return alike.find((unit) => unit?.row?.slots.at(-1)?.cell.name !== 'th') ?? alike[0];
}

export class Restorer {
  readonly #root: Element;
  /** The last that was put after each element, so that several keep their order. */
  readonly #placed = new Map<Element, Element>();

  constructor(root: Element) {
    this.#root = root;
  }

  /** `cells` has the marked words of each cell. */
  restore(kind: OutlineUnit['kind'], cells: Element[][], previous: Unit | undefined, next: Unit | undefined): void {
    const make = (name: string, attribs: Record<string, string>, children: ChildNode[]): Element => {
      const element = createElement(name, attribs, children);
      setBranches(element, anyOf(cells.flat().map(branchesOf)));
      return element;
    };
    const model = modelAmong([previous, next], kind, cells.length);
    const isAfter = previous !== undefined && (model ?? previous) === previous;
    if (!model) {
      const words = cells.flatMap((cell, index) => (index ? [createText(' | '), ...cell] : cell));
      this.#put(make('p', {}, words), outermost((previous ?? next)?.element, this.#root), isAfter);
    } else if (model.row) {
      const { slots } = model.row;
      const own = cells.map((words, index) => createElement('td', looksOf(slots[index]?.cell), words));
      const isBelow = isAfter || continuesAbove(model.row);
      this.#put(make('tr', looksOf(model.element), own), (isBelow ? endOfSpan(model.row) : model.row).element, isBelow);
    } else if (parentOf(model.element)?.name === 'ol')
      this.#putUnnumbered(make('div', {}, cells.flat()), model.element, isAfter);
    else this.#put(make('li', looksOf(model.element), cells.flat()), model.element, isAfter);
  }

  /** An item would take a number. So it ends the last item before it that its readers get, or stands above the list. */
  #putUnnumbered(line: Element, item: Element, isAfter: boolean): void {
    const list = parentOf(item) as Element;
    const holder = list.children
      .slice(0, list.children.indexOf(item) + Number(isAfter))
      .filter(isTag)
      .findLast((other) => other.name === 'li' && implies(branchesOf(line), branchesOf(other)));
    if (holder) setChildren(holder, [...holder.children, line]);
    else this.#put(line, list, false);
  }

  #put(element: Element, anchor: Element | undefined, isAfter: boolean): void {
    if (!anchor) {
      setChildren(this.#root, [...this.#root.children, element]);
      return;
    }
    const beside = (isAfter && this.#placed.get(anchor)) || anchor;
    if (isAfter) this.#placed.set(anchor, element);
    const parent = beside.parent as ParentNode;
    setChildren(parent, parent.children.toSpliced(parent.children.indexOf(beside) + Number(isAfter), 0, element));
  }
}
