import { OPERATOR, type Reader } from '../host/host.js';
import type { Renderer } from '../letter/renderer.js';
import type { Actor, OutboxContext } from '../outbox/context.js';

/** What turning a request into a mailing works with. */
export interface SendingContext extends OutboxContext {
  renderer: Renderer;
  /** The router's public address, with no slash at the end. */
  publicUrl(): string;
  /** Tells this process's worker, if there is one, that there is something to do. */
  wake(): void;
}

/** Who sends. */
export interface Sender extends Actor {
  email?: string;
  reader: Reader;
  /** An admin has no caps. A member has, and someone anonymous cannot use groups or records either. */
  trust: 'admin' | 'member' | 'anonymous';
}

/** Every anonymous sender's id starts with this. */
export const ANONYMOUS = 'anonymous:';

/** The command line, or the host's own code. */
export const THE_OPERATOR: Sender = { id: 'operator', name: 'the operator', reader: OPERATOR, trust: 'admin' };
