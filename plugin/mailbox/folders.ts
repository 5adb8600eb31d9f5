// The folders' counts. They always equal a count of the messages: both change in one transaction.
import type { Database, Queries } from '../database/database.js';
import type { MessageRow } from '../database/tables.js';

export type FolderName = MessageRow['folder'];
type Counted = Pick<MessageRow, 'folder' | 'unread'>;

export const FOLDERS = ['inbox', 'sent', 'trash'] as const satisfies FolderName[];

export function readCounts({ queries }: Database, folder: FolderName): Promise<{ total: number; unread: number }> {
  return queries.selectFrom('folders').select(['total', 'unread']).where('name', '=', folder).executeTakeFirstOrThrow();
}

/** Given the messages that a transaction has touched, as they were and as they are. */
export async function recount(db: Queries, before: Counted[], after: Counted[]): Promise<void> {
  for (const name of FOLDERS) {
    const growth = (counts: (message: Counted) => boolean): number =>
      after.filter(counts).length - before.filter(counts).length;
    const total = growth(({ folder }) => folder === name);
    const unread = growth(({ folder, unread }) => folder === name && unread > 0);
    if (!total && !unread) continue;
    await db
      .updateTable('folders')
      .set((eb) => ({ total: eb('total', '+', total), unread: eb('unread', '+', unread) }))
      .where('name', '=', name)
      .execute();
  }
}
