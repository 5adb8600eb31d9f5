import { PagepostError } from '../base/error.js';
import type { MailingRow } from '../database/tables.js';
import type { Actor, OutboxContext } from './context.js';
import { type Mailing, toMailing } from './mailing.js';
import { noSuchMailing, readMailing } from './store/mailings.js';
import { type Move, moveDeliveries } from './store/move.js';
import { clearBackoffs } from './worker/capacity.js';

export const CONTROLS = ['pause', 'resume', 'cancel', 'retry', 'resend', 'dismiss'] as const;
export type Control = (typeof CONTROLS)[number];

export const CANCEL: Move = { from: 'queued', to: { state: 'skipped', reply: 'The mailing was cancelled.' } };

const MOVES: Partial<Record<Control, Move>> = {
  cancel: CANCEL,
  retry: { from: 'failed', to: { state: 'queued', attempts: 0 } },
  resend: { from: 'unknown', to: { state: 'queued', attempts: 0 } },
  dismiss: {
    from: 'unknown',
    to: { state: 'skipped', reply: 'Dismissed: it may or may not have arrived, and was not sent again.' },
  },
};

/** What can be done to a mailing as it stands. */
export function controlsFor({ state, counts, forgotten }: Mailing): Control[] {
  const isOpen = state !== 'done' && state !== 'cancelled';
  const possible: Record<Control, unknown> = {
    pause: isOpen && state !== 'paused' && state !== 'held',
    resume: isOpen,
    cancel: isOpen,
    retry: counts.failed && state !== 'cancelled',
    resend: counts.unknown && state !== 'cancelled',
    dismiss: counts.unknown,
  };
  return forgotten ? [] : CONTROLS.filter((name) => possible[name]);
}

function changeOf(control: Control, row: MailingRow, who: string, now: number): Partial<MailingRow> {
  if (control === 'pause') return { status: 'paused', reason: `Paused by ${who}.` };
  if (control === 'cancel') return { status: 'cancelled', reason: `Cancelled by ${who}.` };
  const running = { status: 'active', reason: '', streak: 0, due_at: now } as const;
  // A mailing that was paused before its time keeps its time. Resuming a scheduled one sends it now.
  if (control === 'resume' && row.status === 'paused' && (row.send_at ?? 0) > now)
    return { ...running, status: 'scheduled' };
  if (control === 'resume') return { ...running, send_at: row.status === 'scheduled' ? now : row.send_at };
  return control !== 'dismiss' && toMailing(row).state === 'done' ? running : { streak: 0 };
}

/** Applies a control. One that has nothing left to do changes nothing, so a second click is harmless. */
export async function control(
  context: OutboxContext,
  id: string,
  name: Control,
  actor: Actor,
  positions?: number[],
): Promise<Mailing> {
  const { database } = context;
  const applies = await database.transaction(async (db, now) => {
    const row = await database.locking(db.selectFrom('mailings').selectAll().where('id', '=', id)).executeTakeFirst();
    if (!row || row.status === 'preparing') throw noSuchMailing(id);
    const mailing = toMailing(row);
    if (/^re/.test(name) && (mailing.state === 'cancelled' || mailing.forgotten)) {
      const why = mailing.forgotten ? 'its recipients have been removed' : 'it was cancelled';
      throw new PagepostError(
        'bad-request',
        `Mailing ${id} cannot go on, because ${why}. Send the page again instead.`,
      );
    }
    if (!controlsFor(mailing).includes(name)) return false;
    await db
      .updateTable('mailings')
      .set({ ...changeOf(name, row, actor.name, now), updated_at: now })
      .where('id', '=', id)
      .execute();
    await database.insertIfNew(
      db.insertInto('actions').values({ mailing_id: id, at: now, who: actor.name, what: name }),
    );
    if (name === 'resume') await clearBackoffs(db);
    return true;
  });
  const move = MOVES[name];
  if (applies && move)
    await moveDeliveries(database, id, { ...move, positions: name === 'cancel' ? undefined : positions });
  return readMailing(context, id);
}
