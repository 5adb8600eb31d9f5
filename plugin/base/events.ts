import type { Logger } from '../app/options.js';
import type { DeliveryState } from '../database/tables.js';
import { messageOf } from './error.js';

/** What a worker in this process reports, once it is stored. */
export interface PagepostEvents {
  /** A try has ended. A `state` of `queued` means that there will be another. */
  delivery: { mailingId: string; email: string; state: DeliveryState; reply: string; transport: string };
  /** A transport is in trouble, and rests. */
  fault: { transport: string; reason: string; until: Date };
}

type Listener<Name extends keyof PagepostEvents> = (event: PagepostEvents[Name]) => unknown;

export class Events {
  readonly #listeners: { [Name in keyof PagepostEvents]: Set<Listener<Name>> } = {
    delivery: new Set(),
    fault: new Set(),
  };
  readonly #logger: Logger;

  constructor(logger: Logger) {
    this.#logger = logger;
  }

  /** Returns a function that stops the listening. */
  on<Name extends keyof PagepostEvents>(name: Name, listener: Listener<Name>): () => void {
    this.#listeners[name].add(listener);
    return () => void this.#listeners[name].delete(listener);
  }

  /** A listener that throws must not stop the mail. */
  emit<Name extends keyof PagepostEvents>(name: Name, event: PagepostEvents[Name]): void {
    for (const listener of this.#listeners[name]) {
      Promise.resolve(event)
        .then(listener)
        .catch((err) => this.#logger.error({ err }, `A listener for "${name}" failed: ${messageOf(err)}`));
    }
  }
}
