import { sql } from 'kysely';
import { yieldToEventLoop } from '../base/event-loop.js';
import type { Database } from '../database/database.js';
import { type FolderName, readCounts } from './folders.js';
import { IdSet } from './id-set.js';
import { type MessageSummary, readSummaries } from './messages.js';
import { findWords } from './word-index.js';
import { wordsOf } from './words.js';

export interface Listing {
  total: number;
  messages: MessageSummary[];
}

export interface ListQuery {
  folder: FolderName;
  search?: string;
  offset?: number;
  limit: number;
}

/** A page, as counted from one end. */
interface Range {
  order: 'asc' | 'desc';
  skip: number;
  take: number;
}

/** Up to this many matches are looked up and sorted. More are met soon enough by going through the folder in order. */
const FEW = 1000;
const LARGEST_BATCH = 16_000;

/** From the nearer end, so that the last page costs no more than the first. */
function rangeOf(total: number, offset: number, limit: number): Range {
  const after = total - offset - limit;
  if (after >= offset) return { order: 'desc', skip: offset, take: limit };
  return { order: 'asc', skip: Math.max(after, 0), take: Math.max(limit + Math.min(after, 0), 0) };
}

async function idsIn(
  { queries }: Database,
  among: FolderName | number[],
  { order, skip, take }: Range,
): Promise<number[]> {
  const rows = await queries
    .selectFrom('messages')
    .select('id')
    .where((eb) => (Array.isArray(among) ? eb('id', 'in', [0, ...among]) : eb('folder', '=', among)))
    .orderBy('at', order)
    .orderBy('id', order)
    .limit(take)
    .offset(skip)
    .execute();
  return rows.map(({ id }) => id);
}

async function walk(
  database: Database,
  folder: FolderName,
  matches: IdSet,
  { order, skip, take }: Range,
): Promise<number[]> {
  const met: number[] = [];
  for (let passed = 0; met.length < skip + take; await yieldToEventLoop()) {
    const ids = await idsIn(database, folder, { order, skip: passed, take: Math.min(passed + 1000, LARGEST_BATCH) });
    if (!ids.length) break;
    passed += ids.length;
    for (const id of ids) if (matches.has(id)) met.push(id);
  }
  return met.slice(skip, skip + take);
}

async function idsOfFolder({ queries }: Database, folder: FolderName): Promise<IdSet> {
  const rows = await queries
    .selectFrom('messages')
    .select([sql<number>`id >> 5`.as('block'), sql<number>`sum(1 << (id & 31))`.as('bits')])
    .where('folder', '=', folder)
    .groupBy('block')
    .execute();
  return new IdSet(rows.map(({ block, bits }) => [Number(block), Number(bits)]));
}

async function pageOfIds(
  database: Database,
  { folder, search = '', offset = 0, limit }: ListQuery,
): Promise<{ total: number; ids: number[] }> {
  if (!search.trim()) {
    const { total } = await readCounts(database, folder);
    return { total, ids: await idsIn(database, folder, rangeOf(total, offset, limit)) };
  }
  const anywhere = await findWords(database, wordsOf(search).slice(0, 20));
  // The Inbox is by far the largest folder, so its messages are found as those that are in no other.
  const matches =
    folder === 'inbox'
      ? anywhere.without(await idsOfFolder(database, 'trash')).without(await idsOfFolder(database, 'sent'))
      : anywhere.onlyIn(await idsOfFolder(database, folder));
  const all = matches.toArray();
  const range = rangeOf(all.length, offset, limit);
  const ids = all.length <= FEW ? await idsIn(database, all, range) : await walk(database, folder, matches, range);
  return { total: all.length, ids };
}

/** Newest first. A search finds the messages that have a word beginning with each of its words. */
export async function findMessages(database: Database, query: ListQuery): Promise<Listing> {
  const { total, ids } = await pageOfIds(database, query);
  return { total, messages: await readSummaries(database, ids) };
}
