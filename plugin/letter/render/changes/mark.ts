// Puts `ins` and `del` around words.
import { type ChildNode, type Element, isTag, isText, type ParentNode } from 'domhandler';
import type { OutlineWord } from '../../letter.js';
import type { BlockStack } from '../block-stack.js';
import { type Branch, type Branches, branchesOf, setBranches } from '../branches.js';
import { createElement, createText, setChildren } from '../dom.js';
import type { Marks } from '../marks.js';
import { compareWords } from './compare.js';
import { ADDED_CLASS } from './join.js';
import type { Cell, Stretch, Word } from './outline.js';

export const STYLES = {
  ins: 'background-color:#d3f3da;color:#0b3d1a;text-decoration:underline',
  del: 'background-color:#fde2e0;color:#7a1710;text-decoration:line-through',
};

/** In a node: a stretch to mark as added, or with `insert`, a place for what was removed. */
type Edit = Omit<Stretch, 'node'> & { insert?: ChildNode[] };

export class ChangeMarker {
  /** Who sees any mark. */
  readonly readers: Branches[] = [];
  readonly #marks: Marks;
  readonly #stack: BlockStack;
  readonly #showsRemoved: boolean;
  readonly #edits = new Map<Stretch['node'], Edit[]>();

  constructor(marks: Marks, stack: BlockStack, showsRemoved: boolean) {
    this.#marks = marks;
    this.#stack = stack;
    this.#showsRemoved = showsRemoved;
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

  editCell(before: OutlineWord[], now: OutlineWord[], { element, words }: Cell): void {
    for (const { removed, added, at } of compareWords(before, now)) {
      const marked = this.removedWords(removed);
      const [next, previous] = [words[at]?.stretches[0], words[at - 1]?.stretches.at(-1)];
      if (marked.length && next)
        this.#edit(next.node, { from: next.from, to: next.from, insert: [...marked, createText(' ')] });
      else if (marked.length && previous)
        this.#edit(previous.node, { from: previous.to, to: previous.to, insert: [createText(' '), ...marked] });
      else if (marked.length)
        setChildren(element, [...element.children, ...(element.children.length ? [createText(' ')] : []), ...marked]);
      this.add(added.map((position) => words[position] as Word));
    }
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
      return own(createElement('ins', { class: ADDED_CLASS, style: STYLES.ins }, [content]));
    };
    if (isTag(node))
      return [...edits.flatMap(({ insert = [] }) => insert), edits.some(({ insert }) => !insert) ? added(node) : node];
    let done = 0;
    const pieces = edits.flatMap(({ from, to, insert }) => {
      const before = own(createText(node.data.slice(done, from)));
      done = Math.max(done, to);
      return [before, ...(insert ?? [added(createText(node.data.slice(from, to)))])];
    });
    return [...pieces, own(createText(node.data.slice(done)))].filter((piece) => !isText(piece) || piece.data);
  }

  /** Words are shown only to those who get the branch that they stood in, and to nobody if that is gone. */
  branchOfRemoved([, , name]: OutlineWord): Branch | undefined {
    return this.#showsRemoved ? this.#stack.branchNamed(name) : undefined;
  }

  removedWords(words: OutlineWord[]): Element[] {
    const runs: { branch: Branch; text: string }[] = [];
    for (const word of words) {
      const [[text], branch, last] = [word, this.branchOfRemoved(word), runs.at(-1)];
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
