// The page as a run sent it, which the next run marks its changes against, and who may see what has gone from it.
import { createHash } from 'node:crypto';
import { readBlob, writeLargeBlob } from '../database/blobs.js';
import type { Database } from '../database/database.js';
import type { SeriesRow } from '../database/tables.js';
import type { Page } from '../host/host.js';
import type { Outline } from '../letter/letter.js';
import { mailsAllRecords } from '../sending/audience.js';
import type { Draft } from '../sending/draft.js';
import type { PageRequest } from '../sending/requests.js';

export interface EarlierVersion {
  outline?: Outline;
  readers: Page['readers'];
  /** A digest of how the recipients were chosen. */
  audience: string;
}

export const outlineBlob = (run: number): string => `outline-${run}`;

function audienceDigest(request: PageRequest): string {
  const { groups = [], to = [], file, records, where = '', except = {}, cc, bcc } = request;
  const leftOut = [except.groups ?? [], except.to ?? [], except.mailings ?? []];
  const chosen = [groups, to, mailsAllRecords(request), records, where.trim(), leftOut, cc, bcc];
  return createHash('sha256')
    .update(JSON.stringify([chosen, { ...file, content: undefined }]))
    .update(file && 'content' in file ? file.content : '')
    .digest('base64url');
}

export async function noteVersion(database: Database, id: string, run: number, draft: Draft): Promise<void> {
  const { tracked, page, request } = draft;
  const version: EarlierVersion = {
    outline: tracked?.outline,
    readers: page.readers,
    audience: audienceDigest(request),
  };
  await writeLargeBlob(database, id, outlineBlob(run), [JSON.stringify(version)]);
}

export async function lastVersion(
  database: Database,
  { id, sent_run }: SeriesRow,
): Promise<EarlierVersion | undefined> {
  const stored = sent_run ? String(await readBlob(database, id, outlineBlob(sent_run))) : '';
  return stored ? JSON.parse(stored) : undefined;
}

/** Text is often removed just so that a page can be opened to more readers, or mailed to other people. */
export function mayShowRemoved({ readers, audience }: EarlierVersion, page: Page, request: PageRequest): boolean {
  const isOpenedUp = readers !== undefined && !page.readers?.every((group) => readers.includes(group));
  return !isOpenedUp && audience === audienceDigest(request);
}
