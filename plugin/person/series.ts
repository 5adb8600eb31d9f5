import { posix } from 'node:path';
import { buffer } from 'node:stream/consumers';
import { PagepostError } from '../base/error.js';
import { t } from '../base/i18n.js';
import type { Limits } from '../base/limits.js';
import { seriesTopic } from '../base/topics.js';
import { type BlobRange, blobRange } from '../database/blobs.js';
import type { DeliveryRow } from '../database/tables.js';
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

/** Such a series would go on mailing with a stand-in for the address in its headers. */
export async function refuseIfSeriesSender({ database }: PersonContext, mentions: Mentions): Promise<void> {
  for (const row of await readSeriesRows(database)) {
    const { from, replyTo, sender, returnPath, readReceipt } = definitionOf(row).request;
    if (row.state !== 'ended' && mentions.isIn(JSON.stringify([from, replyTo, sender, returnPath, readReceipt])))
      throw new PagepostError(
        'bad-request',
        t('The series “{subject}” is sent from this address, or has replies go there. Edit or delete it first.', {
          subject: row.subject,
        }),
      );
  }
}

/** A series that leaves the person out by their address would start to mail them, so a suppression takes over. */
export async function keepExclusions(
  { database, suppressions }: PersonContext,
  mentions: Mentions,
  own: DeliveryRow[],
): Promise<void> {
  for (const row of await readSeriesRows(database)) {
    const { request, saved } = definitionOf(row);
    const wasSent = own.some(
      ({ mailing_id, state }) => /^(sent|unknown)$/.test(state) && request.except?.mailings?.includes(mailing_id),
    );
    if (wasSent || mentions.isIn(JSON.stringify([request.except, request.where, saved?.form.unticked])))
      await suppressions.add(mentions.key, [seriesTopic(row.id)], 'admin');
  }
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
