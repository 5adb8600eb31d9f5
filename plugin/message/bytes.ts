/** Bytes that are too many to hold, and can be read any number of times. */
export interface Streamed {
  length: number;
  open(): AsyncIterable<Buffer>;
}

/** A message, or part of one, as pieces that are shared between messages and never joined. */
export type Pieces = (Buffer | Streamed)[];

/** The same while it is put together, when its short parts are still text. */
export type Parts = (string | Pieces[number])[];

/** Encodes each run of text as one piece, since every piece has its cost in a write. */
export function piecesOf(parts: Parts): Pieces {
  const pieces: Pieces = [];
  let text = '';
  for (const part of parts) {
    if (typeof part === 'string') {
      text += part;
      continue;
    }
    if (text) pieces.push(Buffer.from(text));
    pieces.push(part);
    text = '';
  }
  if (text) pieces.push(Buffer.from(text));
  return pieces;
}

export function lengthOf(pieces: Pieces): number {
  return pieces.reduce((sum, piece) => sum + piece.length, 0);
}

/** Anything shorter costs less to copy into each message than to write by itself. */
export const SHARED_BYTES = 4096;

const CHUNK_BYTES = 16 * 1024;

/** The bytes in order. Runs of small pieces come joined, since each chunk costs a write. */
export async function* chunksOf(pieces: Pieces): AsyncGenerator<Buffer> {
  const small: Buffer[] = [];
  for (const piece of pieces) {
    if (Buffer.isBuffer(piece) && piece.length < CHUNK_BYTES) {
      small.push(piece);
      continue;
    }
    if (small.length) yield Buffer.concat(small.splice(0));
    if (Buffer.isBuffer(piece)) yield piece;
    else yield* piece.open();
  }
  if (small.length) yield Buffer.concat(small);
}

const LINE_BYTES = 57;

export function base64Lines(bytes: Buffer): Buffer {
  const text = bytes.toString('base64');
  const lines = Buffer.allocUnsafe(text.length + 2 * Math.ceil(text.length / 76));
  // The text goes at the end, and each line is moved forward to its place, so that no string is made for it.
  let from = lines.length - text.length;
  lines.write(text, from, 'latin1');
  for (let to = 0; to < lines.length; from += 76) {
    const length = Math.min(76, lines.length - from);
    to = lines.copyWithin(to, from, from + length).writeUInt16BE(0x0d0a, to + length);
  }
  return lines;
}

export function base64Stream(source: Streamed): Streamed {
  return {
    length: 4 * Math.ceil(source.length / 3) + 2 * Math.ceil(source.length / LINE_BYTES),
    async *open() {
      let held: Buffer = Buffer.alloc(0);
      let read = 0;
      for await (const chunk of source.open()) {
        read += chunk.length;
        held = held.length ? Buffer.concat([held, chunk]) : chunk;
        const whole = held.length - (held.length % LINE_BYTES);
        yield base64Lines(held.subarray(0, whole));
        held = held.subarray(whole);
      }
      if (read !== source.length) throw new Error(`An attachment has ${read} of its ${source.length} bytes.`);
      yield base64Lines(held);
    },
  };
}
