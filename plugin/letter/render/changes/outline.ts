// What a reader sees of a page, as rows of words, without its markup.
import { type Element, isTag, isText, type Text } from 'domhandler';
import type { OutlineUnit } from '../../letter.js';
import { type Branch, branchesOf, implies, ownBranches } from '../branches.js';
import { closest, INLINE_TAGS, parentOf } from '../dom.js';
import type { Marks } from '../marks.js';
import { stableAddress } from './addresses.js';
import { isCell, type Row, rowFinder } from './tables.js';

/** A stretch of a text node, or a whole image. */
export interface Stretch {
  node: Text | Element;
  from: number;
  to: number;
}

export interface Word {
  /** With marks for its fields. */
  text: string;
  /** What else a reader gets from it: where it leads, which picture it is, or that it is struck out. */
  extra: string;
  isSpaced: boolean;
  branch: Branch;
  /** Whether still more decides who gets it, as with a footnote. */
  isNarrower: boolean;
  stretches: Stretch[];
}

export interface Cell {
  element: Element;
  words: Word[];
  /** Its column in a table. */
  column?: number;
  /** Whether it repeats a cell that spans down from an earlier row. */
  isFromAbove?: boolean;
}

/** A paragraph or the like, which has one cell, or a table's row, which has one for each column. */
export interface Unit {
  kind: OutlineUnit['kind'];
  element: Element;
  cells: Cell[];
  row?: Row;
}

export interface NotedUnit extends OutlineUnit {
  /** The number of a row's table. */
  table?: number;
  isHeading?: boolean;
}

const UNSPACED = String.raw`\p{sc=Han}\p{sc=Hiragana}\p{sc=Katakana}\p{sc=Thai}`;
const LETTER = String.raw`(?:(?![${UNSPACED}])[\p{L}\p{N}\p{M}])`;
/** A time, a sum and "don't" are one word each. */
const WORD = new RegExp(
  String.raw`${LETTER}+(?:(?:['’]|(?<=\d)[.,:/-](?=\d))${LETTER}+)*|\S[\p{M}\u200d\ufe0f]*`,
  'gu',
);

function describe(node: Text | Element, marks: Marks): Pick<Word, 'extra' | 'branch' | 'isNarrower'> {
  const parent = node.parent as Element;
  const href = closest(parent, ({ attribs }) => attribs.href)?.attribs.href?.replace(/^#.*/, '');
  const isStruck = closest(
    parent,
    ({ name, attribs }) => /^(del|s|strike)$/.test(name) || attribs.style?.includes('line-through'),
  );
  const stable = (address: string | undefined, kind: 'link' | 'picture'): string | undefined =>
    address && !marks.isIn(address) ? stableAddress(address, kind) : address;
  const addresses = [stable(href, 'link'), isTag(node) && stable(node.attribs.src, 'picture')];
  const branches = branchesOf(node);
  return {
    extra: [...addresses, isStruck && '~'].filter(Boolean).join(' '),
    branch: branches[0] as Branch,
    isNarrower:
      branches.length > 1 || Boolean(closest(parent, (outer) => !implies(branches, ownBranches(outer) ?? branches))),
  };
}

/** A word may span elements, but not branches. */
function wordsIn(nodes: Text[], marks: Marks, isFirstSpaced: boolean): Word[] {
  const text = nodes.map(({ data }) => data).join('');
  let [index, start] = [0, 0];
  return Array.from(text.matchAll(WORD), ({ 0: word, index: from }) => {
    const stretches: Stretch[] = [];
    for (let node = nodes[index]; node && start < from + word.length; node = nodes[index]) {
      const end = start + node.data.length;
      if (end > from)
        stretches.push({ node, from: Math.max(from - start, 0), to: Math.min(from + word.length, end) - start });
      if (end > from + word.length) break;
      [index, start] = [index + 1, end];
    }
    const isSpaced = from ? /\s/.test(text.charAt(from - 1)) : isFirstSpaced;
    return { text: word, isSpaced, stretches, ...describe(stretches[0]?.node as Text, marks) };
  });
}

/** Each stretch of inline content, with the block that it stands in. */
function linesIn(root: Element, marks: Marks): Cell[] {
  const lines: Cell[] = [];
  let [words, run, isSpaced]: [Word[], Text[], boolean] = [[], [], false];
  function endRun(): void {
    for (const word of wordsIn(run, marks, isSpaced)) words.push(word);
    if (run.length) isSpaced = /\s$/.test(run.at(-1)?.data ?? '');
    run = [];
  }
  function endLine(element: Element): void {
    endRun();
    if (words.length) lines.push({ element, words });
    words = [];
  }
  function visit(element: Element, block: Element): void {
    for (const child of element.children) {
      if (isText(child)) {
        if (run[0] && branchesOf(run[0])[0] !== branchesOf(child)[0]) endRun();
        run.push(child);
      } else if (!isTag(child)) continue;
      else if (child.name === 'img' || child.name === 'br') {
        endRun();
        const stretches = [{ node: child, from: 0, to: 0 }];
        if (child.name === 'img')
          words.push({ text: `[${child.attribs.alt ?? ''}]`, isSpaced: true, stretches, ...describe(child, marks) });
        isSpaced = true;
      } else if (INLINE_TAGS.has(child.name)) visit(child, block);
      else {
        endLine(block);
        visit(child, child);
        endLine(child);
      }
    }
  }
  visit(root, root);
  endLine(root);
  return lines;
}

function unitOfRow(row: Row, linesOf: (cell: Element) => Cell[]): Unit {
  const last = row.element.children.findLast(isTag) as Element;
  const cells = Array.from({ length: row.table.width }, (_, column): Cell => {
    const slot = row.slots[column];
    const [line, more] = slot ? linesOf(slot.cell) : [];
    const words = line && !more && !slot?.isFromLeft ? line.words : [];
    return { element: line?.element ?? slot?.cell ?? last, words, column, isFromAbove: slot?.isFromAbove };
  });
  return { kind: 'row', element: row.element, cells, row };
}

/** A row is one unit if no cell has more than one line. Otherwise it only lays out other things. */
export function unitsIn(root: Element, marks: Marks): Unit[] {
  const lines = linesIn(root, marks);
  const byCell = new Map<Element, Cell[]>();
  for (const line of lines) {
    let cell = closest(line.element, isCell);
    for (let isOwn = true; cell; [cell, isOwn] = [closest(parentOf(cell), isCell), false]) {
      const known = byCell.get(cell) ?? [];
      if (known.length < 2) byCell.set(cell, [...known, ...(isOwn ? [line] : [line, line])]);
    }
  }
  const linesOf = (cell: Element): Cell[] => byCell.get(cell) ?? [];
  const [rowOf, done] = [rowFinder(), new Set<Row>()];
  return lines.flatMap((line): Unit[] => {
    const cell = closest(line.element, isCell);
    const row = cell && rowOf(cell);
    if (row && done.has(row)) return [];
    if (row?.element.children.filter(isTag).every((one) => linesOf(one).length < 2)) {
      done.add(row);
      return [unitOfRow(row, linesOf)];
    }
    const item = [line.element, parentOf(line.element)].find((element) => element?.name === 'li');
    const column = row?.slots.findIndex((slot) => slot?.cell === cell);
    return [{ kind: item ? 'item' : 'text', element: item ?? line.element, cells: [{ ...line, column }] }];
  });
}

/** The units as plain data, for the next run to compare with. */
export function outlineOf(units: Unit[], marks: Marks): NotedUnit[] {
  return units.map(({ kind, cells, row }) => ({
    kind,
    table: row?.table.number,
    isHeading: row?.slots.at(-1)?.cell.name === 'th' || undefined,
    cells: cells.map(({ words }) =>
      words.map(({ text, extra, isSpaced, branch, isNarrower }) => [
        (isSpaced ? ' ' : '') + marks.restore(text),
        marks.restore(extra),
        isNarrower ? '?' : branch.name,
      ]),
    ),
  }));
}

/** The words and their columns, with marks for fields and sections. Two copies read the same if this is the same for both. */
export function gistOf(units: Unit[], marks: Marks): string {
  let [gist, open] = ['', ''];
  for (const { words, column } of units.flatMap(({ cells }) => cells)) {
    for (const { text, extra, branch } of words) {
      if (branch.key !== open) gist += (open && marks.closeSection()) + (branch.key && marks.openSection([branch.key]));
      open = branch.key;
      gist += `${text}${extra && `<${extra}>`}${column ? `|${column}` : ''}\t`;
    }
  }
  return gist + (open && marks.closeSection());
}
