import { parseCondition } from '../base/conditions/parse.js';
import { yieldToEventLoop } from '../base/event-loop.js';
import { t } from '../base/i18n.js';
import { itemOfLine, type Reason, reason, shownItem, wordingOf } from '../base/reasons.js';
import { addressProblem } from '../base/text/address.js';
import { EVERYTHING, type Topic } from '../base/topics.js';
import { foldText } from '../base/values/reader.js';
import type { Database } from '../database/database.js';
import { isErasedKey } from './erased.js';
import type { AnsweredFile } from './file/answers.js';
import { addFile, withRows } from './file/index.js';
import type { Row } from './file/rows.js';
import { applyFilter } from './filter.js';
import type { AudienceSettings } from './options.js';
import type { Skipped } from './recipient.js';
import { RecipientList } from './recipient-list.js';
import type { NewSuppression, SuppressionReason, Suppressions } from './suppressions.js';

export interface SuppressionImport {
  added: number;
  /** Those that were suppressed already, or stand twice in the file. */
  known: number;
  skipped: number;
  /** How many did not meet `where`. */
  filteredOut: number;
  /** The first of the skipped, with the reason. */
  examples: Skipped[];
}

interface Context {
  database: Database;
  settings: AudienceSettings;
  suppressions: Pick<Suppressions, 'store'>;
}

type Found = (NewSuppression & { at?: number }) | { item: string; why: Reason };

const OWN_HEADINGS = ['email', 'topic', 'reason', 'note', 'time'];
const REASONS: SuppressionReason[] = ['unsubscribed', 'admin', 'bounce', 'complaint'];
const BATCH = 200;
const MOST_EXAMPLES = 100;

/** Where each of the export's columns is, if these are its headings. A spreadsheet may have moved them, or lost the notes. */
function ownColumns({ cells }: Row): number[] | undefined {
  const columns = OWN_HEADINGS.map((heading) => cells.map(foldText).indexOf(heading));
  return columns.every((column, index) => column >= 0 || OWN_HEADINGS[index] === 'note') ? columns : undefined;
}

function topicOf(text: string): Topic | undefined {
  if (/^(all|\*)?$/.test(foldText(text))) return EVERYTHING;
  const [, kind, name] = /^(group|records|series):(.{1,240})$/i.exec(text) ?? [];
  return kind && `${kind.toLowerCase()}:${name}`;
}

function fromOwnExport({ line, cells }: Row, columns: number[]): Found {
  // The export puts an apostrophe before whatever a spreadsheet would take for a formula.
  const [email = '', typedTopic = '', cause = '', note = '', time = ''] = columns.map((column) =>
    cells[column]?.replace(/^'(?=[-+=@＝＋－＠])/, ''),
  );
  const problem = isErasedKey(email) ? undefined : addressProblem(email);
  if (problem) return { item: itemOfLine(line, email), why: reason('invalid-address', { problem }) };
  const topic = topicOf(typedTopic);
  if (!topic) return { item: itemOfLine(line, email), why: reason('unknown-topic', { topic: typedTopic }) };
  const known = REASONS.find((one) => one === foldText(cause));
  return { email, topics: [topic], note, reason: known ?? 'admin', at: Date.parse(time) || undefined };
}

async function store(
  { database, suppressions }: Context,
  found: AsyncIterable<Found>,
  result: SuppressionImport,
): Promise<void> {
  const batch: Exclude<Found, { item: string }>[] = [];
  async function flush(): Promise<void> {
    const added = await database.transaction(async (db, now) => {
      let count = 0;
      for (const one of batch) if (await suppressions.store(db, Math.min(one.at ?? now, now), one)) count++;
      return count;
    });
    result.added += added;
    result.known += batch.splice(0).length - added;
    await yieldToEventLoop();
  }
  for await (const one of found) {
    if ('email' in one) {
      if (batch.push(one) === BATCH) await flush();
    } else if (one.why.code === 'duplicate') result.known++;
    else if (result.skipped++ < MOST_EXAMPLES)
      result.examples.push({ item: shownItem(one.item), reason: wordingOf(one.why) });
  }
  await flush();
}

async function* fromList(list: RecipientList, note: string): AsyncGenerator<Found> {
  for await (const people of list.candidates())
    for (const { email } of people) yield { email, topics: [EVERYTHING], reason: 'unsubscribed', note };
  for await (const skipped of list.skipped()) yield* skipped;
}

/** Suppresses the addresses in any list file. Pagepost's own export keeps its topics, reasons, notes and times. */
export async function importSuppressions(
  context: Context,
  file: AnsweredFile,
  where?: string,
): Promise<SuppressionImport> {
  const { settings } = context;
  const result: SuppressionImport = { added: 0, known: 0, skipped: 0, filteredOut: 0, examples: [] };
  const condition = where === undefined ? undefined : parseCondition({ typed: where, place: t('the filter') });
  const isOwn = await withRows(file, settings.limits, async (head, { rows }) => {
    const start = head.findIndex(ownColumns);
    const found = head[start] && ownColumns(head[start]);
    if (condition || !found) return false;
    async function* all(columns: number[]): AsyncGenerator<Found> {
      for (const source of [head.slice(start + 1), rows])
        for await (const row of source) yield fromOwnExport(row, columns);
    }
    await store(context, all(found), result);
    return true;
  });
  if (isOwn) return result;

  const list = await RecipientList.open(settings, { keepsRows: condition !== undefined, commonTopics: [] });
  try {
    await addFile(list, file, settings.limits);
    if (condition) await applyFilter(list, condition, { language: settings.language, sourceOf: async () => undefined });
    await store(context, fromList(list, file.name), result);
    return { ...result, filteredOut: list.filteredOutCount };
  } finally {
    list.close();
  }
}
