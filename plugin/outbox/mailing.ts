import { shownAudience } from '../audience/summary.js';
import { currentLanguage, ENGLISH } from '../base/i18n.js';
import type { ReasonOrText } from '../base/reasons.js';
import { englishOf, reasonData, shownItem, shownName, shownReason, storedCode } from '../base/reasons.js';
import { shortLived } from '../base/short-lived.js';
import { oneLine, shorten } from '../base/text/wording.js';
import type { Counts, DeliveryRow, DeliveryState, MailingRow } from '../database/tables.js';
import type { Addressee } from '../message/build.js';

export const MAILING_STATES = ['scheduled', 'held', 'queued', 'sending', 'paused', 'cancelled', 'done'] as const;
export type MailingState = (typeof MAILING_STATES)[number];

/** Who did something, for the record. */
export interface Person {
  id: string;
  name: string;
}

/** One letter to one audience. */
export interface Mailing {
  id: string;
  state: MailingState;
  /** Why it is paused, held or cancelled. */
  reason: string;
  counts: Counts;
  /** `message` has no page, and `test` went to its sender alone. */
  kind: 'page' | 'message' | 'test';
  page: string;
  /** As it was typed, with its fields. */
  subject: string;
  /** In words. */
  audience: string;
  sender: Person;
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
  /** Set when `reply` is Pagepost's own wording of a reason, such as `rerouted` or `duplicate`. */
  reasonCode: string | null;
  attempts: number;
  transport: string;
  queueId: string | null;
  updatedAt: Date;
}

/** `hasState` in store/mailings.ts is the same in SQL. */
export function stateOf({ status, queued, sending, started_at }: MailingRow): MailingState {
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
    reason: shownReason(reason, row.reason_data),
    counts: { queued, sending, sent, failed, unknown, skipped },
    kind,
    page,
    subject,
    audience: shownAudience(audience, row.audience_data),
    sender: { id: row.sender_id, name: shownName(row.sender_name) },
    mode,
    createdAt: new Date(row.created_at),
    sendAt: row.send_at === null ? null : new Date(row.send_at),
    updatedAt: new Date(row.updated_at),
    forgotten: Boolean(row.forgotten),
  };
}

export function toDelivery(row: DeliveryRow): Delivery {
  const { position, email, name, state, reply, attempts, transport } = row;
  return {
    position,
    email: state === 'skipped' && currentLanguage() !== ENGLISH ? shownItem(email) : email,
    name,
    state,
    reply: shownReason(reply, row.reason_data),
    reasonCode: storedCode(row.reason_data),
    attempts,
    transport,
    queueId: row.queue_id,
    updatedAt: new Date(row.updated_at),
  };
}

export function toAddressee(row: Pick<DeliveryRow, 'mailing_id' | 'position' | 'email' | 'name' | 'data'>): Addressee {
  const [values, topics] = JSON.parse(row.data);
  return shortLived({
    mailingId: row.mailing_id,
    position: row.position,
    email: row.email,
    name: row.name,
    values,
    topics,
  });
}

/** How a delivery's row holds a server's reply, or a reason of ours. */
export function replyColumns(why: ReasonOrText): Pick<DeliveryRow, 'reply' | 'reason_data'> {
  return { reply: shorten(oneLine(englishOf(why)), 1000), reason_data: reasonData(why) };
}
