// What a series keeps of its request. Uploads and buffers are stored with it, and a path is read afresh for each run.
import { resolve } from 'node:path';
import * as z from 'zod';
import { type Bytes, blobRange, readBlob, streamBlob } from '../database/blobs.js';
import type { Database } from '../database/database.js';
import { toFile } from '../sending/files.js';
import type { Form } from '../sending/form/form.js';
import type { SavedRequest } from '../sending/form/saved-request.js';
import { filesSource, type StoredFile } from '../sending/own-files/stored.js';
import { type Attachment, type PageRequest, pageRequest } from '../sending/requests.js';
import type { Owner, SeriesContext } from './context.js';
import type { Timetable } from './recurrence.js';

export const seriesRequest = pageRequest.extend({
  /** An RRULE of RFC 5545, such as `FREQ=WEEKLY;BYDAY=MO`. `sendAt` and `timeZone` say where it starts. */
  repeat: z.string().min(1).max(500),
  /** Mails only those whose copy would read otherwise than the last one that they were sent. */
  onlyIfChanged: z.boolean().default(false),
  /** Marks what has changed since the last run that was sent. `added` leaves out what was removed. */
  showChanges: z.union([z.boolean(), z.literal('added')]).default(false),
});

export type SeriesRequest = z.input<typeof seriesRequest>;
export type Repeating = Pick<z.output<typeof seriesRequest>, 'repeat' | 'onlyIfChanged' | 'showChanges'>;

/** Those who could not read a restricted page on the site, as the owner saw and accepted it. */
export interface Exposure {
  readers: string[];
  outsiders: number;
}

/** The column `data`. */
export interface Definition extends Timetable, Omit<Repeating, 'repeat'> {
  owner: Owner;
  /** With no bytes in it. */
  request: PageRequest;
  /** Starts the names of its blobs, so that an edit never mixes old files with new. */
  version: string;
  eachFiles: Pick<StoredFile, 'name' | 'size'>[];
  attachmentSizes: number[];
  /** For a series that was made on the form. */
  saved?: SavedRequest;
  controls?: Partial<Form>;
  exposure: Exposure;
}

/** The request without its bytes, and those bytes by the names of their blobs. */
export function splitBytes(
  request: PageRequest,
  eachFiles: StoredFile[],
): { plain: PageRequest; blobs: Map<string, Bytes> } {
  const { file, attachments, attachEach, uploadedFiles, sendAt: _start, idempotencyKey: _key, ...rest } = request;
  const blobs = new Map<string, Bytes>(eachFiles.map((stored, index) => [`each-${index}`, stored.read()]));
  if (file && 'content' in file) blobs.set('list', [file.content]);
  const plainAttachments = attachments.map((attachment, index): Attachment => {
    if (attachment.path) return { ...attachment, path: resolve(attachment.path) };
    const { filename, type, cid, content } = toFile(attachment);
    blobs.set(`file-${index}`, content);
    return { filename, contentType: type, cid };
  });
  const plain = {
    ...rest,
    file:
      file && ('content' in file ? { ...file, content: undefined as never } : { ...file, path: resolve(file.path) }),
    attachments: plainAttachments,
    attachEach: attachEach && !uploadedFiles ? resolve(attachEach.trim()) : attachEach,
  };
  return { plain, blobs };
}

export function storedFile(
  database: Database,
  id: string,
  blob: string,
  about: Pick<StoredFile, 'name' | 'size'>,
): StoredFile {
  return { ...about, read: () => streamBlob(database, id, blob), range: () => blobRange(database, id, blob) };
}

/** The request for one run. */
export async function requestOf(
  { database, settings }: SeriesContext,
  id: string,
  definition: Definition,
): Promise<PageRequest> {
  const { request, version, eachFiles, attachmentSizes } = definition;
  const { file, attachments, attachEach = '' } = request;
  const stored = eachFiles.map((about, index) => storedFile(database, id, `${version}/each-${index}`, about));
  return {
    ...request,
    file:
      file &&
      ('path' in file
        ? file
        : { ...file, content: (await readBlob(database, id, `${version}/list`)) as Buffer<ArrayBuffer> }),
    attachments: attachments.map((attachment, index) => {
      const content = {
        byteLength: attachmentSizes[index],
        [Symbol.asyncIterator]: () => streamBlob(database, id, `${version}/file-${index}`),
      };
      return attachment.path ? attachment : { ...attachment, content };
    }),
    uploadedFiles: stored.length ? filesSource(stored, attachEach, settings.limits) : undefined,
  };
}

export function readsServerFiles({ request: { file, attachments, attachEach }, eachFiles }: Definition): boolean {
  return Boolean((file && 'path' in file) || attachments.some(({ path }) => path) || (attachEach && !eachFiles.length));
}
