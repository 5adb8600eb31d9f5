import type { Settings } from '../app/options.js';
import type { Suppressions } from '../audience/suppressions.js';
import type { Events } from '../base/events.js';
import type { Tokens } from '../base/tokens.js';
import type { Database } from '../database/database.js';
import type { Signers } from '../message/build.js';
import type { Uploads } from '../sending/form/uploads.js';
import type { Transport } from '../transport/transport.js';

/** What the outbox works with. */
export interface OutboxContext {
  settings: Settings;
  database: Database;
  tokens: Tokens;
  signers: Signers;
  suppressions: Suppressions;
  transports: Transport[];
  events: Events;
  uploads: Uploads;
}

/** Who does something, for the record. */
export interface Actor {
  id: string;
  name: string;
}
