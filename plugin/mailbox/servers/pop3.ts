// The POP3 packages for Node garble 8-bit mail or lack STLS, so this is a small client of our own.

import { once } from 'node:events';
import { connect, isIP, type Socket } from 'node:net';
import { connect as connectTls } from 'node:tls';
import { english, t } from '../../base/i18n.js';
import { xoauth2 } from '../../connection/oauth/index.js';
import { Pop3Replies } from './pop3-replies.js';
import { type Login, Refusal, type RemoteMessage, type Session } from './session.js';

/** Gives nothing where the server refuses, and passes on any other trouble. */
function ifRefused(error: unknown): undefined {
  if (error instanceof Refusal) return undefined;
  throw error;
}

class Pop3 implements Session {
  readonly #setup: Login;
  readonly #signal: AbortSignal;
  #socket: Socket;
  #replies: Pop3Replies;

  constructor(setup: Login, signal: AbortSignal) {
    this.#setup = setup;
    this.#signal = signal;
    this.#socket = this.#watch(connect({ host: setup.server.host, port: setup.server.port }));
    this.#replies = new Pop3Replies(this.#socket);
  }

  async open(): Promise<void> {
    const { tls } = this.#setup.server;
    await once(this.#socket, 'connect');
    if (tls === 'implicit') await this.#secure();
    await this.#replies.status();
    if (tls === 'starttls' || tls === 'auto') {
      if (await this.#ask('STLS').catch(ifRefused)) await this.#secure();
      else if (tls === 'starttls')
        throw Object.assign(new Error(english('The server does not offer STLS, so the login was not sent')), {
          code: 'ETLS',
        });
    }
    await this.#logIn();
  }

  async list(): Promise<RemoteMessage[]> {
    const sizes = await this.#table('LIST', /^(\d+) +(\d+)(?!\S)/gm);
    const uids = await this.#table('UIDL', /^(\d+) +(\S+) *$/gm).catch(ifRefused);
    return Array.from(sizes, ([number, size]) => ({ number, size: Number(size), uid: uids?.get(number) }));
  }

  async read({ number, size }: RemoteMessage, part: 'whole' | 'headers'): ReturnType<Session['read']> {
    // TOP is optional. Without it the whole message is read, and most of it thrown away.
    const hasTop = part === 'headers' && (await this.#ask(`TOP ${number} 0`).catch(ifRefused));
    if (!hasTop) await this.#ask(`RETR ${number}`);
    const block = await this.#replies.block(this.#setup.options.messageBytes);
    return part === 'headers' ? { raw: block.raw, size } : block;
  }

  async finish(deleting: RemoteMessage[]): Promise<void> {
    for (const { number } of deleting) await this.#ask(`DELE ${number}`);
    await this.#ask('QUIT');
  }

  close = (): void => {
    this.#signal.removeEventListener('abort', this.close);
    this.#socket.destroy(new Error(english('The connection was closed')));
  };

  #watch(socket: Socket): Socket {
    const { timeoutSeconds } = this.#setup.options;
    this.#signal.addEventListener('abort', this.close);
    // Whoever is waiting on the socket is told of an error. This listener only keeps it from being fatal.
    return socket
      .on('error', () => {})
      .setTimeout(timeoutSeconds * 1000, () =>
        socket.destroy(new Error(t('No answer for {seconds} s', { seconds: timeoutSeconds }))),
      );
  }

  async #secure(): Promise<void> {
    const { host, ca, checkCertificate } = this.#setup.server;
    const socket = this.#socket.setTimeout(0);
    this.#socket = this.#watch(
      connectTls({ socket, host, servername: isIP(host) ? undefined : host, ca, rejectUnauthorized: checkCertificate }),
    );
    // A new reader, so that nothing which came in clear can pass for an encrypted reply.
    this.#replies = new Pop3Replies(this.#socket);
    await once(this.#socket, 'secureConnect');
  }

  async #logIn(): Promise<void> {
    const { server, accessToken } = this.#setup;
    const { user = '', password } = server;
    if (!accessToken) {
      await this.#ask(`USER ${user}`);
      await this.#ask(`PASS ${password}`);
      return;
    }
    const response = xoauth2(user, accessToken);
    // Microsoft wants the response on a line of its own. A second challenge holds an error, and awaits an empty line.
    await this.#ask('AUTH XOAUTH2');
    if (!(await this.#ask(response)).startsWith('+OK')) await this.#ask('');
  }

  #ask(command: string): Promise<string> {
    if (/[\r\n]/.test(command)) throw new Error(english('The user name or password has a line break in it'));
    this.#socket.write(`${command}\r\n`);
    return this.#replies.status();
  }

  /** Lines of any other form are passed over. */
  async #table(command: string, line: RegExp): Promise<Map<number, string>> {
    await this.#ask(command);
    const { raw } = await this.#replies.block();
    return new Map(
      Array.from(raw.toString('latin1').matchAll(line), ([, number, value = '']) => [Number(number), value]),
    );
  }
}

export async function openSession(setup: Login, signal: AbortSignal): Promise<Session> {
  const session = new Pop3(setup, signal);
  await session.open().catch((error: unknown) => {
    session.close();
    throw error;
  });
  return session;
}
