import type { TokenSource } from '../../connection/oauth/index.js';
import type { Server } from '../../connection/server.js';
import type { MailboxOptions } from '../options.js';

/** The server said no to one command, in these words. */
export class Refusal extends Error {}

export interface RemoteMessage {
  /** Stays the same from one session to the next. Missing where the server gives none. */
  uid: string | undefined;
  /** What to ask for in this session. */
  number: number;
  size: number;
}

/** A connection to a POP3 or IMAP server, logged in. */
export interface Session {
  list(): Promise<RemoteMessage[]>;
  /** Throws a `Refusal` where the server says no. After any other error, the session is of no more use. */
  read(message: RemoteMessage, part: 'whole' | 'headers'): Promise<{ raw: Buffer; size: number }>;
  /** Deletes these from the server, and logs out. */
  finish(deleting: RemoteMessage[]): Promise<void>;
  /** Hangs up, whatever the state. */
  close(): void;
}

export interface SessionSetup {
  protocol: 'imap' | 'pop3';
  server: Server;
  options: MailboxOptions;
  token: TokenSource | undefined;
}

/** With the token to log in with, where it is by OAuth2. */
export type Login = Omit<SessionSetup, 'token'> & { accessToken: string | undefined };
