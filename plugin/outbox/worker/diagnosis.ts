// Finds out whose trouble one refusal is, by asking the server where that can be done.

import type { Reason } from '../../base/reasons.js';
import { reason, wordingOf } from '../../base/reasons.js';
import { addressKey, wireAddress } from '../../base/text/address.js';
import type { Message } from '../../message/build.js';
import type { DeliveryRef } from '../../message/reference.js';
import type { Reading } from '../../transport/replies.js';
import { judgeRefusal, namesAddress, signatureOf, statusOf } from '../../transport/replies.js';
import type { Connection, Fault, FaultOutcome, Outcome, Refusal, Transport } from '../../transport/transport.js';

/** Why a refusal that has not been shown to be about its recipient may be about us. See runs.ts. */
export interface Doubt {
  /** `strong` is acted on at once, and `plain` once others are refused too. `slight` only has others tried sooner. */
  weight: 'strong' | 'plain' | 'slight';
  signature: string;
  fault: Fault;
  isAboutContent: boolean;
  /** The mailing's From address, if that is not the site's and may be what is refused. */
  ownFrom: string | undefined;
}

export type Judged = Outcome & {
  doubt?: Doubt;
  /** Why this delivery's mailing cannot go on. */
  pause?: Reason;
};

/** One try at sending a message. */
export interface Attempt {
  delivery: DeliveryRef;
  message: Message;
  connection: Connection;
  /** Whether the connection has been used before. */
  isReused: boolean;
}

/** A server that refuses both of its last two recipients has not merely lost them. */
const KNOWN_GOOD_KEPT = 2;
const MOST_BREAKS_KEPT = 1000;

const domainOf = (address: string): string => addressKey(address).replace(/.*@/, '');
const isSame = (a: string, b: string): boolean => addressKey(a) === addressKey(b);

/** Gives `accepted` if the server takes any of these, and `alike` if it refuses them all with the refusal's code. */
async function probeAll(
  { connection, message }: Attempt,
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

/** The addresses that a reply quotes count for more than its words. */
function readingOf({ reply, stage }: Refusal, { to: [recipient = ''], from, author }: Message): Reading {
  const reading = judgeRefusal(reply, stage);
  const namesRecipient = namesAddress(reply, recipient);
  const namesUs = namesAddress(reply, from) || namesAddress(reply, author.email);
  if (stage === 'recipient' && namesUs && !namesRecipient && reading.about !== 'transport')
    return { kind: reading.kind, about: 'sender', fault: 'login' };
  // At RCPT some servers quote the recipient whatever the cause, but then with the code of a policy.
  const isOwnRefusal = stage !== 'sender' && (stage !== 'recipient' || !/^.\.7\./.test(statusOf(reply) ?? ''));
  return !reading.about && namesRecipient && !namesUs && isOwnRefusal ? { ...reading, about: 'recipient' } : reading;
}

/** One worker's knowledge of one transport. */
export class Diagnosis {
  readonly #transport: Transport;
  readonly #readAccepted: (most: number) => Promise<string[]>;
  /** The latest addresses that it took. */
  #accepted: string[] = [];
  /** The mailings and deliveries during which a connection broke, and that have had no success since. */
  readonly #broken = new Set<string>();

  /** `readAccepted` gives addresses that the transport took before this worker started. */
  constructor(transport: Transport, readAccepted: (most: number) => Promise<string[]>) {
    this.#transport = transport;
    this.#readAccepted = readAccepted;
  }

  async judge(result: Outcome | Refusal, attempt: Attempt): Promise<Judged> {
    if (result.kind === 'refused') return this.#judgeRefusal(result, attempt);
    if (result.kind === 'fault') return this.#judgeBreak(result, attempt);
    if (result.kind !== 'sent') return result;
    const [address = ''] = attempt.message.to;
    if (!this.#accepted.includes(address)) this.#accepted = [address, ...this.#accepted.slice(0, KNOWN_GOOD_KEPT - 1)];
    this.#broken.delete(attempt.delivery.mailingId);
    return result;
  }

  async #judgeRefusal(refusal: Refusal, attempt: Attempt): Promise<Judged> {
    const { stage, shown: reply = refusal.reply } = refusal;
    const { connection, isReused } = attempt;
    const reading = readingOf(refusal, attempt.message);
    const { kind, about, fault, isCertain } = reading;
    if (isCertain) return fault ? { kind: 'fault', fault, reply } : { kind, reply };

    // Some servers allow so many messages on one connection. Whether that is so here, a new one will show.
    const reconnect = (): Judged => {
      connection.close();
      return { kind: 'released', reply };
    };
    const mayBeUsedUp = fault === 'connection' || (stage === 'sender' ? about !== 'content' : stage === 'data');
    if (isReused && connection.probe && mayBeUsedUp) return reconnect();
    if (stage === 'sender' && about !== 'content') return this.#judgeSender(refusal, reading, attempt);
    if (fault === 'connection') return this.#judgeBreak({ kind: 'fault', fault, reply, stage }, attempt);

    if (stage === 'recipient' && connection.probe) {
      const answer = await probeAll(attempt, await this.#knownGood(attempt), refusal.reply);
      if (answer === 'accepted') return { kind, reply };
      if (answer === 'alike') return isReused ? reconnect() : this.#judgeSender(refusal, reading, attempt);
    }
    if (about === 'sender' && stage === 'recipient') return this.#judgeSender(refusal, reading, attempt);
    return this.#judgeUnproven(refusal, reading, attempt);
  }

  /** The envelope is refused whoever it is for. If the site's own return path fares better, one mailing is to blame. */
  async #judgeSender(refusal: Refusal, { kind, fault }: Reading, { connection, message }: Attempt): Promise<Judged> {
    const { stage, shown: reply = refusal.reply } = refusal;
    const { from, site, reference, to } = message;
    if (!isSame(from, site.returnPath)) {
      const [knownGood = to[0] ?? ''] = this.#accepted;
      const answer = (await connection.probe?.({ from: site.returnPath, reference }, knownGood)) ?? 'unanswered';
      const isOwnFault =
        answer === 'unanswered'
          ? kind === 'permanent' && fault !== 'limit'
          : answer === 'accepted' || signatureOf(answer.reply) !== signatureOf(refusal.reply);
      if (isOwnFault)
        return { kind: 'released', reply, pause: reason('return-path-refused', { from, reply: wordingOf(reply) }) };
    }
    const usual = kind === 'permanent' ? 'login' : 'connection';
    return { kind: 'fault', fault: fault ?? (stage === 'sender' ? usual : 'refusal'), reply };
  }

  async #judgeUnproven(refusal: Refusal, { kind, about, fault }: Reading, attempt: Attempt): Promise<Judged> {
    const { stage, shown: reply = refusal.reply } = refusal;
    const {
      author,
      site,
      to: [recipient = ''],
    } = attempt.message;
    const ownFrom = stage === 'recipient' || isSame(author.email, site.from) ? undefined : author.email;
    const doubtful = (weight: Doubt['weight']): Judged => ({
      kind,
      reply,
      doubt: {
        weight,
        signature: signatureOf(refusal.reply),
        fault: fault === 'login' ? fault : 'refusal',
        isAboutContent: about === 'content',
        ownFrom: about === 'transport' ? undefined : ownFrom,
      },
    });
    if (about === 'sender' && ownFrom)
      return { kind: 'released', reply, pause: reason('from-refused', { from: ownFrom, reply: wordingOf(reply) }) };
    if (about === 'sender' || about === 'transport') return doubtful('strong');
    // A recipient who is put off is tried again in any case.
    if (about === 'recipient' || (stage === 'recipient' && kind === 'temporary')) return { kind, reply };

    // The site's own address is the one other address that is known to be good. But a relay takes its own domain.
    const canAsk = stage === 'recipient' && !about && !isSame(recipient, site.from);
    if (!canAsk || (await probeAll(attempt, [wireAddress(site.from)])) !== 'accepted') return doubtful('plain');
    return domainOf(recipient) === domainOf(site.from) ? { kind, reply } : doubtful('slight');
  }

  /** A connection that keeps breaking for one recipient, or in one mailing's text, must not stop the transport. */
  async #judgeBreak(outcome: FaultOutcome, attempt: Attempt): Promise<Judged> {
    const { stage, reply } = outcome;
    if (!stage) return outcome;
    const { mailingId, position } = attempt.delivery;
    const key = stage === 'recipient' ? `${mailingId}.${position}` : mailingId;
    if (!this.#broken.has(key)) {
      if (this.#broken.size >= MOST_BREAKS_KEPT) this.#broken.clear();
      this.#broken.add(key);
      return outcome;
    }
    attempt.connection.close();
    if (stage === 'recipient') return (await this.#takesOthers(attempt)) ? { kind: 'temporary', reply } : outcome;
    const doubt = {
      weight: 'strong',
      signature: 'broken',
      fault: 'connection',
      isAboutContent: false,
      ownFrom: undefined,
    } as const;
    return { kind: 'temporary', reply, doubt };
  }

  async #takesOthers(attempt: Attempt): Promise<boolean> {
    const knownGood = attempt.connection.probe ? await this.#knownGood(attempt) : [];
    const connection = knownGood.length > 0 && (await this.#transport.connect(AbortSignal.timeout(60_000)));
    if (!connection || 'kind' in connection) return false;
    return (await probeAll({ ...attempt, connection }, knownGood).finally(connection.close)) === 'accepted';
  }

  async #knownGood({ message }: Attempt): Promise<string[]> {
    // Without the database there is merely less evidence.
    const known = this.#accepted.length ? this.#accepted : await this.#readAccepted(KNOWN_GOOD_KEPT).catch(() => []);
    return known.map(wireAddress).filter((address) => !isSame(address, message.to[0] ?? ''));
  }
}
