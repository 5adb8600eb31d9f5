import { messageOf } from '../error.js';
import type { Carrier, Connection, Fault, FaultOutcome, Outcome } from '../transport/carrier.js';

/** A connection, and what it has been through. */
export interface Line {
  connection: Connection;
  carried: number;
  idleSince: number;
}

/** What the other workers and the screens should be told. `null` says that the transport works. */
export type News = { fault: Fault; reason: string; restMs: number } | null;

const IDLE_MS = 2000;
const CROWDED_MS = 30_000;
const LONGEST_REST_MS = 15 * 60_000;

/** One worker's connections to one transport, and its back-off. Times here are the process's own. */
export class Pool {
  readonly carrier: Carrier;
  /** Waiting to be stored. */
  news: News | undefined;
  /** Bytes by which finished messages exceeded their estimates, waiting to be stored. */
  overspent = 0;
  readonly #firstRestMs: number;
  readonly #changed: () => void;
  readonly #closing = new AbortController();
  #idle: Line[] = [];
  #busy = 0;
  #opening = 0;
  /** When each connection that was closed for a pause may be opened again. */
  #pauses: number[] = [];
  #crowdedUntil = 0;
  #restUntil = 0;
  #faults = 0;
  #lastFaultAt = 0;
  #knownToWork = false;

  constructor(carrier: Carrier, firstRestSeconds: number, changed: () => void) {
    this.carrier = carrier;
    this.#firstRestMs = Math.max(firstRestSeconds, 1) * 1000;
    this.#changed = changed;
  }

  get restMs(): number {
    return Math.max(0, this.#restUntil - performance.now());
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
      const keep = connection.isOpen() && now - idleSince < IDLE_MS && !this.restMs;
      if (!keep) connection.close();
      return keep;
    });
    const open = this.#idle.length + this.#busy;
    // One connection goes first, so that a wrong password is tried once and not four times.
    const most = !open ? 1 : now < this.#crowdedUntil ? open : this.carrier.connections;
    return {
      free: this.#idle.length,
      spare: Math.max(0, Math.min(most, this.carrier.connections - this.#pauses.length) - open),
    };
  }

  /** Sees to it that `wanted` more connections are on their way. */
  grow(wanted: number): void {
    // Some may have opened since `wanted` was worked out.
    const most = Math.min(wanted, this.capacity().spare);
    while (this.#opening < most) void this.#open();
  }

  /** The longest idle, since one that has only just come back may have an outcome that is not yet stored. */
  take(): Line | undefined {
    const line = this.#idle.shift();
    if (line) this.#busy++;
    return line;
  }

  giveBack(line: Line, outcome: Outcome, startedAt: number): void {
    this.#busy--;
    if (outcome.kind === 'fault') this.#noteFault(outcome, startedAt);
    else if (outcome.kind !== 'released' && startedAt > this.#lastFaultAt) this.#noteSuccess();

    const { messagesPerConnection = Infinity, reconnectPauseSeconds } = this.carrier.rates;
    const isSpent = ++line.carried >= messagesPerConnection;
    if (isSpent && reconnectPauseSeconds) this.#pauses.push(performance.now() + reconnectPauseSeconds * 1000);
    if (isSpent || outcome.kind === 'fault') line.connection.close();
    else this.#idle.push({ ...line, idleSince: performance.now() });
  }

  endRest(): void {
    this.#restUntil = 0;
  }

  close(): void {
    this.#closing.abort();
    for (const { connection } of this.#idle.splice(0)) connection.close();
  }

  async #open(): Promise<void> {
    const startedAt = performance.now();
    this.#opening++;
    const result = await this.carrier
      .connect(this.#closing.signal)
      .catch((error): FaultOutcome => ({ kind: 'fault', fault: 'connection', reply: messageOf(error) }));
    this.#opening--;
    if (!('kind' in result)) {
      if (this.#closing.signal.aborted) result.close();
      else this.#idle.push({ connection: result, carried: 0, idleSince: performance.now() });
    } else if (this.#idle.length + this.#busy) {
      // The others work, so the server merely wants no more of them.
      this.#crowdedUntil = performance.now() + CROWDED_MS;
    } else {
      this.#noteFault(result, startedAt);
    }
    this.#changed();
  }

  #noteFault({ fault, reply }: FaultOutcome, startedAt: number): void {
    // Connections that fail together have met one fault.
    if (startedAt < this.#lastFaultAt && (this.restMs || fault === 'connection')) return;
    this.#lastFaultAt = performance.now();
    this.#faults++;
    // Servers hang up on old connections as a matter of course, so the first time costs no rest.
    if (fault === 'connection' && this.#faults === 1) return;
    const first = fault === 'connection' ? Math.min(this.#firstRestMs, 5000) / 2 : this.#firstRestMs;
    const restMs = Math.round(Math.min(first * 2 ** (this.#faults - 1), Math.max(LONGEST_REST_MS, first)));
    this.#restUntil = performance.now() + restMs;
    this.#knownToWork = false;
    this.news = { fault, reason: reply, restMs };
  }

  #noteSuccess(): void {
    this.#faults = 0;
    if (!this.#knownToWork) this.news = null;
    this.#knownToWork = true;
  }
}
