// Who gets each node of a page with conditional text. It is kept beside the nodes, so no step of the render sees it.
import type { AnyNode } from 'domhandler';

/** One side of an `{#if}` block. */
export interface Branch {
  key: string;
  /** Made of its conditions, so that it is the same in each version of a page. */
  name: string;
  parent?: Branch;
}

/** A node is for those who get any of these branches. */
export type Branches = readonly Branch[];

/** What stands outside every block. */
export const OUTSIDE: Branch = { key: '', name: '' };

const branchesByNode = new WeakMap<AnyNode, Branches>();

/** A node that a later step has made has none of its own, and is for whoever gets its parent. */
export function ownBranches(node: AnyNode): Branches | undefined {
  return branchesByNode.get(node);
}

export function branchesOf(node: AnyNode | null): Branches {
  return node ? (ownBranches(node) ?? branchesOf(node.parent)) : [OUTSIDE];
}

export function setBranches(node: AnyNode, branches: Branches): void {
  branchesByNode.set(node, branches);
}

/** What takes a node's place is for the same people. */
export function passBranchesOn(replaced: AnyNode, replacements: AnyNode[]): void {
  const branches = ownBranches(replaced);
  for (const node of branches ? replacements : [])
    if (!isConditional(ownBranches(node) ?? [OUTSIDE])) setBranches(node, branches as Branches);
}

function isWithin(branch: Branch | undefined, others: ReadonlySet<Branch>): boolean {
  return branch !== undefined && (others.has(branch) || isWithin(branch.parent, others));
}

/** Whether all who get `inner` also get `outer`. */
export function implies(inner: Branches, outer: Branches): boolean {
  const others = new Set(outer);
  return inner.every((branch) => isWithin(branch, others));
}

export function isConditional(branches: Branches): boolean {
  return !branches.includes(OUTSIDE);
}

export function anyOf(all: Branches[]): Branches {
  const branches = new Set(all.flat());
  return [...branches].filter(({ parent }) => !isWithin(parent, branches));
}
