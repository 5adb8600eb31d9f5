import { streamBlob } from '../../database/blobs.js';
import { createMessageBuilder, type MessageBuilder } from '../../message/build.js';
import type { WorkerContext } from '../context.js';
import { readContent } from '../store/mailings.js';

const KEPT = 16;

async function loadBuilder(context: WorkerContext, id: string): Promise<MessageBuilder> {
  return createMessageBuilder(
    await readContent(context.database, id),
    (index) => streamBlob(context.database, id, `file-${index}`),
    context,
  );
}

/** Keeps the encoded letters of the mailings that a worker is busy with. */
export class BuilderCache {
  readonly #kept = new Map<string, Promise<MessageBuilder>>();
  readonly #context: WorkerContext;

  constructor(context: WorkerContext) {
    this.#context = context;
  }

  get(id: string): Promise<MessageBuilder> {
    const builder = this.#kept.get(id) ?? this.#load(id);
    this.#kept.set(id, builder);
    const [oldest = ''] = this.#kept.keys();
    if (this.#kept.size > KEPT) this.#kept.delete(oldest);
    return builder;
  }

  clear(): void {
    this.#kept.clear();
  }

  async #load(id: string): Promise<MessageBuilder> {
    try {
      return await loadBuilder(this.#context, id);
    } catch (error) {
      this.#kept.delete(id);
      throw error;
    }
  }
}
