import { t } from '../../base/i18n.js';

// The container of Office 97 files, a small FAT file system ([MS-CFB]). A damaged one throws a RangeError.

/** Numbers from here on are marks, such as the end of a chain. */
const FIRST_MARK = 0xfffffffa;
const ENTRY_BYTES = 128;
const MINI_SECTOR_BYTES = 64;
const MINI_STREAM_BELOW = 4096;

/** Joins the sectors of a chain. `table` holds the number of the sector that follows each. */
function readChain(sectors: Buffer, size: number, table: Buffer, start: number): Buffer {
  const runs: [start: number, end: number][] = [];
  for (let at = start, count = 0; at < FIRST_MARK; at = table.readUInt32LE(at * 4)) {
    if (at * size >= sectors.length || count++ * size > sectors.length) throw new RangeError(t('A chain is broken.'));
    const last = runs.at(-1);
    if (last?.[1] === at * size) last[1] += size;
    else runs.push([at * size, (at + 1) * size]);
  }
  const pieces = runs.map((run) => sectors.subarray(...run));
  return pieces.length === 1 && pieces[0] ? pieces[0] : Buffer.concat(pieces);
}

function readAllocationTable(file: Buffer, sectors: Buffer, size: number): Buffer {
  const sector = (number: number): Buffer => sectors.subarray(number * size, (number + 1) * size);
  const count = file.readUInt32LE(44);
  if (count * size > file.length) throw new RangeError(t('The allocation table is larger than the file.'));
  const pieces: Buffer[] = [];
  let [list, next] = [file.subarray(76, 512), file.readUInt32LE(68)];
  for (let at = 0; pieces.length < count; at += 4) {
    if (at === list.length) [list, next, at] = [sector(next).subarray(0, -4), sector(next).readUInt32LE(size - 4), 0];
    pieces.push(sector(list.readUInt32LE(at)));
  }
  return Buffer.concat(pieces);
}

/** What is at the top level of the file, by lower-case name. A workbook embedded in a document is further down. */
export function topStreams(file: Buffer): Map<string, () => Buffer> {
  const size = 2 ** file.readUInt16LE(30);
  if (size !== 512 && size !== 4096) throw new RangeError(t('The sector size is unknown.'));
  const sectors = file.subarray(size);
  const table = readAllocationTable(file, sectors, size);
  const chain = (start: number): Buffer => readChain(sectors, size, table, start);
  const directory = chain(file.readUInt32LE(48));

  function contentOf(entry: Buffer): Buffer {
    const [start, length] = [entry.readUInt32LE(116), entry.readUInt32LE(120)];
    const bytes =
      length < MINI_STREAM_BELOW
        ? readChain(chain(directory.readUInt32LE(116)), MINI_SECTOR_BYTES, chain(file.readUInt32LE(60)), start)
        : chain(start);
    return bytes.subarray(0, length);
  }

  const streams = new Map<string, () => Buffer>();
  const numbers = new Set([directory.readUInt32LE(76)]);
  for (const number of numbers) {
    if (number >= FIRST_MARK) continue;
    const entry = directory.subarray(number * ENTRY_BYTES, (number + 1) * ENTRY_BYTES);
    streams.set(entry.toString('utf16le', 0, entry.readUInt16LE(64) - 2).toLowerCase(), () => contentOf(entry));
    numbers.add(entry.readUInt32LE(68)).add(entry.readUInt32LE(72));
  }
  return streams;
}
