import { sentence } from '../base/text/wording.js';
import type { Transport } from '../transport/transport.js';
import type { OutboxContext } from './context.js';
import type { Mailing } from './mailing.js';
import { allows, readAllowance } from './store/rate-limits.js';

/** Why a mailing is not moving. */
export interface Waiting {
  reason: string;
  until: Date | null;
}

const FAULTS: Record<string, string> = {
  connection: 'cannot be reached',
  login: 'refuses the login or the sender',
  limit: 'asks for a rest',
};
const QUIET_MS = 15_000;

export async function transportTrouble(
  { database }: OutboxContext,
  transport: Transport,
  messageBytes = 0,
): Promise<Waiting | undefined> {
  const db = database.queries;
  const rest = await db.selectFrom('transports').selectAll().where('name', '=', transport.name).executeTakeFirst();
  if (rest?.fault) {
    const until = rest.rest_until > Date.now() ? new Date(rest.rest_until) : null;
    return { reason: `The transport "${transport.name}" ${FAULTS[rest.fault]}: ${sentence(rest.reason)}`, until };
  }
  const allowance = await readAllowance(db, Date.now(), transport);
  if (!allowance.refill || allows(allowance, messageBytes)) return undefined;
  return {
    reason: `The transport "${transport.name}" is limited to ${allowance.refill.rate}.`,
    until: new Date(allowance.refill.at),
  };
}

export async function whyWaiting(context: OutboxContext, mailing: Mailing): Promise<Waiting | null> {
  const { id, state, counts, reason, sendAt } = mailing;
  if (state === 'scheduled') return { reason: 'It is scheduled.', until: sendAt };
  if (state === 'paused' || state === 'held') return { reason, until: null };
  if (!counts.queued || state === 'cancelled') return null;

  const db = context.database.queries;
  const row = await db
    .selectFrom('mailings')
    .select(['transport', 'message_bytes'])
    .where('id', '=', id)
    .executeTakeFirstOrThrow();
  // A `report` may be run without the transports' options, so a stored fault counts whatever its name.
  const stored = await db.selectFrom('transports').select('name').where('fault', '!=', '').execute();
  const known = context.transports.filter((transport) =>
    row.transport ? transport.name === row.transport : !transport.onRequest,
  );
  const troubles = await Promise.all(known.map((transport) => transportTrouble(context, transport, row.message_bytes)));
  if (troubles[0] && troubles.every(Boolean)) return troubles[0];
  if (counts.sending) return null;

  const next = await db
    .selectFrom('deliveries')
    .select(['due_at', 'reply'])
    .where((where) => where.and({ mailing_id: id, state: 'queued' }))
    .orderBy('due_at')
    .limit(1)
    .executeTakeFirst();
  if (next && next.due_at > Date.now())
    return { reason: `The server asked to try later: ${sentence(next.reply)}`, until: new Date(next.due_at) };
  const [other] = stored.filter(({ name }) => !context.transports.some((transport) => transport.name === name));
  if (other && known[0]) return (await transportTrouble(context, { ...known[0], name: other.name })) ?? null;
  if (Date.now() - Math.max(mailing.updatedAt.getTime(), next?.due_at ?? 0) < QUIET_MS) return null;
  return {
    reason: 'No worker with its transport seems to be running. Start the site, or run "pagepost work".',
    until: null,
  };
}
