import yauzl, { type Entry, type ZipFile } from 'yauzl';
import { t } from '../../base/i18n.js';
import type { Limits } from '../../base/limits.js';
import { overLimit } from '../../base/limits.js';
import { parsePieces, type XmlHandlers } from './markup.js';
import { damaged } from './refusals.js';

/** The text from the first match of `start` on. What comes before is not parsed, which is most of the cost. */
async function* piecesFrom(pieces: AsyncIterable<string>, start: RegExp): AsyncGenerator<string> {
  let held: string | undefined = '';
  for await (const piece of pieces) {
    if (held === undefined) yield piece;
    else {
      const text: string = held + piece;
      const at = text.search(start);
      held = at < 0 ? text.slice(-100) : undefined;
      yield at < 0 ? '' : text.slice(at);
    }
  }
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
    throw overLimit(limits, 'unpackedBytes', t('{name} unpacks to too many bytes', { name }));
  }

  private constructor(zip: ZipFile, name: string) {
    this.#zip = zip;
    this.#name = name;
  }

  has(path: string): boolean {
    return this.#entries.has(path.toLowerCase());
  }

  get paths(): string[] {
    return [...this.#entries.keys()];
  }

  /** Feeds a part to `handlers`, pausing after each piece so that the caller can take what they have gathered. */
  async *stream(path: string, handlers: XmlHandlers, start?: RegExp): AsyncGenerator<void> {
    const entry = this.#entries.get(path.toLowerCase());
    if (!entry) return;
    try {
      const pieces = (await this.#zip.openReadStreamPromise(entry)).setEncoding('utf8');
      yield* parsePieces(start ? piecesFrom(pieces, start) : pieces, handlers);
    } catch (error) {
      throw damaged(this.#name, error);
    }
  }

  async read(path: string, handlers: XmlHandlers, start?: RegExp): Promise<void> {
    for await (const _ of this.stream(path, handlers, start));
  }
}
