import type { Reason } from '../../base/reasons.js';
import { reason } from '../../base/reasons.js';
import type { Queries } from '../../database/database.js';
import type { Transport } from '../../transport/transport.js';

interface Window {
  /** In milliseconds. */
  span: number;
  period: 'second' | 'minute' | 'hour' | 'day';
  messages: number;
  bytes: number;
}

/** What a transport's rates still allow. */
export interface Allowance {
  messages: number;
  /** The first message may exceed this while `fresh`, or one larger than the rate could never go. */
  bytes: number;
  fresh: boolean;
  /** When the tightest rate next lets more through, and which rate that is. */
  refill?: { at: number; why: Reason; isQuota: boolean };
}

/** Usage is counted in this many slots for each window, and a slot is counted until all of it has left the window. */
const SLOTS = 60;

function windowsOf({ rates }: Transport): Window[] {
  const none = Number.POSITIVE_INFINITY;
  const windows: Window[] = [
    { span: 1000, period: 'second', messages: rates.messagesPerSecond ?? none, bytes: none },
    { span: 60_000, period: 'minute', messages: rates.messagesPerMinute ?? none, bytes: rates.bytesPerMinute ?? none },
    { span: 3_600_000, period: 'hour', messages: rates.messagesPerHour ?? none, bytes: none },
    { span: 86_400_000, period: 'day', messages: rates.messagesPerDay ?? none, bytes: none },
  ];
  return windows.filter(({ messages, bytes }) => Math.min(messages, bytes) < none);
}

export function hasRates(transport: Transport): boolean {
  return windowsOf(transport).length > 0;
}

export async function readAllowance(db: Queries, now: number, transport: Transport): Promise<Allowance> {
  const allowance: Allowance = { messages: Number.POSITIVE_INFINITY, bytes: Number.POSITIVE_INFINITY, fresh: true };
  for (const { span, period, messages, bytes } of windowsOf(transport)) {
    const used = await db
      .selectFrom('spending')
      .select(({ fn }) => [
        fn.sum('messages').as('messages'),
        fn.sum('bytes').as('bytes'),
        fn.min('expires_at').as('next'),
      ])
      .where((where) => where.and({ transport: transport.name, span }))
      .where('expires_at', '>', now)
      .executeTakeFirstOrThrow();
    const left = messages - Number(used.messages);
    allowance.messages = Math.min(allowance.messages, left);
    if (Number.isFinite(bytes)) Object.assign(allowance, { bytes: bytes - Number(used.bytes), fresh: !used.next });
    if (used.next && (left <= 0 || Number.isFinite(bytes))) {
      const why =
        left <= 0
          ? reason('message-rate', { transport: transport.name, count: messages, period })
          : reason('byte-rate', { transport: transport.name, count: bytes });
      if (left <= 0 || !allowance.refill) allowance.refill = { at: Number(used.next), why, isQuota: span > 60_000 };
    }
  }
  return allowance;
}

export function allows(allowance: Allowance, messageBytes: number): boolean {
  return allowance.messages > 0 && (allowance.fresh || allowance.bytes >= messageBytes);
}

/** The caller holds the transport's lock. */
export async function recordUsage(
  db: Queries,
  now: number,
  transport: Transport,
  messages: number,
  bytes: number,
): Promise<void> {
  for (const { span } of messages || bytes ? windowsOf(transport) : []) {
    const width = span / SLOTS;
    const slot = {
      transport: transport.name,
      span,
      expires_at: Math.round((Math.floor(now / width) + 1) * width) + span,
    };
    const { numUpdatedRows } = await db
      .updateTable('spending')
      .set((eb) => ({ messages: eb('messages', '+', messages), bytes: eb('bytes', '+', bytes) }))
      .where((where) => where.and(slot))
      .executeTakeFirstOrThrow();
    if (numUpdatedRows) continue;
    await db
      .insertInto('spending')
      .values({ ...slot, messages, bytes })
      .execute();
    await db.deleteFrom('spending').where('transport', '=', transport.name).where('expires_at', '<=', now).execute();
  }
}
