import { isUtf8 } from 'node:buffer';
import { Readable } from 'node:stream';
import { buffer } from 'node:stream/consumers';
import { crc32 } from 'node:zlib';
import iconv from 'iconv-lite';
import yauzl, { type Entry, type ZipFile } from 'yauzl';
import { PagepostError, unreadable } from '../../base/error.js';
import { yieldToEventLoop } from '../../base/event-loop.js';
import { t } from '../../base/i18n.js';
import { type Limits, overLimit } from '../../base/limits.js';
import type { BlobRange } from '../../database/blobs.js';
import { isHousekeeping, type SourceFile } from './source.js';

const UTF8_FLAG = 0x800;
const UNICODE_PATH = 0x7075;

/** Reads a zip where it is stored, so that it is never in memory whole. */
class StoredZip extends yauzl.RandomAccessReader {
  readonly #range: BlobRange;

  constructor(range: BlobRange) {
    super();
    this.#range = range;
  }

  override _readStreamForRange(start: number, end: number): Readable {
    return Readable.from(this.#range(start, end), { objectMode: false });
  }

  override read(
    target: Buffer,
    offset: number,
    length: number,
    position: number,
    done: (error: Error | null) => void,
  ): void {
    buffer(this.#range(position, position + length)).then(
      (bytes) => done(bytes.copy(target, offset) === length ? null : new Error(t('it is cut short'))),
      done,
    );
  }
}

/** macOS and Linux write names in UTF-8 without saying so. Windows writes them in the code page of its console. */
function pathOf({ generalPurposeBitFlag: flags, fileNameRaw, extraFields }: Entry): string {
  const isUnicode = isUtf8(fileNameRaw) || extraFields.some(({ id }) => id === UNICODE_PATH);
  return isUnicode
    ? yauzl.getFileNameLowLevel(flags | UTF8_FLAG, fileNameRaw, extraFields, false)
    : iconv.decode(fileNameRaw, 'cp850').replaceAll('\\', '/');
}

async function* contentOf(zip: ZipFile, entry: Entry): AsyncGenerator<Buffer> {
  let checksum = 0;
  for await (const chunk of await zip.openReadStreamPromise(entry)) {
    checksum = crc32(chunk, checksum);
    yield chunk;
  }
  if (checksum !== entry.crc32) throw new Error(t('it is damaged in the zip file'));
}

export async function* filesInZip(
  { name, size }: { name: string; size: number },
  range: BlobRange,
  limits: Limits,
): AsyncGenerator<SourceFile> {
  let unpacked = 0;
  try {
    const options = { autoClose: false, lazyEntries: true, decodeStrings: false };
    const zip = await yauzl.fromRandomAccessReaderPromise(new StoredZip(range), size, options);
    for await (const entry of zip.eachEntry()) {
      await yieldToEventLoop();
      const path = pathOf(entry);
      if (path.endsWith('/') || isHousekeeping(path)) continue;
      if (!entry.canDecodeFileData()) {
        const message = t('{name} has a password, or an unusual kind of compression. Make a plain zip file.', { name });
        throw new PagepostError('bad-file', message);
      }
      // yauzl stops a file that turns out larger than it claims.
      unpacked += entry.uncompressedSize;
      if (unpacked > limits.unpackedBytes)
        throw overLimit(limits, 'unpackedBytes', t('{name} unpacks to too many bytes', { name }));
      yield { path, size: () => entry.uncompressedSize, read: () => contentOf(zip, entry) };
    }
  } catch (error) {
    throw unreadable(name, error);
  }
}
