// The tables, as the newest migration leaves them. Times are milliseconds since 1970, by the database's clock.

import type { ColumnType, Generated } from 'kysely';

export const DELIVERY_STATES = ['queued', 'sending', 'sent', 'failed', 'unknown', 'skipped'] as const;
export type DeliveryState = (typeof DELIVERY_STATES)[number];
export type Counts = Record<DeliveryState, number>;
export const NO_COUNTS: Counts = { queued: 0, sending: 0, sent: 0, failed: 0, unknown: 0, skipped: 0 };

/** A `Reason` as JSON, where the text in the row is Pagepost's own. See base/reasons.ts. */
type ReasonData = string | null;

/** `counts` always equal a count of the mailing's deliveries: both change in one transaction. */
export interface MailingRow extends Counts {
  id: string;
  kind: 'page' | 'message' | 'test';
  /** While it is `preparing`, nobody sees it. An `active` one with nothing queued or sending is done. */
  status: 'preparing' | 'scheduled' | 'held' | 'active' | 'paused' | 'cancelled';
  /** Why it is paused or held. */
  reason: string;
  reason_data: ReasonData;
  page: string;
  subject: string;
  /** The audience, in words. */
  audience: string;
  /** JSON: see audience/summary.ts. */
  audience_data: string | null;
  sender_id: string;
  sender_name: string;
  idempotency_key: string | null;
  /** The one transport that it must use. */
  transport: string | null;
  /** 1 when it was queued for a mail server, so that a worker without one leaves it alone. */
  needs_server: number;
  mode: string;
  /** The size of a typical message, for byte rates. */
  message_bytes: number;
  created_at: number;
  send_at: number | null;
  /** When a worker should next look at it, which makes mailings take turns. While `preparing`, the end of its lease. */
  due_at: number;
  started_at: number | null;
  updated_at: number;
  /** The run of like failures so far. */
  streak: number;
  streak_kind: string;
  /** 1 once its recipients have been removed for retention. */
  forgotten: number;
}

export interface DeliveryRow {
  mailing_id: string;
  position: number;
  /** As given. For something skipped that is no address, what the sender picked. */
  email: string;
  name: string;
  /** JSON: the values that the letter uses, and the topics that they were picked by. */
  data: string;
  state: DeliveryState;
  /** While `queued`, the earliest next try. While `sending`, the end of the lease. Otherwise 0. */
  due_at: number;
  attempts: number;
  /** Names the claim under which it was last sent. Only its holder may record the outcome. See also `DOUBTFUL`. */
  claim: string | null;
  reply: string;
  reason_data: ReasonData;
  transport: string;
  queue_id: string | null;
  updated_at: number;
}

/** A message in the mailbox. Its bytes are a blob. */
export interface MessageRow {
  id: number;
  /** Of its bytes, whatever the line ends. */
  digest: string;
  folder: 'inbox' | 'sent' | 'trash';
  unread: number;
  kind: 'message' | 'bounce' | 'complaint' | 'autoreply';
  at: number;
  from_name: string;
  from_email: string;
  subject: string;
  attachments: number;
  size: number;
  /** Why it cannot be shown, if it cannot. */
  problem: string;
  reason_data: ReasonData;
  /** For a message that an admin wrote, the mailing that carries it. */
  mailing_id: string | null;
  /** The owner of its blobs, where that is not named after its id. See mailbox/message-blobs.ts. */
  blob_owner: string | null;
}

/** A message in the mailbox that answers one of our deliveries. */
export interface ResponseRow {
  mailing_id: string;
  position: number;
  message_id: number;
  kind: 'reply' | 'autoreply' | 'bounce' | 'delay' | 'complaint';
  address: string;
  hard: number;
  reason: string;
  at: number;
}

export interface SeriesRow {
  id: string;
  state: 'active' | 'paused' | 'ended';
  owner_id: string;
  subject: string;
  /** In words. */
  audience: string;
  audience_data: string | null;
  /** JSON: see series/definition.ts. */
  data: string;
  idempotency_key: string | null;
  created_at: number;
  /** Its earliest time that has had no run. It is `null` unless the series is active. */
  next_at: number | null;
  /** When to look again at a run that could not start, and why it could not, as JSON. */
  retry_at: number;
  waiting: string;
  paused_by_admin: number;
  claim: string | null;
  lease_until: number;
  /** JSON: the run that has started and not ended. */
  running: string | null;
  /** The number of the last run that has ended. */
  runs: number;
  /** The last run's mailing, until the next run has seen what became of it. */
  mailing_id: string | null;
  /** The number of the run that the next one is compared with. */
  sent_run: number | null;
  /** The outcome that the owner has been told of, since the last run that went well. */
  told: string;
}

export interface SeriesRunRow {
  series_id: string;
  number: number;
  /** The time that it was for. */
  slot: number;
  outcome: 'queued' | 'held' | 'unchanged' | 'busy' | 'missed' | 'failed';
  mailing_id: string | null;
  reason: string;
  reason_data: ReasonData;
}

export interface Tables {
  settings: { name: string; value: string };
  blobs: { owner: string; name: string; piece: number; data: Buffer };
  /** No typed query can update `status`, so that it changes only by the table in outbox/states.ts. */
  mailings: Omit<MailingRow, 'status'> & { status: ColumnType<MailingRow['status'], 'preparing', never> };
  deliveries: DeliveryRow;
  /** `tries` is what the action takes of its sender's hourly cap. */
  actions: { mailing_id: string; at: number; who: string; what: string; tries?: number | null };
  progress: { mailing_id: string; at: number; sent: number; failed: number; unknown: number };
  suppressions: {
    address: string;
    topic: string;
    reason: 'unsubscribed' | 'admin' | 'bounce' | 'complaint';
    note: string;
    reason_data: ReasonData;
    created_at: number;
  };
  /** Each transport's fault, if it has one, and the end of its back-off. */
  transports: { name: string; fault: string; reason: string; rest_until: number };
  /** What each transport has used of its rate limits. */
  spending: { transport: string; span: number; expires_at: number; messages: number; bytes: number };
  uploads: { id: string; user_id: string; name: string; type: string; size: number; created_at: number };
  /** `shared` is 1 if every sender who is signed in may use it. */
  audiences: { id: string; user_id: string; name: string; data: string; shared: number | null };
  messages: Omit<MessageRow, 'id'> & { id: Generated<number> };
  folders: { name: MessageRow['folder']; total: number; unread: number };
  /** See mailbox/word-index.ts. */
  message_words: { segment: number; word: string; block: number; bits: number };
  /** What has been taken from a mail server, by its id there and by its digest. It outlives the messages. */
  fetched: { source: string; uid: string; whole: number };
  responses: ResponseRow;
  series: SeriesRow;
  series_runs: SeriesRunRow;
  /** See series/unchanged.ts. */
  series_copies: { series_id: string; run: number; person: string; digest: string };
  /** The providers' events that have been taken, so that none counts twice. */
  webhook_events: { digest: string; at: number };
  /** The workers that run. One that has not renewed its row by `until` has died. */
  workers: { id: string; name: string; since: number; until: number };
  /** An admin's reply to, or forward of, a message in the mailbox. */
  answers: { mailing_id: string; message_id: number; kind: 'reply' | 'reply-all' | 'forward'; at: number };
}
