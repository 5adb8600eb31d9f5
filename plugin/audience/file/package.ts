import { Parser } from 'htmlparser2';
import yauzl, { type Entry, type ZipFile } from 'yauzl';
import { clauseOf, PagepostError } from '../../base/error.js';
import { yieldToEventLoop } from '../../base/event-loop.js';
import type { Limits } from '../../base/limits.js';
import { overLimit } from '../../base/limits.js';

/** Tag and attribute names come without their namespace prefix, which differs from one writer to the next. */
export interface XmlHandlers {
  open?(tag: string, attributes: Record<string, string>): void;
  text?(text: string): void;
  close?(tag: string): void;
}

const local = (name: string): string => name.slice(name.indexOf(':') + 1);

function damaged(name: string, cause: unknown): PagepostError {
  return new PagepostError('bad-file', `${name} is damaged and cannot be opened (${clauseOf(cause)}).`, { cause });
}

/** The zip of XML files that a workbook is. */
export class XmlPackage {
  readonly #zip: ZipFile;
  readonly #name: string;
  readonly #entries = new Map<string, Entry>();

  static async open(content: Buffer, name: string, limits: Limits): Promise<XmlPackage> {
    let unpacked = 0;
    try {
      const found = new XmlPackage(await yauzl.fromBufferPromise(content, { lazyEntries: true }), name);
      await new Promise((resolve, reject) => {
        found.#zip.on('end', resolve).on('error', reject);
        found.#zip.on('entry', (entry: Entry) => {
          // yauzl stops a part that turns out larger than it claims, so the claims can be trusted.
          unpacked += entry.uncompressedSize;
          found.#entries.set(entry.fileName.toLowerCase(), entry);
          found.#zip.readEntry();
        });
        found.#zip.readEntry();
      });
      if (unpacked <= limits.unpackedBytes) return found;
    } catch (error) {
      throw damaged(name, error);
    }
    throw overLimit(limits, 'unpackedBytes', `${name} unpacks to too many bytes`);
  }

  private constructor(zip: ZipFile, name: string) {
    this.#zip = zip;
    this.#name = name;
  }

  /** Feeds a part to `handlers`, pausing after each piece so that the caller can take what they have gathered. */
  async *stream(path: string, handlers: XmlHandlers): AsyncGenerator<void> {
    const entry = this.#entries.get(path.toLowerCase());
    if (!entry) return;
    const parser = new Parser(
      {
        onopentag(tag, attributes) {
          for (const name in attributes) if (name.includes(':')) attributes[local(name)] ??= attributes[name] ?? '';
          handlers.open?.(local(tag), attributes);
        },
        ontext: (text) => handlers.text?.(text),
        onclosetag: (tag) => handlers.close?.(local(tag)),
      },
      { xmlMode: true },
    );
    try {
      for await (const piece of (await this.#zip.openReadStreamPromise(entry)).setEncoding('utf8')) {
        parser.write(piece);
        yield;
        await yieldToEventLoop();
      }
    } catch (error) {
      throw damaged(this.#name, error);
    }
  }

  async read(path: string, handlers: XmlHandlers): Promise<void> {
    for await (const _ of this.stream(path, handlers));
  }
}
