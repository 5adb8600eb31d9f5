import { messageOf } from '../../base/error.js';
import { within } from '../../base/event-loop.js';
import { reason } from '../../base/reasons.js';
import type { Message } from '../../message/build.js';
import type { Pieces } from '../../message/bytes.js';
import { queueIdOf } from '../replies.js';
import { type Connection, LEASE_LOST, type Outcome, type ProbeResult, type Refusal } from '../transport.js';
import { DotStuffer } from './dot-stuffing.js';
import { isPositive, type Peer, probeEnvelope, refusalOf, sendEnvelope, textOf } from './envelope.js';
import type { Joining } from './joining.js';
import type { Answer, Session } from './session.js';

/** A message that lacks only its final dot, and so cannot have been accepted. */
interface Unfinished {
  kind: 'unfinished';
  refusal: Refusal | undefined;
  answer: Promise<Answer>;
  /** Set as the final dot is sent. */
  isFinished: boolean;
}

type Begun = Promise<Unfinished | Outcome | Refusal>;

const FINAL_DOT = Buffer.from('.\r\n');
const QUIT_MS = 1000;
/** How long an acceptance waits for the rest of its group's replies, which show that it is the final dot's own. */
const GROUP_MS = 1000;

async function writeMessage(session: Session, pieces: Pieces): Promise<void> {
  const stuffer = new DotStuffer();
  const ready: Buffer[] = [];
  for (const piece of pieces) {
    if (Buffer.isBuffer(piece)) {
      for (const stuffed of stuffer.stuff(piece)) ready.push(stuffed);
      continue;
    }
    for await (const chunk of piece.open()) {
      await session.write([...ready.splice(0), ...stuffer.stuff(chunk)]);
      if (session.hangup) return;
    }
  }
  await session.write([...ready, ...stuffer.end()]);
}

/** For a session that has ended before the final dot. */
function brokenOff(answer: Answer): Outcome | Refusal {
  return (
    refusalOf(answer, 'message') ?? { kind: 'fault', fault: 'connection', reply: textOf(answer), stage: 'message' }
  );
}

/**
 * Sends messages over one SMTP session. It begins the next message as it ends the last, so that with PIPELINING it waits
 * for the server once for each (RFC 2920, 3.1), and the next one travels while the last one's outcome is stored.
 */
export class SmtpConnection implements Connection {
  readonly #peer: Peer;
  readonly #session: Session;
  readonly #joining: Joining;
  #next: { message: Message; begun: Begun; claim(): void } | undefined;
  #isClosing = false;

  constructor(peer: Peer, joining: Joining) {
    this.#joining = joining;
    this.#peer = peer;
    this.#session = peer.session;
  }

  async send(
    message: Message,
    mayFinish: () => boolean,
    next?: () => Promise<Message | undefined>,
  ): Promise<Outcome | Refusal> {
    const session = this.#session;
    const begun = await this.#resume(message);
    if (begun.kind !== 'unfinished') return begun;
    // After a refusal, the session must be free for probes.
    const following = begun.refusal ? undefined : await next?.();
    if (session.hangup) return brokenOff(await begun.answer);
    if (!mayFinish()) {
      session.close();
      return LEASE_LOST;
    }

    const isJoined = this.#joining.isOn && this.#peer.extensions.has('PIPELINING');
    begun.isFinished = true;
    const group = session.together(() => {
      // The dot belongs to the message, which a transcript leaves out.
      void session.write([FINAL_DOT]);
      return following && isJoined ? this.#beginNext(following, true) : undefined;
    });
    const answer = await this.#confirm(await begun.answer, group);
    if (!isPositive(answer)) {
      session.close();
      return refusalOf(answer, 'message') ?? { kind: 'unknown', reply: reason('no-reply', { error: textOf(answer) }) };
    }
    if (following && !isJoined) void this.#beginNext(following, false);
    return begun.refusal ?? { kind: 'sent', reply: answer, queueId: queueIdOf(answer) };
  }

  async probe(message: Pick<Message, 'from' | 'reference'>, to: string): Promise<ProbeResult> {
    return this.#next ? 'unanswered' : probeEnvelope(this.#peer, message, to);
  }

  isOpen(): boolean {
    return !this.#isClosing && !this.#session.hangup;
  }

  close(): void {
    if (!this.isOpen()) return;
    this.#isClosing = true;
    const hangUp = (): void => this.#session.close();
    // In the middle of a message, QUIT would be a line of its text. Only hanging up calls it off.
    if (this.#next) hangUp();
    else void this.#session.command('QUIT').then(hangUp);
    setTimeout(hangUp, QUIT_MS).unref();
  }

  /** A server that answers a group out of order would have its reply to MAIL taken for an acceptance. */
  async #confirm(answer: Answer, group: Promise<void> | undefined): Promise<Answer> {
    if (!group || !isPositive(answer)) return answer;
    await within(GROUP_MS, group);
    const { hangup } = this.#session;
    return hangup?.cause === 'misplaced' ? hangup : answer;
  }

  /** Resolves when the envelope has been answered. */
  async #beginNext(message: Message, isJoined: boolean): Promise<void> {
    let claim = (): void => {};
    const claimed = new Promise<void>((resolve) => {
      claim = resolve;
    });
    const envelope = sendEnvelope(this.#peer, message, { claimed, isJoined });
    this.#next = { message, claim, begun: this.#begin(message, envelope) };
    await envelope;
    const { hangup } = this.#session;
    if (isJoined && hangup?.cause) this.#joining.stop(hangup.why);
  }

  #resume(message: Message): Begun {
    const next = this.#next;
    this.#next = undefined;
    if (next?.message === message) {
      next.claim();
      return next.begun;
    }
    // No other message may ever be finished in the place of the one that was begun.
    if (next) this.#session.close();
    return this.#begin(message, sendEnvelope(this.#peer, message));
  }

  async #begin(message: Message, answered: ReturnType<typeof sendEnvelope>): Begun {
    const session = this.#session;
    const envelope = await answered;
    if (envelope.kind !== 'go-ahead') return envelope;
    const { refusal } = envelope;
    const unfinished: Unfinished = { kind: 'unfinished', refusal, answer: session.reply(), isFinished: false };
    // A server may answer early, as for a message that has grown too large. What follows is then no message to it.
    void unfinished.answer.then(() => unfinished.isFinished || session.close());
    try {
      await writeMessage(session, message.pieces);
    } catch (error) {
      session.close();
      return { kind: 'temporary', reply: reason('read-failed', { error: messageOf(error) }) };
    }
    return unfinished;
  }
}
