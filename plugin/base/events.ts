import { messageOf, PagepostError } from './error.js';
import { inEnglish, t } from './i18n.js';
import type { Logger } from './logger.js';

/** What a folder is given to report its own events through. `Payloads` has each event's name and type. */
export interface Emitter<Payloads> {
  emit<Name extends keyof Payloads>(name: Name, event: Payloads[Name]): void;
  /** For an event that costs something to work out. */
  hasListeners(name: keyof Payloads): boolean;
}

export class Events<Payloads> implements Emitter<Payloads> {
  readonly #listeners: Map<keyof Payloads, Set<(event: never) => unknown>>;
  readonly #logger: Logger;

  constructor(names: readonly (keyof Payloads)[], logger: Logger) {
    this.#listeners = new Map(names.map((name) => [name, new Set()]));
    this.#logger = logger;
  }

  /** Returns a function that stops the listening. */
  on<Name extends keyof Payloads>(name: Name, listener: (event: Payloads[Name]) => unknown): () => void {
    const listeners = this.#listeners.get(name);
    if (!listeners) {
      const values = { name: String(name), known: [...this.#listeners.keys()].join(', ') };
      throw new PagepostError('bad-request', t('There is no event "{name}". The events are {known}.', values));
    }
    listeners.add(listener);
    return () => void listeners.delete(listener);
  }

  hasListeners(name: keyof Payloads): boolean {
    return Boolean(this.#listeners.get(name)?.size);
  }

  /** A listener that throws must not stop the mail. */
  emit<Name extends keyof Payloads>(name: Name, event: Payloads[Name]): void {
    for (const listener of this.#listeners.get(name) ?? []) {
      Promise.resolve(event as never)
        .then((payload) => inEnglish(() => listener(payload)))
        .catch((err) => this.#logger.error({ err }, `A listener for "${String(name)}" failed: ${messageOf(err)}`));
    }
  }
}
