// Questions to the mail server that show whose trouble a refusal is. None of them sends a message.

import { addressKey, wireAddress } from '../../base/text/address.js';
import type { Message } from '../../message/build.js';
import type { Connection } from '../../transport/transport.js';

/** A server that refuses both of its last two recipients has not merely lost them. */
const KNOWN_GOOD_KEPT = 2;

export const isSame = (a: string, b: string): boolean => addressKey(a) === addressKey(b);

/** Gives `accepted` if the server takes any of these, and `alike` if it refuses them all with the code of `reply`. */
export async function probeAll(
  { connection, message }: { connection: Connection; message: Pick<Message, 'from' | 'reference'> },
  addresses: string[],
  reply = '',
): Promise<'accepted' | 'alike' | undefined> {
  let alike = 0;
  for (const address of addresses) {
    const answer = await connection.probe?.(message, address);
    if (answer === 'accepted') return answer;
    if (typeof answer === 'object' && answer.reply.slice(0, 3) === reply.slice(0, 3)) alike++;
  }
  return alike && alike === addresses.length ? 'alike' : undefined;
}

/** The latest addresses that a transport has taken. */
export class KnownGood {
  readonly #readStored: (most: number) => Promise<string[]>;
  #latest: string[] = [];

  /** `readStored` gives those that it took before this worker started. */
  constructor(readStored: (most: number) => Promise<string[]>) {
    this.#readStored = readStored;
  }

  add(address: string): void {
    if (!this.#latest.includes(address)) this.#latest = [address, ...this.#latest.slice(0, KNOWN_GOOD_KEPT - 1)];
  }

  async otherThan(recipient: string): Promise<string[]> {
    // Without the database there is merely less evidence.
    const known = this.#latest.length ? this.#latest : await this.#readStored(KNOWN_GOOD_KEPT).catch(() => []);
    return known.map(wireAddress).filter((address) => !isSame(address, recipient));
  }
}
