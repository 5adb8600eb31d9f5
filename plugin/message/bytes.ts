/** Bytes that are too many to hold, and can be read any number of times. */
export interface Streamed {
  length: number;
  open(): AsyncIterable<Buffer>;
}

/** A message, or part of one, as pieces that are shared between messages and never joined. */
export type Pieces = (Buffer | Streamed)[];

export function lengthOf(pieces: Pieces): number {
  return pieces.reduce((sum, piece) => sum + piece.length, 0);
}

const SMALL = 16 * 1024;

/** The bytes in order. Runs of small pieces come joined, since each chunk costs a write. */
export async function* chunksOf(pieces: Pieces): AsyncGenerator<Buffer> {
  let small: Buffer[] = [];
  for (const piece of pieces) {
    if (Buffer.isBuffer(piece) && piece.length < SMALL) {
      small.push(piece);
      continue;
    }
    if (small.length) yield Buffer.concat(small);
    small = [];
    if (Buffer.isBuffer(piece)) yield piece;
    else yield* piece.open();
  }
  if (small.length) yield Buffer.concat(small);
}

const LINE_BYTES = 57;

export function base64Lines(bytes: Buffer): Buffer {
  return Buffer.from(bytes.toString('base64').replace(/.{1,76}/g, '$&\r\n'), 'latin1');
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
