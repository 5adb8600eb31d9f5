// The list files that mailings, saved audiences and series keep.
import { buffer } from 'node:stream/consumers';
import { stringify } from 'csv-stringify/sync';
import { withRows } from '../audience/file/index.js';
import { PagepostError } from '../base/error.js';
import { yieldToEventLoop } from '../base/event-loop.js';
import type { Limits } from '../base/limits.js';
import { addressKey, findAddresses } from '../base/text/address.js';
import { readBlob } from '../database/blobs.js';
import type { Database } from '../database/database.js';
import { filesInZip } from '../sending/own-files/zip.js';
import type { Mentions } from './mentions.js';

interface Answers {
  encoding?: string;
  sheet?: string;
}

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
  /** The list without them, as CSV in UTF-8. Each row that is left keeps its line, since answers name lines. */
  rest: Buffer;
}

/** Gives nothing if the list does not have the address. */
export async function findInList(
  { database, limits }: { database: Database; limits: Limits },
  { owner, blob, name, encoding, sheet }: Answers & Record<'owner' | 'blob' | 'name', string>,
  mentions: Mentions,
): Promise<FoundList | undefined> {
  const content = await readBlob(database, owner, blob);
  if (!(await holds(Buffer.from(content), mentions, limits))) return undefined;
  const [own, kept]: [string[][], string[]] = [[], ['\ufeff']];
  const file = { name, content, encoding: encoding || undefined, sheet: sheet || undefined };
  await withRows(file, limits, async (head, { rows }) => {
    let line = 1;
    for (const source of [head, rows]) {
      for await (const { cells, hidden, line: ownLine } of source) {
        const isMentioned = cells.some((cell) => mentions.isIn(cell));
        const isTheirs = isMentioned && addressKey(findAddresses(cells.join(' '))[0] ?? '') === mentions.key;
        if (isTheirs) own.push(cells);
        const isShared = isTheirs && findAddresses(cells.find((cell) => mentions.isIn(cell)) ?? '').length > 1;
        if (hidden || (isTheirs && !isShared)) continue;
        const text =
          '\n'.repeat(Math.max(0, ownLine - line)) +
          stringify([cells.map((cell) => mentions.without(cell))], { quoted_string: true });
        line += text.split('\n').length - 1;
        kept.push(text);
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
