import { json } from 'node:stream/consumers';
import { PagepostError } from '../../base/error.js';
import type { Sender, SendingContext } from '../context.js';
import { type Draft, fingerprint, makeDraft, type Review, review } from '../draft.js';
import { type Form, toRequest } from './form.js';
import { FORM } from './uploads.js';

/** A composition as it was previewed. */
export interface OpenDraft extends Draft, Review {
  id: string;
  form: Form;
  fingerprint: string;
}

const MOST_OPEN = 16;
const OPEN_MS = 10 * 60_000;
/** A request that is still reading an evicted draft gets this long to finish. */
const GRACE_MS = 30_000;

/**
 * Keeps recent drafts worked out, so that looking at another recipient costs next to nothing. Their forms are stored,
 * so a process that does not have a draft works it out again.
 */
export class DraftCache {
  readonly #context: SendingContext;
  readonly #open = new Map<string, { draft: OpenDraft; timer: NodeJS.Timeout }>();

  constructor(context: SendingContext) {
    this.#context = context;
  }

  async make(form: Form, sender: Sender, knownId?: string): Promise<OpenDraft> {
    const context = this.#context;
    const made = await makeDraft(context, await toRequest(form, sender, context), sender);
    try {
      const id =
        knownId ?? (await context.uploads.add(sender.id, { name: form.page, type: FORM }, [JSON.stringify(form)])).id;
      const draft = { ...made, ...(await review(context, made)), id, form, fingerprint: await fingerprint(made) };
      this.#evict(id);
      this.#open.set(id, { draft, timer: setTimeout(() => this.#evict(id), OPEN_MS).unref() });
      for (const oldest of [...this.#open.keys()].slice(0, -MOST_OPEN)) this.#evict(oldest);
      return draft;
    } catch (error) {
      made.recipientList.close();
      throw error;
    }
  }

  /** The draft, if this process has it and it is the sender's. */
  peek(id: string, sender: Sender): OpenDraft | undefined {
    const open = this.#open.get(id);
    if (open?.draft.sender.id !== sender.id) return undefined;
    open.timer.refresh();
    return open.draft;
  }

  async get(id: string, sender: Sender): Promise<OpenDraft> {
    return this.peek(id, sender) ?? this.make(await this.form(id, sender), sender, id);
  }

  async form(id: string, sender: Sender): Promise<Form> {
    const [upload] = await this.#context.uploads.find(sender.id, [id]);
    if (upload?.type !== FORM)
      throw new PagepostError('not-found', 'This draft is no longer kept. Go back to the form.');
    return (await json(this.#context.uploads.read(upload))) as Form;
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
