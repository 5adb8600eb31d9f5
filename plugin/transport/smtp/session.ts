import type { Socket } from 'node:net';
import { english } from '../../base/i18n.js';
import { ReplyReader } from './reply-reader.js';
import type { Transcript } from './transcript.js';

/** Why a reply did not come. */
export interface Hangup {
  why: string;
  /** The replies were `misplaced` if a go-ahead answered anything but DATA, and `shifted` if DATA got another's. */
  cause?: 'timeout' | 'misplaced' | 'shifted';
}

export type Answer = string | Hangup;

const CLOSING_MS = 500;

/** The commands and replies on a socket that is ready for mail. Each reply goes to whoever has waited longest. */
export class Session {
  /** Set once the connection is of no more use. */
  hangup: Hangup | undefined;
  readonly #socket: Socket;
  readonly #transcript: Transcript | undefined;
  readonly #reader = new ReplyReader();
  readonly #waiting: { resolve(answer: Answer): void; isData: boolean }[] = [];
  #onDrain: (() => void) | undefined;

  constructor(socket: Socket, transcript: Transcript | undefined) {
    this.#socket = socket;
    this.#transcript = transcript;
    socket
      .on('data', (chunk: Buffer) => this.#receive(chunk))
      .on('drain', () => this.#onDrain?.())
      .on('timeout', () => this.close(english('Timeout'), 'timeout'))
      .on('error', (error) => this.#lose(error.message))
      .on('end', () => this.#lose(english('Connection closed unexpectedly')))
      .on('close', () => this.#lose(english('Connection closed unexpectedly')));
  }

  /** The next reply that nobody else waits for. */
  reply(isData = false): Promise<Answer> {
    return new Promise((resolve) => (this.hangup ? resolve(this.hangup) : this.#waiting.push({ resolve, isData })));
  }

  command(line: string): Promise<Answer> {
    if (!this.hangup) {
      this.#transcript?.('client', line);
      this.#socket.write(`${line}\r\n`);
    }
    return this.reply(line === 'DATA');
  }

  /** All that `work` writes before it returns leaves together, as RFC 2920 asks of a group of commands. */
  together<Result>(work: () => Result): Result {
    this.#socket.cork();
    try {
      return work();
    } finally {
      this.#socket.uncork();
    }
  }

  /** Resolves when the socket has room for more, or is closed. */
  async write(pieces: Buffer[]): Promise<void> {
    if (this.hangup) return;
    this.together(() => {
      for (const piece of pieces) this.#socket.write(piece);
    });
    if (!this.#socket.writableNeedDrain) return;
    await new Promise<void>((resolve) => {
      this.#onDrain = resolve;
    });
  }

  /** A server drops a message whose final dot has not come by then. */
  close(why = english('The connection is closed'), cause?: Hangup['cause']): void {
    if (this.hangup) return;
    this.hangup = { why, ...(cause && { cause }) };
    for (const { resolve } of this.#waiting.splice(0)) resolve(this.hangup);
    this.#onDrain?.();
    // A server that never closes its side must not keep the process alive.
    const timer = setTimeout(() => this.#socket.destroy(), CLOSING_MS).unref();
    this.#socket.once('close', () => clearTimeout(timer)).end();
  }

  #receive(chunk: Buffer): void {
    if (this.hangup) return;
    for (const reply of this.#reader.read(chunk)) this.#pass(reply);
    if (this.#reader.isOverlong) this.close(english("The server's reply is too long"));
  }

  #pass(reply: string): void {
    this.#transcript?.('server', reply);
    if (reply.startsWith('3') && this.#waiting[0]?.isData === false) this.close(reply, 'misplaced');
    const waiter = this.#waiting.shift();
    waiter?.resolve(reply);
    // 421 means that the server is closing, whatever it answers. After a reply to nothing, the two sides are out of step.
    if (!waiter || /^421\b/.test(reply)) this.close(reply);
  }

  #lose(why: string): void {
    // A server that is closing may not end the line of its last refusal.
    const { unfinished } = this.#reader;
    if (!this.hangup && /^[45]\d\d[ -]/.test(unfinished)) this.#pass(unfinished);
    this.close(why);
  }
}
