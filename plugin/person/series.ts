import { posix } from 'node:path';
import { buffer } from 'node:stream/consumers';
import type { Limits } from '../base/limits.js';
import { type BlobRange, blobRange } from '../database/blobs.js';
import { filesInZip } from '../sending/own-files/zip.js';
import { definitionOf, readSeriesRows } from '../series/store.js';
import { personOf } from '../series/unchanged.js';
import type { PersonContext } from './context.js';
import type { Mentions } from './mentions.js';
import { replaceBlob } from './stored-requests.js';

/** What an uploaded file is to become, if it is or holds one of these. A series skips someone whose file is empty. */
async function withoutFiles(
  file: { name: string; size: number },
  range: BlobRange,
  filenames: string[],
  limits: Limits,
): Promise<Buffer | undefined> {
  if (filenames.includes(file.name)) return Buffer.alloc(0);
  if (!filenames.length || !/\.zip$/i.test(file.name)) return undefined;
  const kept: [string, Buffer][] = [];
  let isFound = false;
  for await (const { path, read } of filesInZip(file, range, limits)) {
    if (filenames.includes(posix.basename(path))) isFound = true;
    else kept.push([path, await buffer(read() as AsyncIterable<Buffer>)]);
  }
  return isFound ? Buffer.from((await import('fflate')).zipSync(Object.fromEntries(kept), { level: 0 })) : undefined;
}

/** Removes what the series remember of a person's copies, and the person's own attachments. */
export async function eraseFromSeries(
  { database, settings }: PersonContext,
  mentions: Mentions,
  filenames: string[],
): Promise<void> {
  for (const row of await readSeriesRows(database)) {
    const definition = definitionOf(row);
    for (const [index, file] of definition.eachFiles.entries()) {
      const blob = `${definition.version}/each-${index}`;
      const rest = await withoutFiles(file, blobRange(database, row.id, blob), filenames, settings.limits);
      if (!rest) continue;
      file.size = rest.length;
      await database.transaction(async (db) => {
        await replaceBlob(db, row.id, blob, rest);
        await db
          .updateTable('series')
          .set({ data: JSON.stringify(definition) })
          .where('id', '=', row.id)
          .execute();
      });
    }
    const copies = { series_id: row.id, person: personOf(row.id, mentions.key) };
    await database.transaction((db) =>
      db
        .deleteFrom('series_copies')
        .where((where) => where.and(copies))
        .execute(),
    );
  }
}
