import { Readable } from 'node:stream';
import { messageOf } from '../base/error.js';
import { reason, wordingOf } from '../base/reasons.js';
import type { Message } from '../message/build.js';
import { chunksOf } from '../message/bytes.js';
import { LEASE_LOST, type Outcome } from './transport.js';

/** A message on its way out. Until the stream has ended, the other side cannot have accepted it. */
export class MessageStream {
  readonly stream: Readable;
  /** Whether the first bytes have been asked for. */
  started = false;
  /** Whether every byte has been taken. From then on, silence may mean that the message was accepted. */
  complete = false;
  /** Set when we aborted it ourselves. */
  aborted: Outcome | undefined;

  constructor({ pieces }: Message, mayFinish: () => boolean) {
    const chunks = chunksOf(pieces);
    const abort = (outcome: Outcome): void => {
      this.aborted = outcome;
      this.stream.destroy(new Error(wordingOf(outcome.reply)));
    };
    const pass = ({ done, value }: IteratorResult<Buffer>): void => {
      if (!done && !value.length) read();
      else if (!done) this.stream.push(value);
      else if (!mayFinish()) abort(LEASE_LOST);
      else if (!this.stream.destroyed) {
        this.complete = true;
        this.stream.push(null);
      }
    };
    const read = (): void => {
      this.started = true;
      chunks
        .next()
        .then(pass, (error) => abort({ kind: 'temporary', reply: reason('read-failed', { error: messageOf(error) }) }));
    };
    // With no read-ahead, the end is reached only once the reader has room for more.
    this.stream = new Readable({ read, highWaterMark: 0 }).on('error', () => {});
  }
}

/** A VERP return path: the site's own, with the delivery's reference as its `+` part. */
export function verpAddress({ from, reference }: Pick<Message, 'from' | 'reference'>): string {
  return from.replace(/(\+[^@]*)?@/, `+${reference}@`);
}
