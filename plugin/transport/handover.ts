import { Readable } from 'node:stream';
import { messageOf } from '../error.js';
import { chunksOf } from '../message/bytes.js';
import type { Message } from '../message/compose.js';
import { HELD_BACK, type Outcome } from './carrier.js';

/** A message on its way out. Until the stream has ended, the other side cannot have accepted it. */
export class Handover {
  readonly stream: Readable;
  /** Whether every byte has been taken. From then on, silence may mean that the message was accepted. */
  complete = false;
  /** Set when we broke it off ourselves. */
  brokenOff: Outcome | undefined;

  constructor({ pieces }: Message, mayFinish: () => boolean) {
    const chunks = chunksOf(pieces);
    const breakOff = (outcome: Outcome): void => {
      this.brokenOff = outcome;
      this.stream.destroy(new Error(outcome.reply));
    };
    const pass = ({ done, value }: IteratorResult<Buffer>): void => {
      if (!done && !value.length) read();
      else if (!done) this.stream.push(value);
      else if (!mayFinish()) breakOff(HELD_BACK);
      else if (!this.stream.destroyed) {
        this.complete = true;
        this.stream.push(null);
      }
    };
    const read = (): void => {
      chunks
        .next()
        .then(pass, (error) =>
          breakOff({ kind: 'temporary', reply: `The message could not be read: ${messageOf(error)}` }),
        );
    };
    // With no read-ahead, the end is reached only once the reader has room for more.
    this.stream = new Readable({ read, highWaterMark: 0 }).on('error', () => {});
  }
}

/** A VERP return path: the site's own, with the delivery's reference as its `+` part. */
export function verpAddress({ from, reference }: Message): string {
  return from.replace(/(\+[^@]*)?@/, `+${reference}@`);
}
