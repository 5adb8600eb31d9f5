import type { DeliveryState } from '../../database/tables.js';
import type { Transaction } from '../context.js';
import { reportingState } from '../states.js';
import { updateCounts } from './statements.js';

interface Entry {
  changes: Map<DeliveryState, number>;
  claimed: boolean;
  accepted: boolean;
}

/** Gathers the changes of state in one transaction, and writes them to each mailing's counts in one statement. */
export class CountChanges {
  readonly #entries = new Map<string, Entry>();

  move(mailingId: string, from: DeliveryState, to: DeliveryState, count = 1): void {
    if (!count) return;
    const entry = this.#entries.get(mailingId) ?? { changes: new Map(), claimed: false, accepted: false };
    this.#entries.set(mailingId, entry);
    entry.changes.set(from, (entry.changes.get(from) ?? 0) - count);
    entry.changes.set(to, (entry.changes.get(to) ?? 0) + count);
    entry.claimed ||= to === 'sending';
    entry.accepted ||= to === 'sent';
  }

  /**
   * Call it last: the mailing's row is the one lock that all workers want. They take such locks in one order. With
   * `checksStatus`, the transaction fails if it has claimed deliveries of a mailing that is no longer active.
   */
  async write(tx: Transaction, checksStatus = false): Promise<void> {
    for (const [id, { changes, claimed, accepted }] of [...this.#entries].sort(([a], [b]) => (a < b ? -1 : 1))) {
      const mustBeActive = checksStatus && claimed;
      const values = {
        id,
        now: tx.now,
        // A column that is named has its index written, even if it stays the same.
        changes: Object.fromEntries([...changes].filter(([, change]) => change)),
        ...(claimed && { startedAt: tx.now }),
        ...(accepted && { streak: 0 }),
        ...(mustBeActive && { ifStatus: 'active' as const }),
      };
      await reportingState(tx, id, async () => updateCounts.defer(tx, values, mustBeActive ? 1 : undefined));
    }
  }
}
