import type { AudienceSettings } from '../audience/options.js';
import type { Suppressions } from '../audience/suppressions.js';
import type { Reader } from '../host/host.js';
import type { LetterSettings } from '../letter/options.js';
import type { Renderer } from '../letter/renderer.js';
import type { Signers } from '../message/build.js';
import type { OutboxContext } from '../outbox/context.js';
import type { Person } from '../outbox/mailing.js';
import type { OutboxSettings } from '../outbox/options.js';
import type { Uploads } from './form/uploads.js';
import type { SendingSettings } from './options.js';

/** What turning a request into a mailing works with. */
export interface SendingContext extends OutboxContext {
  settings: SendingSettings & LetterSettings & AudienceSettings & OutboxSettings;
  renderer: Renderer;
  signers: Signers;
  suppressions: Pick<Suppressions, 'check'>;
  uploads: Uploads;
  /** The router's public address, with no slash at the end. */
  publicUrl(): string;
  /** Tells this process's worker, if there is one, that there is something to do. */
  wake(): void;
}

/** Who sends. */
export interface Sender extends Person {
  email?: string;
  reader: Reader;
  /** An admin has no caps. A member has, and someone anonymous cannot use groups or records either. */
  trust: 'admin' | 'member' | 'anonymous';
}

/** Every anonymous sender's id starts with this. */
export const ANONYMOUS = 'anonymous:';
