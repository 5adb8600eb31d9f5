/** A set of message ids, as one bit for each. */
export class IdSet {
  /** Block N is the ids from 32 N on, with the lowest in the lowest bit. None is empty, or negative. */
  readonly blocks: Map<number, number>;

  static of(ids: number[]): IdSet {
    return ids.reduce((set, id) => set.add(id), new IdSet());
  }

  constructor(blocks: [block: number, bits: number][] = []) {
    this.blocks = new Map(blocks.filter(([, bits]) => bits));
  }

  add(id: number): this {
    const block = Math.floor(id / 32);
    this.blocks.set(block, (this.#bits(block) | (1 << (id % 32))) >>> 0);
    return this;
  }

  has(id: number): boolean {
    return Boolean(this.#bits(Math.floor(id / 32)) & (1 << (id % 32)));
  }

  onlyIn(other: IdSet): IdSet {
    return new IdSet(Array.from(this.blocks, ([block, bits]) => [block, (bits & other.#bits(block)) >>> 0]));
  }

  without(other: IdSet): IdSet {
    return new IdSet(Array.from(this.blocks, ([block, bits]) => [block, (bits & ~other.#bits(block)) >>> 0]));
  }

  toArray(): number[] {
    const ids: number[] = [];
    for (const [block, bits] of this.blocks) {
      for (let bit = 0; bit < 32; bit++) if (bits & (1 << bit)) ids.push(block * 32 + bit);
    }
    return ids;
  }

  #bits(block: number): number {
    return this.blocks.get(block) ?? 0;
  }
}
