import type { Counts, DeliveryState, MailingRow } from '../database/tables.js';

export const MAILING_STATES = ['scheduled', 'held', 'queued', 'sending', 'paused', 'cancelled', 'done'] as const;
export type MailingState = (typeof MAILING_STATES)[number];

/** One letter to one audience. */
export interface Mailing {
  id: string;
  state: MailingState;
  /** Why it is paused or held. */
  reason: string;
  counts: Counts;
  /** `message` has no page, and `test` went to its sender alone. */
  kind: 'page' | 'message' | 'test';
  page: string;
  /** As it was typed, with its fields. */
  subject: string;
  /** In words. */
  audience: string;
  sender: { id: string; name: string };
  /** The mode that was on when it was queued. */
  mode: string;
  createdAt: Date;
  sendAt: Date | null;
  updatedAt: Date;
  /** Whether its recipients have been removed under `retentionDays`. */
  forgotten: boolean;
}

/** One recipient's row in a mailing. */
export interface Delivery {
  /** Its number in the mailing, from 1. */
  position: number;
  /** For something skipped that is no address, what the sender picked. */
  email: string;
  name: string;
  state: DeliveryState;
  /** The server's last reply, or the reason why it was skipped. */
  reply: string;
  attempts: number;
  transport: string;
  queueId: string | null;
  updatedAt: Date;
}

function stateOf({ status, queued, sending, started_at }: MailingRow): MailingState {
  if (status === 'cancelled') return status;
  if (queued + sending === 0) return 'done';
  if (status === 'active' || status === 'preparing') return started_at === null ? 'queued' : 'sending';
  return status;
}

export function toMailing(row: MailingRow): Mailing {
  const { id, kind, page, subject, audience, mode, reason, queued, sending, sent, failed, unknown, skipped } = row;
  return {
    id,
    state: stateOf(row),
    reason,
    counts: { queued, sending, sent, failed, unknown, skipped },
    kind,
    page,
    subject,
    audience,
    sender: { id: row.sender_id, name: row.sender_name },
    mode,
    createdAt: new Date(row.created_at),
    sendAt: row.send_at === null ? null : new Date(row.send_at),
    updatedAt: new Date(row.updated_at),
    forgotten: Boolean(row.forgotten),
  };
}
