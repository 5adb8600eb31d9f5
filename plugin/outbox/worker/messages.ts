import { messageOf } from '../../base/error.js';
import { reason } from '../../base/reasons.js';
import { type Addressee, type Message, Unsendable } from '../../message/build.js';
import type { Outcome } from '../../transport/transport.js';
import type { WorkerContext } from '../context.js';
import { BuilderCache } from './builder-cache.js';
import type { ReadAhead } from './read-ahead.js';

/** A recipient as one read of the queue gave them. A message lasts no longer than the row that it was built from. */
export interface Buildable extends Addressee {
  message?: Promise<Message | Outcome>;
}

/** Less than the time that the server takes over the messages that it has just been given. */
const LONGEST_BUILD_AHEAD_MS = 1;

/** Builds a worker's messages. Where one cannot be built, that is its delivery's outcome. */
export class Messages {
  readonly #builders: BuilderCache;

  constructor(context: WorkerContext) {
    this.#builders = new BuilderCache(context);
  }

  /** Builds it once `ready` has resolved, unless it has been built ahead. */
  get(addressee: Buildable, ready: Promise<void>): Promise<Message | Outcome> {
    addressee.message ??= ready.then(() => this.#build(addressee));
    return addressee.message;
  }

  /**
   * Builds a run of the messages that later cycles will need, when the last run is nearly used up. Between other work
   * a message takes several times as long, because the processor's caches then hold none of this code.
   */
  async buildAhead({ from, left }: ReadAhead, ready: Promise<void>): Promise<void> {
    const { headLength } = from.due;
    if (left[headLength]?.addressee.message) return;
    await ready;
    const until = performance.now() + LONGEST_BUILD_AHEAD_MS;
    // The last few are read again before they are claimed.
    for (const { addressee } of left.slice(headLength, -headLength)) {
      await this.get(addressee, ready);
      if (performance.now() > until) return;
    }
  }

  clear(): void {
    this.#builders.clear();
  }

  async #build(addressee: Addressee): Promise<Message | Outcome> {
    try {
      const build = await this.#builders.get(addressee.mailingId);
      return await build(addressee);
    } catch (error) {
      if (error instanceof Unsendable) return { kind: 'skipped', reply: error.reason };
      return { kind: 'temporary', reply: reason('build-failed', { error: messageOf(error) }) };
    }
  }
}
