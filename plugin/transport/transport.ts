import type { ReasonOrText } from '../base/reasons.js';
import { reason } from '../base/reasons.js';
import type { Message } from '../message/build.js';
import type { Rates, TransportOptions } from './options.js';

/** Trouble that is the server's or the account's, and no recipient's. `refusal` is for a reply that says no more. */
export type Fault = 'connection' | 'login' | 'limit' | 'refusal';

/** The step that was refused: MAIL FROM, RCPT TO, the DATA command, or the message itself. */
export type Stage = 'sender' | 'recipient' | 'data' | 'message';

/** The other side has said no, so the message is certain to be unsent. Whose trouble that is, the outbox finds out. */
export interface Refusal {
  kind: 'refused';
  stage: Stage;
  /** An SMTP reply. */
  reply: string;
  /** What to store, if not the reply itself. */
  shown?: ReasonOrText;
}

export interface FaultOutcome {
  kind: 'fault';
  fault: Fault;
  reply: ReasonOrText;
  /** How far the message had got, if a connection broke while it was being sent. */
  stage?: Stage;
  /** The error behind it, if there was one. */
  cause?: unknown;
}

export type Outcome =
  | { kind: 'sent'; reply: ReasonOrText; queueId?: string }
  /** `released` is a message that was never handed over, through no fault of its recipient. */
  | { kind: 'temporary' | 'permanent' | 'unknown' | 'skipped' | 'released'; reply: ReasonOrText }
  | FaultOutcome;

export type ProbeResult = 'accepted' | 'unanswered' | Refusal;

/** Sends one message at a time. */
export interface Connection {
  /**
   * Never throws. `mayFinish` is asked at the last moment at which the message can still be held back; if it says no,
   * the outcome is `released`.
   *
   * A connection that calls `next` begins on the message that it gives, but does not finish that until it is sent in its
   * turn. Until then it can take no other, and closing it calls the message off.
   */
  send(
    message: Message,
    mayFinish: () => boolean,
    next?: () => Promise<Message | undefined>,
  ): Promise<Outcome | Refusal>;
  /**
   * Asks whether the server would take this envelope, and sends nothing. It gives the refusal if there is one, and
   * `unanswered` if the connection fails. Only a transport that speaks SMTP itself has this.
   */
  probe?(message: Pick<Message, 'from' | 'reference'>, to: string): Promise<ProbeResult>;
  isOpen(): boolean;
  close(): void;
}

/** A configured transport, as the outbox sees it. */
export interface Transport {
  name: string;
  type: TransportOptions['type'];
  /** Where the mail goes, for people to read. */
  description: string;
  /** Set when messages are only written to this folder. */
  folder?: string;
  /** Used only by mailings that name it. */
  onRequest: boolean;
  connections: number;
  rates: Rates;
  /** Whether its connections can begin a message before it is claimed. */
  looksAhead: boolean;
  connect(signal: AbortSignal): Promise<Connection | FaultOutcome>;
}

export const LEASE_LOST: Outcome = { kind: 'released', reply: reason('lease-lost') };
