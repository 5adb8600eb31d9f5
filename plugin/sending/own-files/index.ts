import { detectMimeType } from 'nodemailer/lib/mime-funcs';
import type { Entry } from '../../audience/entry.js';
import type { RecipientList } from '../../audience/recipient-list.js';
import { unreadable } from '../../base/error.js';
import { yieldToEventLoop } from '../../base/event-loop.js';
import { t } from '../../base/i18n.js';
import { type Reason, reason } from '../../base/reasons.js';
import { Cases } from '../../base/text/cases.js';
import { foldText } from '../../base/values/reader.js';
import type { Warning } from '../../base/warning.js';
import { createFiller } from '../../letter/fill.js';
import type { OwnFile } from '../../message/own-file.js';
import type { NewOwnFile } from '../../outbox/store/mailing-writer.js';
import type { FilePattern } from './pattern.js';
import type { FileSource, SourceFile } from './source.js';

interface Found {
  file: SourceFile;
  /** A second file of the same name. */
  rival?: SourceFile;
  /** Set once it is somebody's. */
  own?: OwnFile;
  owner?: string;
}

async function* checkedContent({ path, read }: SourceFile, size: number): AsyncGenerator<Uint8Array | string> {
  let bytes = 0;
  try {
    for await (const chunk of read()) {
      bytes += chunk.length;
      if (bytes > size) break;
      yield chunk;
    }
    if (bytes !== size) throw new Error(t('it has changed meanwhile'));
  } catch (error) {
    throw unreadable(path, error);
  }
}

/** Each recipient's own attachment, found by its name. Case is ignored, and so is how an accent is encoded. */
export class OwnFiles {
  readonly pattern: FilePattern;
  readonly #byName = new Map<string, Found>();
  readonly #used: Required<Omit<Found, 'rival'>>[] = [];
  readonly #nameFor: (entry: Entry) => string;

  static async open(pattern: FilePattern, source: FileSource): Promise<OwnFiles> {
    const files = new OwnFiles(pattern);
    for await (const file of source(pattern.depth)) {
      // A zip file mostly has a folder of its own around the files.
      const name = foldText(
        file.path
          .split('/')
          .slice(-pattern.depth - 1)
          .join('/'),
      );
      const known = files.#byName.get(name);
      if (known) known.rival ??= file;
      else files.#byName.set(name, { file });
    }
    return files;
  }

  private constructor(pattern: FilePattern) {
    this.pattern = pattern;
    const fill = createFiller(pattern.template, String);
    this.#nameFor = ({ values }) => fill(values).join('');
  }

  /** Gives each recipient their file, and skips those who have none that can be sent. `room` is the most bytes for one. */
  async assign(recipientList: RecipientList, room: number): Promise<{ notes: string[]; warnings: Warning[] }> {
    const shared = new Cases();
    for await (const entries of recipientList.entries()) {
      for (const entry of entries.filter(({ isCopy }) => !isCopy)) {
        await yieldToEventLoop();
        const found = await this.#take(entry, room);
        if ('code' in found) recipientList.drop(entry, found);
        else if (found.owner !== entry.key) shared.add(`${found.file.path} (${found.owner}, ${entry.email})`);
      }
    }
    const unused = new Cases();
    for (const { file, own } of this.#byName.values()) if (!own) unused.add(file.path);
    const note = t('{count, plural, one {# personal file goes} other {# personal files go}} to nobody: {examples}.', {
      count: unused.count,
      examples: String(unused),
    });
    const message = t('Several people get the same personal file: {examples}.', { examples: String(shared) });
    return { notes: unused.count ? [note] : [], warnings: shared.count ? [{ code: 'file-shared', message }] : [] };
  }

  of(entry: Entry): OwnFile | undefined {
    return entry.isCopy ? undefined : this.#byName.get(foldText(this.#nameFor(entry)))?.own;
  }

  /** The files that are somebody's, or one of them. Nothing is read until it is stored. */
  *toStore(only?: OwnFile): Generator<NewOwnFile> {
    for (const { file, own } of only ? this.#used.slice(only.index, only.index + 1) : this.#used)
      yield { index: own.index, content: checkedContent(file, own.size) };
  }

  async #take(entry: Entry, room: number): Promise<Found | Reason> {
    const empty = this.pattern.slots.find(({ key, fallback }) => fallback === null && !entry.values.get(key)?.trim());
    if (empty) return reason('file-without-name', { field: empty.typed });
    const wanted = this.#nameFor(entry);
    const found = this.#byName.get(foldText(wanted));
    if (!found) return reason('file-missing', { name: wanted });
    const { file, rival } = found;
    if (rival) return reason('file-ambiguous', { first: file.path, second: rival.path });
    if (found.own) return found;
    const size = await file.size();
    if (!size || size > room) return reason(size ? 'file-too-large' : 'file-empty', { name: file.path });
    const filename = file.path.replace(/^.*\//s, '').normalize('NFC');
    const own = { index: this.#used.length, filename, type: detectMimeType(filename), size };
    this.#used.push(Object.assign(found, { own, owner: entry.key }));
    return found;
  }
}
