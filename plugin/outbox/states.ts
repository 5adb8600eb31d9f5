// The one place in which a mailing's stored status changes.

import { sql } from 'kysely';
import { inEnglish } from '../base/i18n.js';
import type { Reason } from '../base/reasons.js';
import { englishOf, reasonData } from '../base/reasons.js';
import type { MailingRow } from '../database/tables.js';
import type { Transaction } from './context.js';
import type { MailingState } from './mailing.js';
import { stateOf, toMailing } from './mailing.js';

/** `writer` is the process that queues the mailing, and `user` is its sender or an admin. */
type Party = 'writer' | 'worker' | 'user';

interface Rule {
  by: Party;
  from: readonly (MailingState | 'preparing')[];
  to: MailingRow['status'];
}

const OPEN = ['scheduled', 'held', 'queued', 'sending', 'paused'] as const;

/**
 * An `active` mailing shows as `queued` until a delivery is claimed, and then as `sending`. Any but a cancelled one
 * shows as `done` while nothing of it is queued or being sent. Those steps follow from its counts, and nobody makes them.
 */
const TRANSITIONS = {
  queue: { by: 'writer', from: ['preparing'], to: 'active' },
  schedule: { by: 'writer', from: ['preparing'], to: 'scheduled' },
  start: { by: 'worker', from: ['scheduled'], to: 'active' },
  hold: { by: 'worker', from: ['scheduled'], to: 'held' },
  suspend: { by: 'worker', from: ['queued', 'sending'], to: 'paused' },
  pause: { by: 'user', from: ['scheduled', 'queued', 'sending'], to: 'paused' },
  takeOverPause: { by: 'user', from: ['paused'], to: 'paused' },
  resume: { by: 'user', from: OPEN, to: 'active' },
  reschedule: { by: 'user', from: ['paused'], to: 'scheduled' },
  cancel: { by: 'user', from: OPEN, to: 'cancelled' },
  reopen: { by: 'user', from: ['done'], to: 'active' },
} as const satisfies Record<string, Rule>;

type Name = keyof typeof TRANSITIONS;

/** A transition that the table gives to this party, with what else changes. A reason that is left out is cleared. */
export type Transition = { [Each in Name]: { name: Each; by: (typeof TRANSITIONS)[Each]['by'] } }[Name] & {
  why?: Reason;
  change?: Partial<Omit<MailingRow, 'status'>>;
};

export function canTransition(name: Name, state: MailingState | 'preparing'): boolean {
  const rule: Rule = TRANSITIONS[name];
  return rule.from.includes(state);
}

export function lockMailing({ database, db }: Transaction, id: string): Promise<MailingRow | undefined> {
  return database.locking(db.selectFrom('mailings').selectAll().where('id', '=', id)).executeTakeFirst();
}

const stateBefore = (row: MailingRow): MailingState | 'preparing' =>
  row.status === 'preparing' ? row.status : stateOf(row);

/** Runs a change to a mailing's row, and emits `mailing` after the commit if its state is then another. */
export async function reportingState(tx: Transaction, id: string, change: () => Promise<unknown>): Promise<void> {
  const before = tx.events.hasListeners('mailing') && (await lockMailing(tx, id));
  await change();
  const after = before && (await lockMailing(tx, id));
  if (!before || !after || stateBefore(before) === stateOf(after)) return;
  const event = {
    ...inEnglish(() => toMailing(after)),
    previousState: before.status === 'preparing' ? null : stateOf(before),
  };
  tx.database.afterCommit(tx.db, () => tx.events.emit('mailing', event));
}

/** Makes a transition if the mailing's state allows it, and says whether it did. */
export async function transition(tx: Transaction, id: string, { name, why, change }: Transition): Promise<boolean> {
  const row = await lockMailing(tx, id);
  if (!row || !canTransition(name, stateBefore(row))) return false;
  const update = tx.db
    .updateTable('mailings')
    .set(sql.ref('status'), TRANSITIONS[name].to)
    .set({ reason: englishOf(why ?? ''), reason_data: reasonData(why ?? ''), updated_at: tx.now, ...change })
    .where('id', '=', id);
  await reportingState(tx, id, () => update.execute());
  return true;
}
