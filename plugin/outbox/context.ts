import type { Suppressions } from '../audience/suppressions.js';
import type { Emitter } from '../base/events.js';
import type { Tokens } from '../base/tokens.js';
import type { Database, TransactionHints } from '../database/database.js';
import type { Queries } from '../database/queries.js';
import type { DeliveryState } from '../database/tables.js';
import type { Signers } from '../message/build.js';
import type { Transport } from '../transport/transport.js';
import type { Mailing, MailingState } from './mailing.js';
import type { OutboxSettings } from './options.js';

export interface OutboxEvents {
  /** A try has ended. A `state` of `queued` means that there will be another. */
  delivery: { mailingId: string; email: string; state: DeliveryState; reply: string; transport: string };
  /** A transport is in trouble, and is not used until the time given. */
  fault: { transport: string; reason: string; until: Date };
  /** A mailing has been queued, or its state has changed. */
  mailing: Mailing & { previousState: MailingState | null };
}

/** What it takes to read and change mailings. */
export interface StoreContext {
  database: Database;
  events: Emitter<OutboxEvents>;
}

/** An open transaction, with the database's time at its start. */
export interface Transaction extends StoreContext {
  db: Queries;
  now: number;
}

export function inTransaction<Result>(
  { database, events }: StoreContext,
  work: (transaction: Transaction) => Promise<Result>,
  hints?: TransactionHints,
): Promise<Result> {
  return database.transaction((db, now) => work({ database, events, db, now }), hints);
}

/** What it takes to queue a mailing, and to say why it waits. */
export interface OutboxContext extends StoreContext {
  settings: OutboxSettings;
  transports: Transport[];
}

/** Something that queues mailings by itself, when their time has come. */
export interface Producer {
  /** Starts what is due at `now`, and does not wait for it. It wakes the workers when it is done. */
  startDue(now: number): Promise<void>;
  readonly isBusy: boolean;
}

/** What it takes to deliver. */
export interface WorkerContext extends OutboxContext {
  tokens: Tokens;
  signers: Signers;
  suppressions: Pick<Suppressions, 'check'>;
  /** Removes old data that is not the outbox's own. A worker calls it now and then. */
  sweep(): Promise<void>;
  producer(): Producer;
}
