import type { Suppressions } from '../audience/suppressions.js';
import type { Emitter } from '../base/events.js';
import type { Logger } from '../base/logger.js';
import type { Tokens } from '../base/tokens.js';
import type { Database } from '../database/database.js';
import type { ResponseRow } from '../database/tables.js';
import type { MailboxOptions } from './options.js';

/** What came back from a mailing's recipient. */
export interface MailingResponse {
  position: number;
  email: string;
  kind: ResponseRow['kind'];
  hard: boolean;
  reason: string;
  at: Date;
  /** The message in the mailbox, unless it has been deleted or the response came by webhook. */
  messageId: number | null;
}

export interface MailboxEvents {
  /** A reply, a bounce or a complaint has been tied to one of a mailing's deliveries. */
  response: MailingResponse & { mailingId: string };
}

/** What the mailbox works with. */
export interface MailboxContext {
  settings: { mailbox: MailboxOptions; logger: Logger };
  database: Database;
  tokens: Tokens;
  suppressions: Pick<Suppressions, 'store'>;
  events: Emitter<MailboxEvents>;
}
