import type { Bytes } from '../../database/blobs.js';

/** A file of the set from which personal attachments are taken. Values only ever pick among these, and open no path. */
export interface SourceFile {
  /** Its place in the set, with `/` after each folder. */
  path: string;
  size(): Promise<number> | number;
  read(): Bytes;
}

/** Lists the set. `depth` is how many folders the pattern goes down. */
export type FileSource = (depth: number) => AsyncIterable<SourceFile>;

/** What a system or an archiver adds by itself, such as `.DS_Store` and `__MACOSX`. */
export function isHousekeeping(path: string): boolean {
  return /(^|\/)(\.[^./]|__MACOSX(\/|$)|(thumbs\.db|desktop\.ini)$)/i.test(path);
}
