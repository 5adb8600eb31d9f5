import type { Limits } from '../../base/limits.js';
import type { BlobRange, Bytes } from '../../database/blobs.js';
import type { FileSource } from './source.js';

/** A file in the database: an upload, or one that a series keeps. */
export interface StoredFile {
  name: string;
  size: number;
  read(): Bytes;
  range(): BlobRange;
}

const isZip = (name: string): boolean => /\.zip$/i.test(name.trim());

/** A zip file stands for the files in it, unless `pattern` says that zip files are what is to be attached. */
export function filesSource(files: StoredFile[], pattern: string, limits: Limits): FileSource {
  return async function* () {
    for (const file of files) {
      if (isZip(file.name) && !isZip(pattern)) yield* (await import('./zip.js')).filesInZip(file, file.range(), limits);
      else yield { path: file.name, size: () => file.size, read: file.read };
    }
  };
}
