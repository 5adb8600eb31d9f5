import { yieldToEventLoop } from '../../base/event-loop.js';
import type { Database } from '../../database/database.js';

const BATCH = 2000;

/** Removes a mailing's recipients and its letter, a little at a time. */
async function removeContents(database: Database, id: string): Promise<void> {
  for (let more = true; more; await yieldToEventLoop()) {
    more = await database.transaction(async (db) => {
      const first = await db
        .selectFrom('deliveries')
        .select('position')
        .where('mailing_id', '=', id)
        .orderBy('position')
        .limit(1)
        .executeTakeFirst();
      if (first)
        await db
          .deleteFrom('deliveries')
          .where('mailing_id', '=', id)
          .where('position', '<', first.position + BATCH)
          .execute();
      if (first) return true;
      await db.deleteFrom('responses').where('mailing_id', '=', id).execute();
      await db.deleteFrom('blobs').where('owner', '=', id).execute();
      return false;
    });
  }
}

/** Removes a mailing that was never finished. Says whether it did. */
export async function discardUnfinished(database: Database, id: string, when: 'now' | 'if lapsed'): Promise<boolean> {
  // Marking it comes first, so that its writer, if it is only slow, can never finish what is partly gone.
  const { numUpdatedRows } = await database.transaction((db, now) =>
    db
      .updateTable('mailings')
      .set({ forgotten: 1, idempotency_key: null, due_at: 0 })
      .where((where) => where.and({ id, status: 'preparing' }))
      .$if(when === 'if lapsed', (query) => query.where('due_at', '<', now))
      .executeTakeFirstOrThrow(),
  );
  if (!numUpdatedRows) return false;
  await removeContents(database, id);
  await database.transaction((db) => db.deleteFrom('mailings').where('id', '=', id).execute());
  return true;
}

/** Removes the people from mailings that ended over `days` ago. The counts, and who sent what, stay. */
export async function forgetOld(database: Database, days: number, signal: AbortSignal): Promise<void> {
  const old = await database.transaction(async (db, now) => {
    const ended = { queued: 0, sending: 0, forgotten: 0 };
    await db
      .updateTable('mailings')
      .set({ forgotten: 1 })
      .where((where) => where.and(ended))
      .where('status', '!=', 'preparing')
      .where('updated_at', '<', now - days * 86_400_000)
      .execute();
    // The letter goes last, so one that still has it was interrupted, or has not been started on.
    return db
      .selectFrom('mailings')
      .select('id')
      .where('forgotten', '=', 1)
      .where((eb) => eb.exists(eb.selectFrom('blobs').select('piece').whereRef('blobs.owner', '=', 'mailings.id')))
      .execute();
  });
  for (const { id } of old) if (!signal.aborted) await removeContents(database, id);
}
