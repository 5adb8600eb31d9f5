import type { Suppressions } from '../audience/suppressions.js';
import type { Uploads } from '../composing/uploads.js';
import type { Database } from '../database/database.js';
import type { Signers } from '../message/compose.js';
import type { Settings } from '../options.js';
import type { Tokens } from '../tokens.js';
import type { Carrier } from '../transport/carrier.js';
import type { Events } from './events.js';

/** What the outbox works with. */
export interface OutboxContext {
  settings: Settings;
  database: Database;
  tokens: Tokens;
  signers: Signers;
  suppressions: Suppressions;
  carriers: Carrier[];
  events: Events;
  uploads: Uploads;
}

/** Who does something, for the record. */
export interface Actor {
  id: string;
  name: string;
}
