import type { ReasonOrText } from '../base/reasons.js';
import { reason } from '../base/reasons.js';
import type { Message } from '../message/build.js';
import type { Rates, TransportOptions } from './options.js';

/** Trouble that is the server's or the account's, and no recipient's. */
export type Fault = 'connection' | 'login' | 'limit';

export type Outcome =
  | { kind: 'sent'; reply: ReasonOrText; queueId?: string }
  /** `released` is a message that was never handed over, through nobody's fault. */
  | { kind: 'temporary' | 'permanent' | 'unknown' | 'skipped' | 'released'; reply: ReasonOrText }
  | FaultOutcome;

export interface FaultOutcome {
  kind: 'fault';
  fault: Fault;
  reply: ReasonOrText;
  /** The error behind it, if there was one. */
  cause?: unknown;
}

/** Carries one message at a time. */
export interface Connection {
  /**
   * Never throws. `mayFinish` is asked at the last moment at which the message can still be held back; if it says no,
   * the outcome is `released`.
   */
  send(message: Message, mayFinish: () => boolean): Promise<Outcome>;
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
  connect(signal: AbortSignal): Promise<Connection | FaultOutcome>;
}

export const LEASE_LOST: Outcome = { kind: 'released', reply: reason('lease-lost') };
