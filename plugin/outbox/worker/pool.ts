import { messageOf } from '../../base/error.js';
import { wordingOf } from '../../base/reasons.js';
import type { Connection, FaultOutcome, Outcome, Transport } from '../../transport/transport.js';
import type { HealthChange } from '../store/health.js';

/** A connection, with what the pool needs to know of its use. */
export interface PooledConnection {
  connection: Connection;
  messageCount: number;
  idleSince: number;
}

const IDLE_MS = 2000;
const AT_CONNECTION_LIMIT_MS = 30_000;
const LONGEST_BACKOFF_MS = 15 * 60_000;

/** One worker's connections to one transport, and its back-off. Times here are the process's own. */
export class Pool {
  readonly transport: Transport;
  /** Waiting to be stored. */
  healthChange: HealthChange | undefined;
  /** Bytes by which finished messages exceeded their estimates, waiting to be stored. */
  excessBytes = 0;
  readonly #firstBackoffMs: number;
  readonly #changed: () => void;
  readonly #closing = new AbortController();
  #idle: PooledConnection[] = [];
  #busy = 0;
  #opening = 0;
  /** When each connection that was closed for a pause may be opened again. */
  #pauses: number[] = [];
  #atLimitUntil = 0;
  #backoffUntil = 0;
  #faults = 0;
  #lastFaultAt = 0;
  #knownToWork = false;

  constructor(transport: Transport, firstBackoffSeconds: number, changed: () => void) {
    this.transport = transport;
    this.#firstBackoffMs = Math.max(firstBackoffSeconds, 1) * 1000;
    this.#changed = changed;
  }

  get backoffMs(): number {
    return Math.max(0, this.#backoffUntil - performance.now());
  }

  get opening(): number {
    return this.#opening;
  }

  /** Until a paused connection may be opened again. */
  get pauseMs(): number | undefined {
    return this.#pauses[0] && Math.max(0, this.#pauses[0] - performance.now());
  }

  /** Connections that are ready for a message, and further ones that are being or could be opened. */
  capacity(): { free: number; spare: number } {
    const now = performance.now();
    this.#pauses = this.#pauses.filter((until) => until > now);
    this.#idle = this.#idle.filter(({ connection, idleSince }) => {
      const keep = connection.isOpen() && now - idleSince < IDLE_MS && !this.backoffMs;
      if (!keep) connection.close();
      return keep;
    });
    const open = this.#idle.length + this.#busy;
    // One connection goes first, so that a wrong password is tried once and not four times.
    const most = !open ? 1 : now < this.#atLimitUntil ? open : this.transport.connections;
    return {
      free: this.#idle.length,
      spare: Math.max(0, Math.min(most, this.transport.connections - this.#pauses.length) - open),
    };
  }

  /** Sees to it that `wanted` more connections are on their way. */
  grow(wanted: number): void {
    // Some may have opened since `wanted` was worked out.
    const most = Math.min(wanted, this.capacity().spare);
    while (this.#opening < most) void this.#open();
  }

  /** The longest idle, since one that has only just come back may have an outcome that is not yet stored. */
  take(): PooledConnection | undefined {
    const pooled = this.#idle.shift();
    if (pooled) this.#busy++;
    return pooled;
  }

  release(pooled: PooledConnection, outcome: Outcome, startedAt: number): void {
    this.#busy--;
    if (outcome.kind === 'fault') this.#noteFault(outcome, startedAt);
    else if (outcome.kind !== 'released' && startedAt > this.#lastFaultAt) this.#noteSuccess();

    const { messagesPerConnection = Infinity, reconnectPauseSeconds } = this.transport.rates;
    const isUsedUp = ++pooled.messageCount >= messagesPerConnection;
    if (isUsedUp && reconnectPauseSeconds) this.#pauses.push(performance.now() + reconnectPauseSeconds * 1000);
    if (isUsedUp || outcome.kind === 'fault') pooled.connection.close();
    else this.#idle.push({ ...pooled, idleSince: performance.now() });
  }

  clearBackoff(): void {
    this.#backoffUntil = 0;
  }

  close(): void {
    this.#closing.abort();
    for (const { connection } of this.#idle.splice(0)) connection.close();
  }

  async #open(): Promise<void> {
    const startedAt = performance.now();
    this.#opening++;
    const result = await this.transport
      .connect(this.#closing.signal)
      .catch((error): FaultOutcome => ({ kind: 'fault', fault: 'connection', reply: messageOf(error) }));
    this.#opening--;
    if (!('kind' in result)) {
      if (this.#closing.signal.aborted) result.close();
      else this.#idle.push({ connection: result, messageCount: 0, idleSince: performance.now() });
    } else if (this.#idle.length + this.#busy) {
      // The others work, so the server merely wants no more of them.
      this.#atLimitUntil = performance.now() + AT_CONNECTION_LIMIT_MS;
    } else {
      this.#noteFault(result, startedAt);
    }
    this.#changed();
  }

  #noteFault({ fault, reply }: FaultOutcome, startedAt: number): void {
    // Connections that fail together have met one fault.
    if (startedAt < this.#lastFaultAt && (this.backoffMs || fault === 'connection')) return;
    this.#lastFaultAt = performance.now();
    this.#faults++;
    // Servers hang up on old connections as a matter of course, so the first time costs no back-off.
    if (fault === 'connection' && this.#faults === 1) return;
    const first = fault === 'connection' ? Math.min(this.#firstBackoffMs, 5000) / 2 : this.#firstBackoffMs;
    const backoffMs = Math.round(Math.min(first * 2 ** (this.#faults - 1), Math.max(LONGEST_BACKOFF_MS, first)));
    this.#backoffUntil = performance.now() + backoffMs;
    this.#knownToWork = false;
    this.healthChange = { fault, reason: wordingOf(reply), backoffMs };
  }

  #noteSuccess(): void {
    this.#faults = 0;
    if (!this.#knownToWork) this.healthChange = null;
    this.#knownToWork = true;
  }
}
