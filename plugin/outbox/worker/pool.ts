import { messageOf } from '../../base/error.js';
import { wordingOf } from '../../base/reasons.js';
import type { DeliveryRef } from '../../message/reference.js';
import type { Connection, Fault, FaultOutcome, Transport } from '../../transport/transport.js';
import type { WorkerContext } from '../context.js';
import type { HealthChange } from '../store/health.js';
import { lastAccepted } from '../store/refusals.js';
import type { Judged } from './diagnosis.js';
import { Diagnosis } from './diagnosis.js';
import { isSameDelivery, type Lookahead } from './lookahead.js';
import { KnownGood } from './probes.js';
import type { Review } from './review.js';
import type { Runs } from './runs.js';

/** A connection, with what the pool needs to know of its use. */
export interface PooledConnection {
  connection: Connection;
  messageCount: number;
  idleSince: number;
  /** The message that it has begun, or is to begin. It can then take no other. */
  next?: Lookahead;
}

export interface Connections {
  /** Those that are ready for any message, and further ones that are being or could be opened. */
  free: number;
  spare: number;
  /** The next messages of those that are idle, and of those that are still busy. */
  begun: Lookahead[];
  upcoming: Lookahead[];
}

const IDLE_MS = 2000;
const AT_CONNECTION_LIMIT_MS = 30_000;
/** A transport that refuses more mailings than this is not tried for new ones either. */
const MOST_MAILINGS_BACKED_OFF = 8;
const MOST_BROKEN_KEPT = 100;
const LONGEST_BACKOFF_MS = 15 * 60_000;

const lookaheadsOf = (connections: PooledConnection[]): Lookahead[] =>
  connections.map(({ next }) => next).filter((next) => next !== undefined);

/** One worker's connections to one transport, and its back-off. Times here are the process's own. */
export class Pool {
  readonly transport: Transport;
  readonly diagnosis: Diagnosis;
  runs: Runs = new Map();
  /** Waiting to be stored. */
  healthChange: HealthChange | undefined;
  /** Bytes by which finished messages exceeded their estimates, waiting to be stored. */
  excessBytes = 0;
  readonly #firstBackoffMs: number;
  readonly #changed: () => void;
  readonly #closing = new AbortController();
  #idle: PooledConnection[] = [];
  #busy: PooledConnection[] = [];
  /** The latest deliveries whose connections broke after they were begun, and before they were claimed. */
  #brokenAhead: DeliveryRef[] = [];
  #opening = 0;
  /** When each connection that was closed for a pause may be opened again. */
  #pauses: number[] = [];
  #atLimitUntil = 0;
  #backoffUntil = 0;
  #faults = 0;
  #lastFaultAt = 0;
  #knownToWork = false;

  constructor(transport: Transport, { settings, database }: WorkerContext, changed: () => void) {
    this.transport = transport;
    // A staging site names none of the live site's recipients to its server.
    const knownGood = new KnownGood(async (most) =>
      settings.mode === 'reroute' ? [] : lastAccepted(database, transport.name, most),
    );
    this.diagnosis = new Diagnosis(transport, knownGood);
    this.#firstBackoffMs = Math.max(settings.retry.firstDelaySeconds, 1) * 1000;
    this.#changed = changed;
  }

  get backoffMs(): number {
    return Math.max(0, this.#backoffUntil - performance.now());
  }

  /** The positions of its connections' next deliveries in this mailing. */
  lookaheadsIn(mailingId: string): number[] {
    return [...this.#idle, ...this.#busy].flatMap(({ next }) => (next?.mailingId === mailingId ? next.position : []));
  }

  get opening(): number {
    return this.#opening;
  }

  /** Until a paused connection may be opened again. */
  get pauseMs(): number | undefined {
    return this.#pauses[0] && Math.max(0, this.#pauses[0] - performance.now());
  }

  capacity(): Connections {
    const now = performance.now();
    this.#pauses = this.#pauses.filter((until) => until > now);
    this.#idle = this.#idle.filter(({ connection, idleSince, next }) => {
      if (next && !connection.isOpen()) this.#noteBrokenAhead(next);
      const keep = connection.isOpen() && now - idleSince < IDLE_MS && !this.backoffMs;
      if (!keep) connection.close();
      return keep;
    });
    const open = this.#idle.length + this.#busy.length;
    // One connection goes first, so that a wrong password is tried once and not four times.
    const most = !open ? 1 : now < this.#atLimitUntil ? open : this.transport.connections;
    const begun = lookaheadsOf(this.#idle);
    return {
      begun,
      upcoming: lookaheadsOf(this.#busy),
      free: this.#idle.length - begun.length,
      spare: Math.max(0, Math.min(most, this.transport.connections - this.#pauses.length) - open),
    };
  }

  /** Sees to it that `wanted` more connections are on their way. */
  grow(wanted: number): void {
    // Some may have opened since `wanted` was worked out.
    const most = wanted && Math.min(wanted, this.capacity().spare);
    while (this.#opening < most) void this.#open();
  }

  /**
   * The one that has begun this message, or else a free one. Of those it is the longest idle, since one that has only
   * just come back may have an outcome that is not yet stored.
   */
  take(begun: Lookahead | undefined): PooledConnection | undefined {
    const pooled = this.#removeIdle(begun);
    if (pooled) this.#busy.push(pooled);
    return pooled;
  }

  /** Calls off a message that was begun, and has not been claimed. */
  abandon(begun: Lookahead): void {
    this.#removeIdle(begun)?.connection.close();
  }

  /** It may be the one that the server hangs up on, which only a try in its own turn can show. */
  hasBrokenAhead(delivery: DeliveryRef): boolean {
    return this.#brokenAhead.some((other) => isSameDelivery(other, delivery));
  }

  /** Whether a connection may carry another message after the one that it is given now. */
  hasRoomForNext({ messageCount }: PooledConnection): boolean {
    return messageCount + 1 < (this.transport.rates.messagesPerConnection ?? Infinity);
  }

  release(pooled: PooledConnection, outcome: Judged, startedAt: number): void {
    this.#busy = this.#busy.filter((other) => other !== pooled);
    if (outcome.kind === 'fault') this.#noteFault(outcome, startedAt);
    else if (outcome.kind !== 'released' && !outcome.doubt && startedAt > this.#lastFaultAt) this.#noteSuccess();

    const { messagesPerConnection = Infinity, reconnectPauseSeconds } = this.transport.rates;
    const isUsedUp = ++pooled.messageCount >= messagesPerConnection;
    if (isUsedUp && reconnectPauseSeconds) this.#pauses.push(performance.now() + reconnectPauseSeconds * 1000);
    pooled.idleSince = performance.now();
    if (isUsedUp || outcome.kind === 'fault') pooled.connection.close();
    else this.#idle.push(pooled);
  }

  /** How long to back off after this many faults in a row. */
  backoffAfter(faults: number, fault: Fault): number {
    const first = fault === 'connection' ? Math.min(this.#firstBackoffMs, 5000) / 2 : this.#firstBackoffMs;
    return Math.round(Math.min(first * 2 ** (faults - 1), Math.max(LONGEST_BACKOFF_MS, first)));
  }

  /** Takes over what a committed cycle has found out. */
  adopt({ runs, backoff }: Review, now: number): void {
    this.runs = runs;
    if (!backoff) return;
    this.#lastFaultAt = performance.now();
    this.#knownToWork = false;
    this.healthChange = backoff;
    const refused = [...runs.values()].filter(({ backoffUntil }) => backoffUntil > now).length;
    if (refused > MOST_MAILINGS_BACKED_OFF) this.#backoffUntil = performance.now() + backoff.backoffMs;
  }

  clearBackoff(): void {
    this.#backoffUntil = 0;
  }

  close(): void {
    this.#closing.abort();
    for (const { connection } of this.#idle.splice(0)) connection.close();
  }

  #noteBrokenAhead({ mailingId, position }: DeliveryRef): void {
    this.#brokenAhead = [{ mailingId, position }, ...this.#brokenAhead.slice(0, MOST_BROKEN_KEPT - 1)];
  }

  #removeIdle(next: Lookahead | undefined): PooledConnection | undefined {
    const index = this.#idle.findIndex((pooled) => pooled.next === next);
    return index < 0 ? undefined : this.#idle.splice(index, 1)[0];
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
    } else if (this.#idle.length + this.#busy.length) {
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
    const backoffMs = this.backoffAfter(this.#faults, fault);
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
