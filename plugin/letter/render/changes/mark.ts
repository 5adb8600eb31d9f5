// Puts `ins` and `del` into a page, for what has changed since an earlier outline of it.
import { type ChildNode, type Element, isTag, isText, type ParentNode } from 'domhandler';
import type { Outline, OutlineUnit, OutlineWord } from '../../letter.js';
import type { BlockStack } from '../block-stack.js';
import { anyOf, type Branch, type Branches, branchesOf, setBranches } from '../branches.js';
import { closest, createElement, createText, parentOf, setChildren } from '../dom.js';
import type { Marks } from '../marks.js';
import { compareOutlines, compareWords } from './compare.js';
import { addedLabel, legendLabel, removedLabel } from './labels.js';
import type { Stretch, Unit, Word } from './outline.js';

export const STYLES = {
  ins: 'background-color:#d3f3da;color:#0b3d1a;text-decoration:underline',
  del: 'background-color:#fde2e0;color:#7a1710;text-decoration:line-through',
};

/** In a node: a stretch to mark as added, or with `insert`, a place for what was removed. */
type Edit = Omit<Stretch, 'node'> & { insert?: ChildNode[] };

class ChangeMarker {
  /** Who sees any mark. */
  readonly readers: Branches[] = [];
  readonly #marks: Marks;
  readonly #stack: BlockStack;
  readonly #edits = new Map<Stretch['node'], Edit[]>();

  constructor(marks: Marks, stack: BlockStack) {
    this.#marks = marks;
    this.#stack = stack;
  }

  add(words: Word[]): void {
    let last: Stretch | undefined;
    for (const stretch of words.flatMap(({ stretches }) => stretches)) {
      const earlier = last?.node === stretch.node && this.#edits.get(stretch.node)?.at(-1);
      if (earlier) earlier.to = stretch.to;
      else this.#edit(stretch.node, { from: stretch.from, to: stretch.to });
      last = stretch;
    }
  }

  editCell(
    before: OutlineWord[],
    now: OutlineWord[],
    { element, words }: Unit['cells'][number],
    showsRemoved: boolean,
  ): void {
    for (const { removed, added, at } of compareWords(before, now)) {
      const marked = showsRemoved ? this.#removedWords(removed) : [];
      const [next, previous] = [words[at]?.stretches[0], words[at - 1]?.stretches.at(-1)];
      if (marked.length && next)
        this.#edit(next.node, { from: next.from, to: next.from, insert: [...marked, createText(' ')] });
      else if (marked.length && previous)
        this.#edit(previous.node, { from: previous.to, to: previous.to, insert: [createText(' '), ...marked] });
      else setChildren(element, [...element.children, ...marked]);
      this.add(added.map((position) => words[position] as Word));
    }
  }

  /** Puts a removed unit back beside its neighbours: as a row or an item if one of them is such, and else as a paragraph. */
  restore(
    unit: OutlineUnit,
    previous: Unit | undefined,
    next: Unit | undefined,
    root: Element,
    placed: Map<Element, Element>,
  ): void {
    const cells = unit.cells.map((words) => this.#removedWords(words));
    if (!cells.flat().length) return;
    const isLike = (other: Unit | undefined): boolean =>
      unit.kind !== 'text' && other?.kind === unit.kind && other.cells.length === cells.length;
    const isData = (other: Unit | undefined): boolean => other?.cells.at(-1)?.element.name !== 'th';
    const like = [previous, next].find((other) => isLike(other) && isData(other)) ?? [previous, next].find(isLike);
    const element = like
      ? copyOf(like, cells)
      : createElement(
          'p',
          {},
          cells.flatMap((cell, index) => (index ? [createText(' | '), ...cell] : cell)),
        );
    setBranches(element, anyOf(cells.flat().map(branchesOf)));
    const neighbour = like ?? previous ?? next;
    let beside = like ? like.element : outermost(neighbour?.element, root);
    if (!beside) {
      setChildren(root, [...root.children, element]);
      return;
    }
    const isAfter = neighbour === previous;
    const anchor = beside;
    if (isAfter) beside = placed.get(anchor) ?? anchor;
    if (isAfter) placed.set(anchor, element);
    const parent = beside.parent as ParentNode;
    setChildren(parent, parent.children.toSpliced(parent.children.indexOf(beside) + Number(isAfter), 0, element));
  }

  apply(): void {
    for (const parent of new Set(Array.from(this.#edits.keys(), (node) => node.parent as ParentNode))) {
      const pieces = parent.children.flatMap((child) => (isText(child) || isTag(child) ? this.#edited(child) : child));
      setChildren(parent, pieces);
    }
  }

  #edit(node: Stretch['node'], edit: Edit): void {
    this.#edits.set(node, [...(this.#edits.get(node) ?? []), edit]);
  }

  #edited(node: Stretch['node']): ChildNode[] {
    const edits = this.#edits.get(node);
    if (!edits) return [node];
    const branches = branchesOf(node);
    const own = <Node extends ChildNode>(made: Node): Node => {
      setBranches(made, branches);
      return made;
    };
    const added = (content: ChildNode): Element => {
      this.readers.push(branches);
      return own(createElement('ins', { class: 'pagepost-added', style: STYLES.ins }, [content]));
    };
    if (isTag(node))
      return [...edits.flatMap(({ insert = [] }) => insert), edits.some(({ insert }) => !insert) ? added(node) : node];
    let done = 0;
    const pieces = edits.flatMap(({ from, to, insert }) => {
      const before = own(createText(node.data.slice(done, from)));
      done = Math.max(done, to);
      return [before, ...(insert ?? [added(createText(node.data.slice(from, to)))])];
    });
    return [...pieces, own(createText(node.data.slice(done)))];
  }

  /** Words are shown only to those who get the branch that they stood in, and to nobody if that is gone. */
  #removedWords(words: OutlineWord[]): Element[] {
    const runs: { branch: Branch; text: string }[] = [];
    for (const [text, , name] of words) {
      const [branch, last] = [this.#stack.branchNamed(name), runs.at(-1)];
      if (last && last.branch === branch) last.text += text;
      else if (branch) runs.push({ branch, text });
    }
    return runs.map(({ branch, text }) => {
      const element = createElement('del', { class: 'pagepost-removed', style: STYLES.del }, [
        createText(this.#marks.markText(text.trim())),
      ]);
      setBranches(element, [branch]);
      this.readers.push([branch]);
      return element;
    });
  }
}

/** A row or an item that looks like its neighbour. */
function copyOf({ element, kind }: Unit, cells: ChildNode[][]): Element {
  const looksOf = ({ attribs: { style } }: Element): Record<string, string> => (style ? { style } : {});
  if (kind === 'item') return createElement('li', looksOf(element), cells.flat());
  const own = element.children.filter(isTag).map((cell, index) => createElement('td', looksOf(cell), cells[index]));
  return createElement('tr', looksOf(element), own);
}

/** The element itself, or the list or table that it is a part of, since no paragraph can stand in those. */
function outermost(element: Element | undefined, root: Element): Element | undefined {
  const whole = closest(element, (outer) => !/^(li|d[td]|t[rdh]|thead|tbody|tfoot|caption)$/.test(outer.name));
  return whole === root || !whole || !parentOf(whole) ? undefined : whole;
}

function legend(showsRemoved: boolean): Element {
  const sample = (style: string, text: string): Element => createElement('span', { style }, [createText(text)]);
  const parts = [createText(`${legendLabel()} `), sample(STYLES.ins, addedLabel())];
  if (showsRemoved) parts.push(createText(' '), sample(STYLES.del, removedLabel()));
  return createElement('p', { class: 'pagepost-legend', style: 'margin:0 0 16px;font-size:13px' }, parts);
}

export function markChanges(
  root: Element,
  { units, outline }: { units: Unit[]; outline: Outline },
  { since, showsRemoved }: { since: Outline; showsRemoved: boolean },
  { marks, stack }: { marks: Marks; stack: BlockStack },
): void {
  const { added, edited, removed } = compareOutlines(since, outline);
  const marker = new ChangeMarker(marks, stack);
  for (const position of added) for (const { words } of units[position]?.cells ?? []) marker.add(words);
  for (const [position, before] of edited) {
    for (const [index, cell] of units[position]?.cells.entries() ?? [])
      marker.editCell(before.cells[index] ?? [], outline[position]?.cells[index] ?? [], cell, showsRemoved);
  }
  marker.apply();
  const placed = new Map<Element, Element>();
  for (const [at, gone] of showsRemoved ? removed : [])
    for (const unit of gone) marker.restore(unit, units[at - 1], units[at], root, placed);
  if (!marker.readers.length) return;
  const key = legend(showsRemoved);
  setBranches(key, anyOf(marker.readers));
  setChildren(root, [key, ...root.children]);
}
