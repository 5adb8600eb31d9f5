/** The lines of a stream of bytes, each with its line end, in batches. It does not matter where the chunks split. */
export async function* lineBatches(chunks: AsyncIterable<Buffer> | Iterable<Buffer>): AsyncGenerator<Buffer[]> {
  let unfinished: Buffer[] = [];
  for await (const chunk of chunks) {
    const lines: Buffer[] = [];
    let from = 0;
    for (let end = chunk.indexOf(10); end >= 0; end = chunk.indexOf(10, from)) {
      const tail = chunk.subarray(from, end + 1);
      lines.push(unfinished.length ? Buffer.concat([...unfinished, tail]) : tail);
      [unfinished, from] = [[], end + 1];
    }
    if (from < chunk.length) unfinished.push(chunk.subarray(from));
    if (lines.length) yield lines;
  }
  if (unfinished.length) yield [Buffer.concat(unfinished)];
}

/** Gathers a message's lines. Past `most` bytes it only counts them. */
export class LineCollector {
  size = 0;
  readonly #lines: Buffer[] = [];
  readonly #most: number;

  constructor(most: number) {
    // The headers are wanted even of a message that is too large.
    this.#most = Math.max(most, 100_000);
  }

  add(line: Buffer): void {
    if (this.size <= this.#most) this.#lines.push(line);
    this.size += line.length;
  }

  take(): { raw: Buffer; size: number } {
    return { raw: Buffer.concat(this.#lines), size: this.size };
  }
}
