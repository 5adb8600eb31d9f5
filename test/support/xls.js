const numbers =
  (bytes) =>
  (...values) =>
    Buffer.concat(values.map((value) => Buffer.from(Int32Array.of(value).buffer, 0, bytes)));
export const [u8, u16, u32] = [1, 2, 4].map(numbers);
export const double = (value) => Buffer.from(Float64Array.of(value).buffer);
export const wide = (text) => Buffer.from(text, 'utf16le');

export function record(type, ...parts) {
  const data = Buffer.concat(parts);
  return Buffer.concat([u16(type, data.length), data]);
}

export const label = (row, column, text) => record(0x204, u16(row, column, 0, text.length), u8(1), wide(text));

/** A compound file with one stream, which goes in the mini stream if it is short, as the format demands. */
export function compoundFile(name, content) {
  const [END, NONE] = [-2, -1];
  const padded = (bytes, fill = 0) => Buffer.concat([bytes, Buffer.alloc(-bytes.length & 511, fill)]);
  const chain = (first, count) => u32(...Array.from({ length: count - 1 }, (_, index) => first + index + 1), END);
  function entry(title, type, child, start, length) {
    const bytes = Buffer.alloc(128);
    wide(title).copy(bytes);
    Buffer.concat([u16(title.length * 2 + 2), u8(type, 1), u32(NONE, NONE, child)]).copy(bytes, 64);
    u32(start, length).copy(bytes, 116);
    return bytes;
  }
  const data = padded(content);
  const isMini = content.length < 4096;
  const header = [Buffer.from('d0cf11e0a1b11ae1', 'hex'), Buffer.alloc(16), u16(0x3e, 3, 0xfffe, 9, 6, 0, 0, 0)];
  return Buffer.concat([
    padded(Buffer.concat([...header, u32(0, 1, 1, 0, 4096, 2, 1, END, 0, 0)]), 0xff),
    padded(Buffer.concat([u32(-3, END, END), chain(3, data.length / 512)]), 0xff),
    padded(
      Buffer.concat([
        entry('Root Entry', 5, 1, isMini ? 3 : END, isMini ? data.length : 0),
        entry(name, 2, NONE, isMini ? 0 : 3, content.length),
      ]),
    ),
    padded(isMini ? chain(0, data.length / 64) : u32(NONE), 0xff),
    data,
  ]);
}

/** An .xls workbook from the records of each sheet. A sheet whose name starts with "_" is hidden. */
export function xls(sheets, { globals = [], version = 8 } = {}) {
  const section = (kind, records) =>
    Buffer.concat([record(0x809, u16(version === 8 ? 0x600 : 0x500, kind, 0, 0)), ...records, record(0x0a)]);
  const bodies = Object.values(sheets).map((records) => section(0x10, records));
  const head = (start) =>
    section(5, [
      ...globals,
      ...Object.keys(sheets).map((name, index) =>
        record(
          0x85,
          u32(start + Buffer.concat(bodies.slice(0, index)).length),
          u8(Number(name[0] === '_'), 0, name.length, ...(version === 8 ? [0] : [])),
          Buffer.from(name),
        ),
      ),
    ]);
  return compoundFile(version === 8 ? 'Workbook' : 'Book', Buffer.concat([head(head(0).length), ...bodies]));
}
