import { readBlob, streamBlob } from '../../database/blobs.js';
import { createMessageBuilder, type MessageBuilder } from '../../message/build.js';
import type { Content } from '../../message/content.js';
import type { OutboxContext } from '../context.js';

const KEPT = 16;

export async function readContent({ database }: OutboxContext, id: string): Promise<Content> {
  return JSON.parse(String(await readBlob(database, id, 'content')));
}

async function loadBuilder(context: OutboxContext, id: string): Promise<MessageBuilder> {
  return createMessageBuilder(
    await readContent(context, id),
    (index) => streamBlob(context.database, id, `file-${index}`),
    context,
  );
}

/** Keeps the encoded letters of the mailings that a worker is busy with. */
export class BuilderCache {
  readonly #kept = new Map<string, Promise<MessageBuilder>>();
  readonly #context: OutboxContext;

  constructor(context: OutboxContext) {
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
