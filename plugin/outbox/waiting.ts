import type { Reason } from '../base/reasons.js';
import { adviceFor, reason, shownReason, storedCode, wordingOf } from '../base/reasons.js';
import type { Database } from '../database/database.js';
import type { Fault, Transport } from '../transport/transport.js';
import type { OutboxContext } from './context.js';
import type { Mailing } from './mailing.js';
import { mayUse } from './routing.js';
import type { Health } from './store/health.js';
import { readFaults } from './store/health.js';
import { allows, readAllowance } from './store/rate-limits.js';

/** Why a mailing is not moving. */
export interface Waiting {
  /** Such as `scheduled`, `paused-by` or `transport-login`. It is `null` for a mailing that an older release paused. */
  code: string | null;
  reason: string;
  /** What to do about it, where `reason` does not say and something can be done. */
  advice: string;
  /** When it is tried again, if that is known. */
  until: Date | null;
}

/** With no progress for this long, no worker can be at it. */
const QUIET_MS = 15_000;

function waitingFor(why: Reason, until = 0): Waiting {
  return { code: why.code, reason: wordingOf(why), advice: adviceFor(why.code), until: until ? new Date(until) : null };
}

function faultOf({ name, fault, reason: reply, rest_until: until }: Health): Waiting {
  return waitingFor(reason(`transport-${fault as Fault}`, { transport: name, reply }), until > Date.now() ? until : 0);
}

/** Why a transport takes no message of this size just now, if that is so. */
export async function transportTrouble(
  database: Database,
  transport: Transport,
  messageBytes = 0,
): Promise<Waiting | undefined> {
  const health = (await readFaults(database)).find(({ name }) => name === transport.name);
  if (health) return faultOf(health);
  const allowance = await readAllowance(database.queries, Date.now(), transport);
  const { refill } = allowance;
  return refill && !allows(allowance, messageBytes) ? waitingFor(refill.why, refill.at) : undefined;
}

export async function whyWaiting({ database, transports }: OutboxContext, mailing: Mailing): Promise<Waiting | null> {
  const { id, state, counts, sendAt } = mailing;
  if (state === 'scheduled') return waitingFor(reason('scheduled'), sendAt?.getTime());
  const isStopped = state === 'paused' || state === 'held';
  if (!isStopped && (!counts.queued || state === 'cancelled')) return null;

  const db = database.queries;
  const row = await db.selectFrom('mailings').selectAll().where('id', '=', id).executeTakeFirstOrThrow();
  const code = storedCode(row.reason_data);
  if (isStopped) return { code, reason: mailing.reason, advice: adviceFor(code), until: null };
  const usable = transports.filter((transport) => mayUse(row, transport));
  const troubles = await Promise.all(
    usable.map((transport) => transportTrouble(database, transport, row.message_bytes)),
  );
  if (troubles[0] && troubles.every(Boolean)) return troubles[0];
  if (counts.sending) return null;

  const next = await db
    .selectFrom('deliveries')
    .select(['due_at', 'reply', 'reason_data'])
    .where((where) => where.and({ mailing_id: id, state: 'queued' }))
    .orderBy('due_at')
    .limit(1)
    .executeTakeFirst();
  if (next && next.due_at > Date.now())
    return waitingFor(reason('retry-later', { reply: shownReason(next.reply, next.reason_data) }), next.due_at);
  // `pagepost report` may be run without the transports' options, so a stored fault counts whatever its name.
  const elsewhere = (await readFaults(database)).find(({ name }) => !transports.some((own) => own.name === name));
  if (elsewhere) return faultOf(elsewhere);
  const isQuiet = Date.now() - Math.max(mailing.updatedAt.getTime(), next?.due_at ?? 0) >= QUIET_MS;
  return isQuiet ? waitingFor(reason('no-worker')) : null;
}
