// The list files that mailings, saved audiences and series keep.
import { buffer } from 'node:stream/consumers';
import { findColumns } from '../audience/file/columns.js';
import { withRows } from '../audience/file/index.js';
import { FIRST_LINE, storedLine } from '../audience/file/stored-rows.js';
import { PagepostError } from '../base/error.js';
import { yieldToEventLoop } from '../base/event-loop.js';
import type { Limits } from '../base/limits.js';
import { findAddresses } from '../base/text/address.js';
import { readBlob } from '../database/blobs.js';
import type { Database } from '../database/database.js';
import { filesInZip } from '../sending/own-files/zip.js';
import type { Mentions } from './mentions.js';

/** What the sender has said about how to read a list. A form has empty texts for what they have not. */
export interface Answers {
  encoding?: string;
  sheet?: string;
  column?: string;
  headingLine?: string | number;
}

export type StoredList = Answers & Record<'owner' | 'blob' | 'name', string>;

/** Whether a file has the address in it, also inside a workbook or another zip file. It masks what it finds. */
export async function holds(bytes: Buffer, mentions: Mentions, limits: Limits): Promise<boolean> {
  if (await mentions.mask(bytes)) return true;
  if (bytes.toString('latin1', 0, 2) !== 'PK') return false;
  async function* range(start: number, end: number): AsyncGenerator<Buffer> {
    yield bytes.subarray(start, end);
  }
  try {
    for await (const part of filesInZip({ name: '', size: bytes.length }, range, limits))
      if (await mentions.mask(await buffer(part.read() as AsyncIterable<Buffer>))) return true;
  } catch (error) {
    if (!(error instanceof PagepostError)) throw error;
  }
  return false;
}

export interface FoundList {
  /** The person's own rows. */
  rows: string[][];
  /** The list without them. */
  rest: Buffer;
}

/** Gives nothing if the list does not have the address. */
export async function findInList(
  { database, limits }: { database: Database; limits: Limits },
  { owner, blob, name, encoding, sheet, column, headingLine }: StoredList,
  mentions: Mentions,
): Promise<FoundList | undefined> {
  const content = await readBlob(database, owner, blob);
  if (!(await holds(Buffer.from(content), mentions, limits))) return undefined;
  const [own, kept]: [string[][], string[]] = [[], [FIRST_LINE]];
  const file = {
    ...{ name, content, encoding: encoding || undefined, sheet: sheet || undefined, column: column || undefined },
    headingLine: headingLine === 'none' ? ('none' as const) : Number(headingLine) || undefined,
  };
  await withRows(file, limits, async (head, { rows }) => {
    const { address } = findColumns(file, head);
    for (const source of [head, rows]) {
      for await (const row of source) {
        const addressed =
          address === 'all' || !address.length
            ? row.cells.join(' ')
            : address.map((index) => row.cells[index]).find(Boolean);
        const isTheirs = mentions.isIn(addressed ?? null);
        if (isTheirs) own.push(row.cells);
        // A row that they share with others stays for those.
        if (!isTheirs || findAddresses(addressed ?? '').length > 1)
          kept.push(storedLine({ ...row, cells: row.cells.map((cell) => mentions.without(cell)) }));
        await yieldToEventLoop();
      }
    }
  }).catch((error: unknown) => {
    // A list that can no longer be read is of no use to anyone.
    if (!(error instanceof PagepostError)) throw error;
    kept.length = 0;
  });
  return { rows: own, rest: Buffer.from(kept.join('')) };
}
