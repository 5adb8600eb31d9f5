import { PagepostError } from '../base/error.js';
import { t } from '../base/i18n.js';
import { reason } from '../base/reasons.js';
import type { MailingRow } from '../database/tables.js';
import type { StoreContext } from './context.js';
import { inTransaction } from './context.js';
import type { Mailing, Person } from './mailing.js';
import { replyColumns, toMailing } from './mailing.js';
import type { Transition } from './states.js';
import { canTransition, lockMailing, transition } from './states.js';
import { clearBackoffs } from './store/health.js';
import { isPausedByAdmin, noSuchMailing } from './store/mailings.js';
import type { Move } from './store/move.js';
import { moveDeliveries } from './store/move.js';

export const CONTROLS = ['pause', 'resume', 'cancel', 'retry', 'resend', 'dismiss'] as const;
export type Control = (typeof CONTROLS)[number];

type Controller = Person & { isAdmin: boolean };

/** The controls that cause mail to be sent. */
export const STARTING: Control[] = ['resume', 'retry', 'resend'];

export const CANCEL: Move = { from: 'queued', to: { state: 'skipped', ...replyColumns(reason('cancelled')) } };

const MOVES: Partial<Record<Control, Move>> = {
  cancel: CANCEL,
  retry: { from: 'failed', to: { state: 'queued', attempts: 0 } },
  resend: { from: 'unknown', to: { state: 'queued', attempts: 0 } },
  dismiss: { from: 'unknown', to: { state: 'skipped', ...replyColumns(reason('dismissed')) } },
};

/** What can be done to a mailing as it stands. */
export function controlsFor({ state, counts, forgotten }: Mailing): Control[] {
  const possible: Record<Control, unknown> = {
    pause: canTransition('pause', state),
    resume: canTransition('resume', state),
    cancel: canTransition('cancel', state),
    retry: counts.failed && state !== 'cancelled',
    resend: counts.unknown && state !== 'cancelled',
    dismiss: counts.unknown,
  };
  return forgotten ? [] : CONTROLS.filter((name) => possible[name]);
}

/** What a control takes of its sender's hourly cap. A dismissed delivery no longer shows in the counts, but may have gone. */
export function triesFor(name: Control, { counts, state }: Mailing, positions?: number[]): number {
  if (name === 'resume') return Number(state === 'sending');
  const from = name === 'cancel' ? undefined : MOVES[name]?.from;
  return from ? Math.min(counts[from], positions?.length ?? Infinity) : 0;
}

function transitionFor(
  name: Control,
  row: MailingRow,
  { name: who, isAdmin }: Controller,
  now: number,
): Transition | undefined {
  const by = 'user';
  const change = { due_at: now };
  switch (name) {
    case 'pause':
      return {
        name: row.status === 'paused' ? 'takeOverPause' : name,
        by,
        why: reason('paused-by', { who, byAdmin: isAdmin }),
      };
    case 'cancel':
      return { name, by, why: reason('cancelled-by', { who }) };
    case 'resume':
      // A mailing that was paused before its time keeps its time. Resuming a scheduled one sends it now.
      if (row.status === 'paused' && (row.send_at ?? 0) > now) return { name: 'reschedule', by, change };
      return { name, by, change: row.status === 'scheduled' ? { ...change, send_at: now } : change };
    case 'retry':
    case 'resend':
      return { name: 'reopen', by, change };
    case 'dismiss':
      return undefined;
  }
}

function checkCanGoOn({ id, state, forgotten }: Mailing): void {
  if (state !== 'cancelled' && !forgotten) return;
  const message = forgotten
    ? t('Mailing {id} cannot go on, because its recipients have been removed. Send the page again instead.', { id })
    : t('Mailing {id} cannot go on, because it was cancelled. Send the page again instead.', { id });
  throw new PagepostError('bad-request', message);
}

/** Applies a control. One that has nothing left to do changes nothing, so a second click is harmless. */
export async function control(
  context: StoreContext,
  id: string,
  name: Control,
  person: Controller,
  positions?: number[],
): Promise<void> {
  const applies = await inTransaction(context, async (tx) => {
    const { database, db, now } = tx;
    const row = await lockMailing(tx, id);
    if (!row || row.status === 'preparing') throw noSuchMailing(id);
    const mailing = toMailing(row);
    if (STARTING.includes(name)) checkCanGoOn(mailing);
    if (STARTING.includes(name) && !person.isAdmin && (await isPausedByAdmin(db, id)))
      throw new PagepostError('forbidden', t('An admin has paused this mailing, and only an admin can let it go on.'));
    // An admin can make a sender's pause their own.
    const takesOver =
      name === 'pause' && person.isAdmin && mailing.state === 'paused' && !(await isPausedByAdmin(db, id));
    if (!controlsFor(mailing).includes(name) && !takesOver) return false;
    const tries = person.isAdmin ? null : triesFor(name, mailing, positions);
    await db.updateTable('mailings').set({ streak: 0, updated_at: now }).where('id', '=', id).execute();
    const step = transitionFor(name, row, person, now);
    if (step) await transition(tx, id, step);
    await database.insertIfNew(
      db.insertInto('actions').values({ mailing_id: id, at: now, who: person.name, what: name, tries }),
    );
    if (name === 'resume') await clearBackoffs(db);
    return true;
  });
  const move = MOVES[name];
  if (applies && move)
    await moveDeliveries(context, id, { ...move, positions: name === 'cancel' ? undefined : positions });
}
