import { someOf } from './wording.js';

const EXAMPLES = 3;

/** Counts cases, and keeps the first few to show. */
export class Cases {
  count = 0;
  readonly #examples: string[] = [];

  add(example: string): void {
    if (this.count++ < EXAMPLES) this.#examples.push(example);
  }

  toString(): string {
    return someOf(this.#examples, this.count);
  }
}
