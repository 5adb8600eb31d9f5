// Which messages have which words. MySQL's own full-text index needs over half a second for a word that 100,000
// messages have, so this one serves both databases. A row holds one bit for each of a block of 32 messages. Rows are
// ordered by segment first, so that a new message changes a few neighbouring pages, and a search seeks once a segment.
import { sql } from 'kysely';
import { yieldToEventLoop } from '../base/event-loop.js';
import type { Database, Queries } from '../database/database.js';
import type { Tables } from '../database/tables.js';
import { IdSet } from './id-set.js';

const BLOCKS_A_SEGMENT = 8;
const SEGMENTS_A_QUERY = 50;
const ROWS_A_STATEMENT = 500;
const LAST_CHARACTER = '\u{10FFFF}';

const segmentOf = (block: number): number => Math.floor(block / BLOCKS_A_SEGMENT);

export async function indexWords(
  database: Database,
  db: Queries,
  messages: { id: number; words: string[] }[],
): Promise<void> {
  const holders = new Map<string, IdSet>();
  for (const { id, words } of messages) {
    for (const word of words) holders.set(word, (holders.get(word) ?? new IdSet()).add(id));
  }
  const rows: Tables['message_words'][] = [];
  // In one order, so that two processes do not deadlock.
  for (const word of [...holders.keys()].sort()) {
    for (const [block, bits] of holders.get(word)?.blocks ?? [])
      rows.push({ segment: segmentOf(block), word, block, bits });
  }
  for (let from = 0; from < rows.length; from += ROWS_A_STATEMENT) {
    await database.insertOrMergeBits(db.insertInto('message_words').values(rows.slice(from, from + ROWS_A_STATEMENT)));
    await yieldToEventLoop();
  }
}

export async function forgetWords(db: Queries, ids: number[]): Promise<void> {
  for (const [block, bits] of IdSet.of(ids).blocks) {
    const place = { segment: segmentOf(block), block };
    const others = sql<number>`(bits & ${~bits >>> 0})`;
    await db
      .deleteFrom('message_words')
      .where((where) => where.and(place))
      .where(others, '=', 0)
      .execute();
    await db
      .updateTable('message_words')
      .set({ bits: others })
      .where((where) => where.and(place))
      .where('bits', '!=', others)
      .execute();
    await yieldToEventLoop();
  }
}

async function findStart({ queries }: Database, start: string, segments: number[]): Promise<IdSet> {
  const found = new IdSet();
  for (let from = 0; from < segments.length; from += SEGMENTS_A_QUERY) {
    const rows = await queries
      .selectFrom('message_words')
      .select(['block', sql<number>`bit_or(bits)`.as('bits')])
      .where('segment', 'in', segments.slice(from, from + SEGMENTS_A_QUERY))
      .where('word', '>=', start)
      .where('word', '<', start + LAST_CHARACTER)
      .groupBy('block')
      .execute();
    for (const { block, bits } of rows) found.blocks.set(block, Number(bits));
    await yieldToEventLoop();
  }
  return found;
}

/** The messages that have a word beginning with each of `starts`. */
export async function findWords(database: Database, starts: string[]): Promise<IdSet> {
  const bounds = database.queries.selectFrom('message_words').select(({ fn }) => [fn.max('segment').as('last')]);
  const { last } = await bounds.executeTakeFirstOrThrow();
  let segments = Array.from({ length: Number(last) + 1 }, (_, segment) => segment);
  let found: IdSet | undefined;
  // The longest is likely the rarest, and leaves the fewest segments for the others.
  for (const start of starts.toSorted((a, b) => b.length - a.length)) {
    const holders = await findStart(database, start, segments);
    found = found?.onlyIn(holders) ?? holders;
    segments = [...new Set(Array.from(found.blocks.keys(), segmentOf))];
  }
  return found ?? new IdSet();
}
