export const LONGEST_HEAD = 100_000;

/** The headers of a message, with the empty line after them. */
export function headOf(raw: Buffer): Buffer {
  const start = raw.toString('latin1', 0, LONGEST_HEAD);
  return Buffer.from(`${start.split(/\r?\n\r?\n/, 1)[0]?.trimEnd()}\r\n\r\n`, 'latin1');
}
