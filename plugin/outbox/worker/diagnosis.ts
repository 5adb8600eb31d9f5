// Finds out whose trouble one refusal is, by asking the server where that can be done.

import type { Reason, ReasonOrText } from '../../base/reasons.js';
import { reason, wordingOf } from '../../base/reasons.js';
import { domainOf, wireAddress } from '../../base/text/address.js';
import type { Message } from '../../message/build.js';
import type { DeliveryRef } from '../../message/reference.js';
import type { Reading } from '../../transport/replies.js';
import { judgeRefusal, namesAddress, signatureOf, statusOf } from '../../transport/replies.js';
import type { Connection, Fault, FaultOutcome, Outcome, Refusal, Transport } from '../../transport/transport.js';
import { isSame, type KnownGood, probeAll } from './probes.js';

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
  mayFinish: () => boolean;
  /** Whether the connection has been used before. */
  isReused: boolean;
}

const MOST_BREAKS_KEPT = 1000;

const recipientOf = ({ message }: Attempt): string => message.to[0] ?? '';

/** It asks once more, since the trouble may have passed just before the site's own return path was tried. */
async function blameReturnPath(attempt: Attempt, to: string, reply: ReasonOrText): Promise<Judged> {
  if ((await probeAll(attempt, [to])) === 'accepted') return { kind: 'released', reply };
  const { from } = attempt.message;
  return { kind: 'released', reply, pause: reason('return-path-refused', { from, reply: wordingOf(reply) }) };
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
  readonly #knownGood: KnownGood;
  /** The mailings and deliveries during which a connection broke, and that have had no success since. */
  readonly #broken = new Set<string>();
  /** The signature of the last reply that addresses which are known to be good got too. */
  #generalRefusal: string | undefined;

  constructor(transport: Transport, knownGood: KnownGood) {
    this.#transport = transport;
    this.#knownGood = knownGood;
  }

  async judge(result: Outcome | Refusal, attempt: Attempt): Promise<Judged> {
    if (result.kind === 'refused') return this.#judgeRefusal(result, attempt);
    if (result.kind === 'fault') return this.#judgeBreak(result, attempt);
    if (result.kind !== 'sent') return result;
    this.#knownGood.add(recipientOf(attempt));
    this.#broken.delete(attempt.delivery.mailingId);
    return result;
  }

  async #judgeRefusal(refusal: Refusal, attempt: Attempt): Promise<Judged> {
    const { stage, shown: reply = refusal.reply } = refusal;
    const { connection, isReused } = attempt;
    const reading = readingOf(refusal, attempt.message);
    const { kind, about, fault, isCertain } = reading;
    if (isCertain) return fault ? { kind: 'fault', fault, reply } : { kind, reply };

    const mayBeUsedUp = fault === 'connection' || (stage === 'message' ? !about : stage !== 'recipient');
    if (isReused && connection.probe && mayBeUsedUp) return this.#sendAfresh(refusal, attempt);
    if (stage === 'sender' && about !== 'content') return this.#judgeSender(refusal, reading, attempt);
    if (fault === 'connection') return this.#judgeBreak({ kind: 'fault', fault, reply, stage }, attempt);
    if (stage !== 'recipient') return this.#judgeUnproven(refusal, reading, attempt);
    return (
      (await this.#judgeByProbes(refusal, reading, attempt)) ??
      (about === 'sender'
        ? this.#judgeSender(refusal, reading, attempt)
        : this.#judgeUnproven(refusal, reading, attempt))
    );
  }

  /** Some servers allow so many messages on one connection. Whether that is so here, a new one will show. */
  async #sendAfresh({ reply, shown = reply }: Refusal, attempt: Attempt): Promise<Judged> {
    const outcome = await this.#onNewConnection(attempt, async (again) =>
      this.judge(await again.connection.send(again.message, again.mayFinish), again),
    );
    return outcome ?? { kind: 'released', reply: shown };
  }

  /** For a refusal at RCPT. It gives nothing if the server cannot be asked, or its answers prove nothing. */
  async #judgeByProbes(refusal: Refusal, reading: Reading, attempt: Attempt): Promise<Judged | undefined> {
    const { connection, message, isReused } = attempt;
    if (!connection.probe) return undefined;
    const { shown: reply = refusal.reply } = refusal;
    const recipient = recipientOf(attempt);
    const signature = signatureOf(refusal.reply);
    const answer = await probeAll(attempt, await this.#knownGood.otherThan(recipient), refusal.reply);
    if (answer === 'accepted') {
      // A quota may have passed between the refusal and the probe.
      const hasPassed = signature === this.#generalRefusal && (await probeAll(attempt, [recipient])) === 'accepted';
      return { kind: hasPassed ? 'released' : reading.kind, reply };
    }
    if (answer === 'alike') {
      this.#generalRefusal = signature;
      return isReused ? this.#sendAfresh(refusal, attempt) : this.#judgeSender(refusal, reading, attempt);
    }
    if (isSame(message.from, message.site.returnPath)) return undefined;
    const fromSite = await connection.probe({ ...message, from: message.site.returnPath }, recipient);
    return fromSite === 'accepted' ? blameReturnPath(attempt, recipient, reply) : undefined;
  }

  /** The envelope is refused whoever it is for. If the site's own return path fares better, one mailing is to blame. */
  async #judgeSender(refusal: Refusal, { kind, fault }: Reading, attempt: Attempt): Promise<Judged> {
    const { connection, message } = attempt;
    const { stage, shown: reply = refusal.reply } = refusal;
    const {
      from,
      site,
      reference,
      to: [recipient = ''],
    } = message;
    if (!isSame(from, site.returnPath)) {
      const [knownGood = recipient] = await this.#knownGood.otherThan(recipient);
      const answer = (await connection.probe?.({ from: site.returnPath, reference }, knownGood)) ?? 'unanswered';
      const isOwnFault =
        answer === 'unanswered'
          ? kind === 'permanent' && fault !== 'limit'
          : answer === 'accepted' || signatureOf(answer.reply) !== signatureOf(refusal.reply);
      if (isOwnFault) return blameReturnPath(attempt, knownGood, reply);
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
    // At DATA the recipient has been accepted, and nothing of the message has been seen.
    if (about === 'sender' || about === 'transport' || (stage === 'data' && !about)) return doubtful('strong');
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
    const knownGood = attempt.connection.probe ? await this.#knownGood.otherThan(recipientOf(attempt)) : [];
    if (!knownGood.length) return false;
    return (await this.#onNewConnection(attempt, (again) => probeAll(again, knownGood))) === 'accepted';
  }

  /** Gives nothing if no connection can be made. */
  async #onNewConnection<Result>(
    attempt: Attempt,
    use: (again: Attempt) => Promise<Result>,
  ): Promise<Result | undefined> {
    attempt.connection.close();
    const connection = await this.#transport.connect(AbortSignal.timeout(60_000));
    if ('kind' in connection) return undefined;
    return use({ ...attempt, connection, isReused: false }).finally(() => connection.close());
  }
}
