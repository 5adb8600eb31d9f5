// Which message an admin has answered with which mailing. It outlives the copy in the Sent folder.
import type { Database } from '../../database/database.js';
import type { Tables } from '../../database/tables.js';
import { readOutcomes, type SentOutcome } from '../sent/outcome.js';

/** A reply or a forward by an admin. */
export interface MessageAnswer extends SentOutcome {
  kind: Tables['answers']['kind'];
  date: Date;
  /** Its copy in the mailbox, unless that has been deleted for good. */
  id: number | null;
}

export async function recordAnswer(database: Database, answer: Tables['answers']): Promise<void> {
  await database.transaction((db) => database.insertIfNew(db.insertInto('answers').values(answer)));
}

/** The answers to each of these messages, oldest first. */
export async function readAnswers(database: Database, ids: number[]): Promise<Map<number, MessageAnswer[]>> {
  const rows = await database.queries
    .selectFrom('answers')
    .leftJoin('messages', 'messages.mailing_id', 'answers.mailing_id')
    .selectAll('answers')
    .select('messages.id')
    .where('message_id', 'in', [0, ...ids])
    .orderBy('answers.at')
    .execute();
  const outcomes = await readOutcomes(
    database,
    rows.map(({ mailing_id }) => mailing_id),
  );
  const answers = new Map<number, MessageAnswer[]>();
  for (const { message_id, mailing_id, kind, at, id } of rows) {
    const outcome = outcomes.get(mailing_id);
    if (outcome)
      answers.set(message_id, [...(answers.get(message_id) ?? []), { ...outcome, kind, date: new Date(at), id }]);
  }
  return answers;
}

/** A forward is no reply, and nor is one that is known not to have arrived. */
export function countsAsReply({ kind, state }: MessageAnswer): boolean {
  return kind !== 'forward' && !['failed', 'bounced', 'cancelled'].includes(state);
}

/** The replies to a message that others than this user wrote. */
export async function repliesByOthers(database: Database, id: number, userId: string): Promise<MessageAnswer[]> {
  const replies = ((await readAnswers(database, [id])).get(id) ?? []).filter(countsAsReply);
  const own = await database.queries
    .selectFrom('mailings')
    .select('id')
    .where('id', 'in', ['', ...replies.map(({ mailingId }) => mailingId)])
    .where('sender_id', '=', userId)
    .execute();
  return replies.filter(({ mailingId }) => !own.some((mailing) => mailing.id === mailingId));
}

/** The message that a sent one answers, and the mail that has come back to it. */
export async function readNeighbours(
  { queries }: Database,
  mailingId: string,
): Promise<{ original: number | null; responses: number[] }> {
  const original = await queries
    .selectFrom('answers')
    .innerJoin('messages', 'messages.id', 'answers.message_id')
    .select('id')
    .where('answers.mailing_id', '=', mailingId)
    .executeTakeFirst();
  const responses = await queries
    .selectFrom('responses')
    .select('message_id')
    .distinct()
    .where('mailing_id', '=', mailingId)
    .orderBy('message_id', 'desc')
    .limit(100)
    .execute();
  return { original: original?.id ?? null, responses: responses.map(({ message_id }) => message_id) };
}
