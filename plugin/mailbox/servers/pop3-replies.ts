import { english } from '../../base/i18n.js';
import { LineCollector, lineBatches } from '../lines.js';
import { Refusal } from './session.js';

/** Reads a POP3 server's replies (RFC 1939, section 3) from its bytes. */
export class Pop3Replies {
  readonly #batches: AsyncGenerator<Buffer[]>;
  /** In reverse, so that the next line is the last. */
  #waiting: Buffer[] = [];

  constructor(chunks: AsyncIterable<Buffer> | Iterable<Buffer>) {
    this.#batches = lineBatches(chunks);
  }

  /** The next line, which must be `+OK` or a challenge. */
  async status(): Promise<string> {
    const line = (await this.#line()).toString().trim();
    if (!line.startsWith('+')) throw new Refusal(line.slice(0, 300));
    return line;
  }

  /** The lines up to the lone dot, with their dot-stuffing undone. Past `most` bytes they are only counted. */
  async block(most = Number.POSITIVE_INFINITY): Promise<{ raw: Buffer; size: number }> {
    const block = new LineCollector(most);
    for (;;) {
      const line = this.#waiting.pop() ?? (await this.#line());
      if (line[0] !== 0x2e) block.add(line);
      else if (line.length <= 3 && /^\.\r?\n$/.test(line.toString('latin1'))) return block.take();
      else block.add(line.subarray(1));
    }
  }

  async #line(): Promise<Buffer> {
    if (!this.#waiting.length) this.#waiting = (await this.#batches.next()).value?.reverse() ?? [];
    const line = this.#waiting.pop();
    if (line?.at(-1) !== 10) throw new Error(english('The server closed the connection'));
    return line;
  }
}
