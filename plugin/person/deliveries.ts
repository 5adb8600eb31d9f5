import { ERASED } from '../audience/erased.js';
import { yieldToEventLoop } from '../base/event-loop.js';
import { reason } from '../base/reasons.js';
import { addressKey } from '../base/text/address.js';
import { EVERYTHING } from '../base/topics.js';
import { contains, type Database } from '../database/database.js';
import type { DeliveryRow, MailingRow } from '../database/tables.js';
import { ownFileIn } from '../message/own-file.js';
import { replyColumns, toAddressee } from '../outbox/mailing.js';
import { readContent } from '../outbox/store/mailings.js';
import { moveDeliveries } from '../outbox/store/move.js';
import type { PersonContext } from './context.js';
import type { Mentions } from './mentions.js';

/** An index on the address would slow down every mailing for the sake of a rare search, which goes by slices instead. */
const SCAN_ROWS = 5000;

export interface Mentioning {
  mailing: MailingRow;
  /** The person's own deliveries. */
  own: DeliveryRow[];
  /** Other people's, which have the address in a value or a reason. */
  others: DeliveryRow[];
}

const sizeOf = ({ queued, sending, sent, failed, unknown, skipped }: MailingRow): number =>
  queued + sending + sent + failed + unknown + skipped;

/** The mailings whose deliveries mention an address, newest first. */
export async function* findDeliveries({ queries }: Database, mentions: Mentions): AsyncGenerator<Mentioning> {
  const all = queries.selectFrom('mailings').selectAll().where('forgotten', '=', 0).orderBy('created_at', 'desc');
  const hasHint = ['email', 'name', 'data', 'reply'].map((column) => contains(column, mentions.hint));
  for (const mailing of await all.execute()) {
    const found: Mentioning = { mailing, own: [], others: [] };
    const query = queries
      .selectFrom('deliveries')
      .selectAll()
      .where('mailing_id', '=', mailing.id)
      .where((eb) => eb.or(hasHint));
    for (let from = 0; from < sizeOf(mailing); from += SCAN_ROWS) {
      for (const row of await query
        .where('position', '>', from)
        .where('position', '<=', from + SCAN_ROWS)
        .orderBy('position')
        .execute()) {
        if (addressKey(row.email) === mentions.key || mentions.isIn(row.email)) found.own.push(row);
        else if ([row.name, row.data, row.reply, row.reason_data].some((text) => mentions.isIn(text)))
          found.others.push(row);
      }
      await yieldToEventLoop();
    }
    if (found.own.length || found.others.length) yield found;
  }
}

export const ownFileOf = (row: DeliveryRow): ReturnType<typeof ownFileIn> =>
  ownFileIn(new Map(Object.entries(toAddressee(row).values)));

const hasFile = (file: object): ReturnType<typeof contains> => contains('data', JSON.stringify(JSON.stringify(file)));

/** The names of the personal attachments that went to these deliveries and to no other of their mailings. */
export async function unsharedFilenames({ queries }: Database, own: DeliveryRow[]): Promise<string[]> {
  const filenames: string[] = [];
  for (const row of own) {
    const file = ownFileOf(row);
    if (!file) continue;
    const positions = own.filter(({ mailing_id }) => mailing_id === row.mailing_id).map(({ position }) => position);
    const others = queries
      .selectFrom('deliveries')
      .select('position')
      .where('mailing_id', '=', row.mailing_id)
      .where('position', 'not in', positions);
    if (!(await others.where(hasFile(file)).limit(1).executeTakeFirst())) filenames.push(file.filename);
  }
  return filenames;
}

/** A file that somebody else gets too stays. */
async function removeOwnFile(database: Database, row: DeliveryRow): Promise<void> {
  const file = ownFileOf(row);
  if (!file) return;
  const query = database.queries.selectFrom('deliveries').select('position').where('mailing_id', '=', row.mailing_id);
  if (await query.where(hasFile(file)).limit(1).executeTakeFirst()) return;
  const name = `file-${(await readContent(database, row.mailing_id)).files.length + file.index}`;
  await database.transaction((db) =>
    db
      .deleteFrom('blobs')
      .where((where) => where.and({ owner: row.mailing_id, name }))
      .execute(),
  );
}

/** The rows stay, so that the counts do, with nothing of the person in them. What was still to be sent is skipped. */
export async function eraseDeliveries(
  context: PersonContext,
  { mailing, own, others }: Mentioning,
  mentions: Mentions,
): Promise<void> {
  const { database } = context;
  const why = replyColumns(reason('erased'));
  const positions = own.map(({ position }) => position);
  if (own.length)
    await moveDeliveries(context, mailing.id, { from: 'queued', to: { state: 'skipped', ...why }, positions });
  await database.transaction(async (db) => {
    const update = (position: number, change: Partial<DeliveryRow>): Promise<unknown> =>
      db
        .updateTable('deliveries')
        .set(change)
        .where((where) => where.and({ mailing_id: mailing.id, position }))
        .execute();
    for (const position of positions)
      await update(position, {
        email: ERASED,
        name: '',
        data: JSON.stringify([{}, [EVERYTHING]]),
        queue_id: null,
        ...why,
      });
    for (const { position, name, data, reply, reason_data } of others) {
      const rest = { name: mentions.without(name), data: mentions.without(data), reply: mentions.without(reply) };
      await update(position, { ...rest, reason_data: mentions.without(reason_data) });
    }
    // A message that was written to them alone is theirs as a whole.
    if (mailing.kind === 'page' || own.length < sizeOf(mailing)) return;
    await db.updateTable('mailings').set({ forgotten: 1, subject: '' }).where('id', '=', mailing.id).execute();
    await db.deleteFrom('blobs').where('owner', '=', mailing.id).execute();
  });
  if (mailing.kind === 'page') for (const row of own) await removeOwnFile(database, row);
}
