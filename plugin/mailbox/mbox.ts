import { LineCollector, lineBatches } from './lines.js';
import type { RawMessage } from './receive.js';

/** RFC 4155: "From", a sender, and a date with a time in it. */
const SEPARATOR = /^From \S* .*\d\d?:\d\d.*\d{4}/;
const FROM = Buffer.from('From ');
const BYTE_ORDER_MARK = Buffer.from([0xef, 0xbb, 0xbf]);

const isEmpty = (line: Buffer): boolean => line.length <= 2 && /^\r?\n$/.test(line.toString('latin1'));
const isFromLine = (line: Buffer): boolean => FROM.equals(line.subarray(0, 5));

/** A body line that looked like a separator was given one more ">" when it was written. */
function unquoted(line: Buffer): Buffer {
  return line[0] === 0x3e && /^>+From /.test(line.toString('latin1', 0, 100)) ? line.subarray(1) : line;
}

/**
 * The messages in an mbox file, or the one in any other file. With `single`, a first "From " line is dropped and
 * nothing else is touched, as suits an `.eml` file.
 */
export async function* splitMessages(
  chunks: AsyncIterable<Buffer> | Iterable<Buffer>,
  most: number,
  single = false,
): AsyncGenerator<RawMessage> {
  let message = new LineCollector(most);
  let isMbox: boolean | undefined;
  // The empty line before a separator belongs to the file, not to the message.
  let heldEmpty: Buffer | undefined;
  for await (const lines of lineBatches(chunks)) {
    for (let line of lines) {
      if (isMbox === undefined) {
        if (BYTE_ORDER_MARK.equals(line.subarray(0, 3))) line = line.subarray(3);
        if (isEmpty(line)) continue;
        const hasSeparator = isFromLine(line) && !/^From\s+:/.test(line.toString('latin1', 0, 20));
        isMbox = hasSeparator && !single;
        if (hasSeparator) continue;
      }
      if (isMbox && isFromLine(line) && SEPARATOR.test(line.toString('latin1', 0, 400))) {
        if (message.size) yield message.take();
        [message, heldEmpty] = [new LineCollector(most), undefined];
        continue;
      }
      if (heldEmpty) message.add(heldEmpty);
      heldEmpty = isMbox && isEmpty(line) ? line : undefined;
      if (!heldEmpty) message.add(isMbox ? unquoted(line) : line);
    }
  }
  if (message.size) yield message.take();
}
