import { readBlob, streamBlob } from '../database/blobs.js';
import { type Compose, createComposer } from '../message/compose.js';
import type { Content } from '../message/content.js';
import type { OutboxContext } from './context.js';

const KEPT = 16;

export async function readContent({ database }: OutboxContext, id: string): Promise<Content> {
  return JSON.parse(String(await readBlob(database, id, 'content')));
}

async function loadComposer(context: OutboxContext, id: string): Promise<Compose> {
  return createComposer(
    await readContent(context, id),
    (index) => streamBlob(context.database, id, `file-${index}`),
    context,
  );
}

/** Keeps the encoded letters of the mailings that a worker is busy with. */
export class Composers {
  readonly #kept = new Map<string, Promise<Compose>>();
  readonly #context: OutboxContext;

  constructor(context: OutboxContext) {
    this.#context = context;
  }

  get(id: string): Promise<Compose> {
    const composer = this.#kept.get(id) ?? this.#load(id);
    this.#kept.set(id, composer);
    const [oldest = ''] = this.#kept.keys();
    if (this.#kept.size > KEPT) this.#kept.delete(oldest);
    return composer;
  }

  clear(): void {
    this.#kept.clear();
  }

  async #load(id: string): Promise<Compose> {
    try {
      return await loadComposer(this.#context, id);
    } catch (error) {
      this.#kept.delete(id);
      throw error;
    }
  }
}
