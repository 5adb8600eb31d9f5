import { SHARED_BYTES } from '../../message/bytes.js';

const DOT = Buffer.from('.');
const LINE_END = 0x0a;
const DOT_LINE = Buffer.from('\n.');

/** A mailing's messages share their large pieces, and most of those have no line that starts with a dot. */
const searched = new WeakMap<Buffer, number>();

function firstDotLine(chunk: Buffer): number {
  if (chunk.length < SHARED_BYTES) return chunk.indexOf(DOT_LINE);
  const at = searched.get(chunk) ?? chunk.indexOf(DOT_LINE);
  searched.set(chunk, at);
  return at;
}

/** Doubles the dot at the start of a line (RFC 5321, 4.5.2), in a message whose line ends are all CRLF. */
export class DotStuffer {
  #atLineStart = true;

  /** Gives the pieces to send for the message's next bytes. Nothing is copied. */
  stuff(chunk: Buffer): Buffer[] {
    if (!chunk.length) return [];
    const pieces: Buffer[] = this.#atLineStart && chunk[0] === DOT[0] ? [DOT] : [];
    let from = 0;
    for (let at = firstDotLine(chunk); at >= 0; at = chunk.indexOf(DOT_LINE, from)) {
      pieces.push(chunk.subarray(from, at + 1), DOT);
      from = at + 1;
    }
    pieces.push(from ? chunk.subarray(from) : chunk);
    this.#atLineStart = chunk[chunk.length - 1] === LINE_END;
    return pieces;
  }

  /** What must come before the line with the final dot. */
  end(): Buffer[] {
    return this.#atLineStart ? [] : [Buffer.from('\r\n')];
  }
}
