import { setTimeout as sleep } from 'node:timers/promises';
import type { OutboxContext, StoreContext } from './context.js';
import type { Person } from './mailing.js';
import { type Mailing, toMailing } from './mailing.js';
import { hashKey, MailingWriter, type NewMailing } from './store/mailing-writer.js';
import { discardUnfinished } from './store/removal.js';

/** The mailing that this key made, waiting for it if it is still being queued. */
export async function findByKey(
  { database }: StoreContext,
  sender: Person,
  key: string | undefined,
): Promise<Mailing | undefined> {
  while (key !== undefined) {
    const query = database.queries
      .selectFrom('mailings')
      .selectAll()
      .where('idempotency_key', '=', hashKey(sender, key));
    const row = await query.executeTakeFirst();
    if (row?.status !== 'preparing') return row && toMailing(row);
    if (!(await discardUnfinished(database, row.id, 'if lapsed'))) await sleep(100);
  }
  return undefined;
}

/** Queues a mailing whole, or not at all. */
export async function enqueue(context: OutboxContext, mailing: NewMailing): Promise<Mailing> {
  const writer = new MailingWriter(context);
  while (!(await writer.start(mailing))) {
    const earlier = await findByKey(context, mailing.sender, mailing.idempotencyKey);
    if (earlier) return earlier;
  }
  try {
    const files = await writer.addFiles(mailing.files);
    await writer.addOwnFiles(mailing.ownFiles ?? [], files.length);
    for await (const batch of mailing.deliveries) await writer.addDeliveries(batch);
    if (mailing.list) await writer.addList(mailing.list);
    await mailing.admit?.();
    return await writer.finish(mailing, { ...mailing.content, files });
  } catch (error) {
    // If this fails too, a worker sweeps it away once its lease is out.
    await discardUnfinished(context.database, writer.id, 'now').catch(() => {});
    throw error;
  }
}
