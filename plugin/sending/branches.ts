import type { Entry } from '../audience/entry.js';
import { branchKey, type Letter } from '../letter/letter.js';
import type { Values } from '../letter/template.js';

/** How one `{#if}` block comes out for the audience. Those who do not reach a nested block are in neither count. */
export interface BranchCount {
  condition: string;
  /** How many blocks it stands in. */
  depth: number;
  met: number;
  notMet: number;
  /** The first recipient of each branch, by the name under which their copy can be previewed. */
  firstMet: string | null;
  firstNotMet: string | null;
}

export class BranchCounter {
  readonly counts: BranchCount[] = [];

  constructor({ blocks }: Letter) {
    const depths = new Map<string, number>();
    for (const [index, { condition, within }] of blocks.entries()) {
      const depth = (depths.get(within) ?? -1) + 1;
      depths.set(branchKey(index, true), depth).set(branchKey(index, false), depth);
      this.counts.push({ condition: condition.typed, depth, met: 0, notMet: 0, firstMet: null, firstNotMet: null });
    }
  }

  add({ id }: Entry, values: Values): void {
    for (const [index, count] of this.counts.entries()) {
      if (values.has(branchKey(index, true)) && !count.met++) count.firstMet = id;
      if (values.has(branchKey(index, false)) && !count.notMet++) count.firstNotMet = id;
    }
  }
}
