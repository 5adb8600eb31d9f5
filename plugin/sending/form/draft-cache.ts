import { currentLanguage, type Language } from '../../base/i18n.js';
import type { Sender } from '../context.js';
import type { Draft, Review } from '../draft.js';
import type { Extras, Form } from './form.js';

/** A form's draft, as it was previewed. */
export interface OpenDraft extends Draft, Review {
  id: string;
  form: Form;
  extras: Extras;
  fingerprint: string;
  /** That of its notes and warnings. */
  language: Language;
}

const MOST_OPEN = 16;
const OPEN_MS = 10 * 60_000;
/** A request that is still reading an evicted draft gets this long to finish. */
const GRACE_MS = 30_000;

/** Keeps recent drafts, so that looking at another recipient costs next to nothing. It closes their recipient lists. */
export class DraftCache {
  readonly #open = new Map<string, { draft: OpenDraft; timer: NodeJS.Timeout }>();

  add(draft: OpenDraft): void {
    this.#evict(draft.id);
    this.#open.set(draft.id, { draft, timer: setTimeout(() => this.#evict(draft.id), OPEN_MS).unref() });
    for (const oldest of [...this.#open.keys()].slice(0, -MOST_OPEN)) this.#evict(oldest);
  }

  /** The draft, if this process has it and it is the sender's. */
  get(id: string, sender: Sender): OpenDraft | undefined {
    const open = this.#open.get(id);
    if (open?.draft.sender.id !== sender.id || open.draft.language !== currentLanguage()) return undefined;
    open.timer.refresh();
    return open.draft;
  }

  forgetAll(): void {
    for (const id of [...this.#open.keys()]) this.#evict(id);
  }

  close(): void {
    for (const { draft, timer } of this.#open.values()) {
      clearTimeout(timer);
      draft.recipientList.close();
    }
    this.#open.clear();
  }

  #evict(id: string): void {
    const open = this.#open.get(id);
    if (!open) return;
    const { recipientList } = open.draft;
    this.#open.delete(id);
    clearTimeout(open.timer);
    setTimeout(() => recipientList.close(), GRACE_MS).unref();
  }
}
