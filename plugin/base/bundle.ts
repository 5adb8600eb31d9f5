// Runs a bundle that scripts/bundle.js has made, from V8's compiled code where that has been saved.
// Node 20 has no compile cache of its own. This file is loaded before the bundle, so it imports nothing of ours.

import { accessSync, constants, readFileSync, renameSync, rm, writeFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { dirname } from 'node:path';
import { fileURLToPath } from 'node:url';
import { Script } from 'node:vm';

export interface Bundle<Exports> {
  exports: Exports;
  /** Saves all that has been compiled so far for the next start, unless this start came from such a cache. */
  saveCodeCache(): void;
}

function readIfThere(file: string): Buffer | undefined {
  try {
    return readFileSync(file);
  } catch {
    return undefined;
  }
}

/** Another process may be reading it. Where the package is read-only, each start merely compiles again. */
function replaceIfAllowed(file: string, content: () => Buffer): void {
  const partial = `${file}.${process.pid}`;
  try {
    accessSync(dirname(file), constants.W_OK);
    writeFileSync(partial, content(), { flush: true });
    renameSync(partial, file);
  } catch {
    // The disk may have filled up half-way.
    rm(partial, () => {});
  }
}

export function loadBundle<Exports>(name: 'cli' | 'renderer'): Bundle<Exports> {
  const filename = fileURLToPath(new URL(`../bundles/${name}.cjs`, import.meta.url));
  const source = readFileSync(filename, 'latin1');
  // V8 checks only the length of the source, so the cache is named for the hash in the bundle's first line. It lies
  // beside the bundle, so that only someone who could change the code can change the cache.
  const cacheFile = `${filename}.${source.slice(2, source.indexOf('\n'))}.${process.version}.${process.arch}.cache`;
  const cachedData = readIfThere(cacheFile);
  const script = new Script(source, { filename, cachedData });
  const module = { exports: {} as Exports };
  script.runInThisContext()(module, module.exports, createRequire(filename), filename);
  let isSaved = Boolean(cachedData) && !script.cachedDataRejected;
  return {
    exports: module.exports,
    saveCodeCache() {
      if (!isSaved) replaceIfAllowed(cacheFile, () => script.createCachedData());
      isSaved = true;
    },
  };
}
