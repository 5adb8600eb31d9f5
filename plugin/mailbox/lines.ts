import { yieldToEventLoop } from '../base/event-loop.js';

const SLICE_BYTES = 16 * 1024;
const LINES_A_BLOCK = 1000;

async function* slicesOf(chunks: AsyncIterable<Buffer> | Iterable<Buffer>): AsyncGenerator<Buffer> {
  for await (const chunk of chunks) {
    for (let from = 0; from < chunk.length; from += SLICE_BYTES) {
      yield chunk.subarray(from, from + SLICE_BYTES);
      await yieldToEventLoop();
    }
  }
}

/** The lines of a stream of bytes, each with its line end, in batches. It does not matter where the chunks split. */
export async function* lineBatches(chunks: AsyncIterable<Buffer> | Iterable<Buffer>): AsyncGenerator<Buffer[]> {
  let unfinished: Buffer[] = [];
  for await (const chunk of slicesOf(chunks)) {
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
  /** Earlier lines, joined, since millions of small buffers would hold up the garbage collector. */
  readonly #blocks: Buffer[] = [];
  readonly #most: number;

  constructor(most: number) {
    // The headers are wanted even of a message that is too large.
    this.#most = Math.max(most, 100_000);
  }

  add(line: Buffer): void {
    if (this.size <= this.#most) this.#lines.push(line);
    if (this.#lines.length === LINES_A_BLOCK) this.#blocks.push(Buffer.concat(this.#lines.splice(0)));
    this.size += line.length;
  }

  take(): { raw: Buffer; size: number } {
    return { raw: Buffer.concat([...this.#blocks, ...this.#lines]), size: this.size };
  }
}
