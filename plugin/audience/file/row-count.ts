import { yieldToEventLoop } from '../../base/event-loop.js';
import { type FileBytes, slicesOf } from '../../base/text/file-bytes.js';
import type { Row } from './rows.js';

const [AT, LINE_END, QUOTE] = [0x40, 0x0a, 0x22];

/**
 * Whether a text file has more than `most` rows, where that shows without parsing it: each line is then a row, since no
 * cell is in quotes and its first rows are a line each.
 */
export async function surelyExceeds(content: FileBytes, head: Row[], most: number): Promise<boolean> {
  if (content.length < 2 * most || (head.at(-1)?.line ?? 0) > 2 * head.length) return false;
  let lines = 0;
  let isCounted = false;
  for (const slice of slicesOf(content)) {
    for (const byte of slice) {
      if (byte === QUOTE) return false;
      if (byte === AT && !isCounted) lines++;
      isCounted = byte === AT || (isCounted && byte !== LINE_END);
    }
    if (lines > most) return true;
    await yieldToEventLoop();
  }
  return false;
}
