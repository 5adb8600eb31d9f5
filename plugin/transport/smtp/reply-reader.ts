import { isUtf8 } from 'node:buffer';

const LONGEST_REPLY = 1024 * 1024;

function decode(latin1: string): string {
  if (!/[\x80-\xff]/.test(latin1)) return latin1;
  const bytes = Buffer.from(latin1, 'latin1');
  return isUtf8(bytes) ? bytes.toString() : latin1;
}

/** Splits what a server sends into replies (RFC 5321, 4.2). The lines of one reply are joined by a line feed. */
export class ReplyReader {
  /** The lines of a reply that is to go on, each with its line feed. */
  #lines = '';
  #partialLine = '';

  get isOverlong(): boolean {
    return this.#lines.length + this.#partialLine.length > LONGEST_REPLY;
  }

  /** What has come of a reply that has not ended. */
  get unfinished(): string {
    return decode(this.#lines + this.#partialLine).trim();
  }

  read(chunk: Buffer): string[] {
    const replies: string[] = [];
    const parts = chunk.toString('latin1').split('\n');
    const rest = parts.pop() ?? '';
    for (const part of parts) {
      const line = (this.#partialLine + part).trimEnd();
      this.#partialLine = '';
      if (/^\d+-/.test(line)) this.#lines += `${line}\n`;
      else if (line) {
        replies.push(decode(this.#lines + line));
        this.#lines = '';
      }
    }
    this.#partialLine += rest;
    return replies;
  }
}
