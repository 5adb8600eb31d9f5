import { closeSync, openSync, readSync } from 'node:fs';

/** As much of a Buffer as a file can offer without being held in memory. */
export interface FileBytes {
  length: number;
  subarray(start?: number, end?: number): Buffer;
}

export function bytesOnDisk(path: string, length: number): FileBytes {
  function subarray(start = 0, end = length): Buffer {
    const bytes = Buffer.alloc(Math.min(end, length) - start);
    const file = openSync(path, 'r');
    try {
      return bytes.subarray(0, readSync(file, bytes, { position: start }));
    } finally {
      closeSync(file);
    }
  }
  return { length, subarray };
}

export function* slicesOf(bytes: FileBytes, size = 32 * 1024): Generator<Buffer> {
  for (let at = 0; at < bytes.length; at += size) yield bytes.subarray(at, at + size);
}
