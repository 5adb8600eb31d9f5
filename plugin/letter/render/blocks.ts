// Takes the markers of conditional text out of a page, and notes for each node which branch it stands in.
import { type AnyNode, type ChildNode, type Element, isTag, isText, type Text } from 'domhandler';
import { findMarkers } from '../../base/conditions/markers.js';
import type { BlockStack } from './block-stack.js';
import { anyOf, type Branches, branchesOf, ownBranches, setBranches } from './branches.js';
import { classesOf, createText, INLINE_TAGS, NO_FIELDS, nodesIn, setChildren, textIn } from './dom.js';

/** These are content though they hold no text. */
const SHOWN = /^(img|hr|input)$/;
/** These stay as long as their parent does, so that a table keeps its columns. */
const FIXED = /^(html|head|title|body|thead|tbody|tfoot|t[dh])$/;

/** A bullet or a task's box that was written as text. */
const BULLET = /^\s*[☐☑☒•·◦▪§]\s*$/;

export interface BlockReading {
  stack: BlockStack;
  /** The name of each part of the letter, by its element. */
  parts: Map<Element, string>;
  /** The footnotes, in which no block from outside may end. */
  notes?: ReadonlyMap<Element, unknown>;
  /** Is told of what goes with the markers. */
  leaveOut(node: AnyNode): void;
}

class MarkerRemover {
  readonly #reading: BlockReading;
  /** What takes the place of a text that had markers in it, or of the line end after a marker. */
  readonly replacements = new Map<ChildNode, ChildNode[]>();
  #run: Text[] = [];
  #isLineStart = true;

  constructor(reading: BlockReading) {
    this.#reading = reading;
  }

  visit(element: Element, outerPart: string): void {
    const { stack, parts } = this.#reading;
    const { name, children } = element;
    const isOpaque = NO_FIELDS.has(name) || !children.length;
    const interrupts = isOpaque || !INLINE_TAGS.has(name);
    const isOwnLine = interrupts && this.#endRun();
    if (isOpaque) {
      if (isOwnLine && name === 'br') this.replacements.set(element, []);
      for (const node of nodesIn(element))
        if (!(isTag(node) && FIXED.test(node.name))) setBranches(node, [stack.branch]);
      stack.pass(SHOWN.test(name) || name === 'svg' ? '…' : textIn(element) || ' ');
      this.#isLineStart = !INLINE_TAGS.has(name) && name !== 'img';
      return;
    }
    const part = parts.get(element);
    if (part) stack.startPart(part);
    const leaveNote = this.#reading.notes?.has(element) ? stack.enterNote() : undefined;
    this.#isLineStart ||= interrupts;
    for (const child of children) {
      if (isText(child)) this.#run.push(child);
      else if (isTag(child)) this.visit(child, part ?? outerPart);
    }
    if (interrupts) this.#endRun();
    this.#isLineStart ||= interrupts;
    leaveNote?.();
    if (part) stack.startPart(outerPart);
  }

  /** A marker may span elements, as a field may. Says whether the line held nothing but markers. */
  #endRun(): boolean {
    const { stack } = this.#reading;
    const nodes = this.#run.splice(0);
    const text = nodes.map(({ data }) => data).join('');
    const markers = findMarkers(text).reverse();
    let [from, end, hasText, hasMarker] = [0, 0, false, false];
    for (const node of nodes) {
      const pieces: Text[] = [];
      const addUpTo = (to: number): void => {
        if (to <= from) return;
        const piece = createText(text.slice(from, to));
        setBranches(piece, [stack.branch]);
        stack.pass(piece.data);
        hasText ||= piece.data.trim() !== '';
        pieces.push(piece);
        from = to;
      };
      end += node.data.length;
      for (let marker = markers.at(-1); marker && marker.index < end; marker = markers.at(-1)) {
        addUpTo(marker.index);
        markers.pop();
        if (!stack.take(marker)) continue;
        from = marker.index + marker.typed.length;
        hasMarker = true;
      }
      addUpTo(end);
      this.#replace(node, pieces);
    }
    if (hasText) stack.pass(' ');
    return hasMarker && !hasText && this.#isLineStart;
  }

  #replace(node: Text, pieces: Text[]): void {
    if (pieces.map(({ data }) => data).join('') !== node.data) this.replacements.set(node, pieces);
    else setBranches(node, branchesOf(pieces[0] ?? null));
  }
}

/**
 * An element is for those who get any of its content, so a list item, a row or a link goes with its words. One that
 * held only markers goes altogether.
 */
function settle(
  element: Element,
  replacements: MarkerRemover['replacements'],
  reading: BlockReading,
): { content: Branches; hadMarker: boolean } {
  const contents: Branches[] = [];
  let hadMarker = false;
  const children = element.children.flatMap((child): ChildNode[] => {
    const replacement = replacements.get(child);
    hadMarker ||= replacement !== undefined;
    if (replacement) reading.leaveOut(child);
    if (replacement || !isTag(child)) {
      for (const node of replacement ?? [child]) if (isText(node) && node.data.trim()) contents.push(branchesOf(node));
      return replacement ?? [child];
    }
    const isWhole = SHOWN.test(child.name) || NO_FIELDS.has(child.name);
    const inner = isWhole ? { content: branchesOf(child), hadMarker: false } : settle(child, replacements, reading);
    contents.push(inner.content);
    hadMarker ||= inner.hadMarker;
    if (inner.content.length || !inner.hadMarker || FIXED.test(child.name)) return [child];
    reading.leaveOut(child);
    return [];
  });
  setChildren(element, children);
  const [first, second] = children.filter((child) => textIn(child).trim());
  const isLabel =
    first && second && (BULLET.test(textIn(first)) || (isTag(first) && classesOf(first).includes('callout-title')));
  const content = anyOf(contents.filter(({ length }) => length).slice(isLabel ? 1 : 0));
  const branches = content.length ? content : nodesIn(element).map(ownBranches).find(Boolean);
  if (branches && !FIXED.test(element.name)) setBranches(element, branches);
  return { content, hadMarker };
}

export function readBlocks(root: Element, part: string, reading: BlockReading): void {
  const remover = new MarkerRemover(reading);
  reading.stack.startPart(part);
  remover.visit(root, part);
  reading.stack.startPart('');
  settle(root, remover.replacements, reading);
}
