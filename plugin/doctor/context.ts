import * as z from 'zod';
import type { SettingsOf } from '../base/option-types.js';
import type { Address } from '../base/text/address.js';
import type { Tokens } from '../base/tokens.js';
import type { Database } from '../database/database.js';
import type { Fetcher } from '../mailbox/fetcher.js';
import type { WebhookOptions } from '../mailbox/webhooks/options.js';
import type { Mode } from '../message/content.js';
import type { DkimOptions } from '../message/options.js';
import type { Transport } from '../transport/transport.js';

export const doctorOptions = {
  /** The name servers that the checks ask, as `address` or `address:port`. Default: the system's. */
  dnsServers: z.array(z.string().min(1)).min(1).optional(),
};

export interface DoctorSettings extends SettingsOf<typeof doctorOptions>, Pick<Mode, 'mode'> {
  from: Address;
  returnPath?: Address;
  dkim?: DkimOptions;
  webhooks: WebhookOptions;
}

/** What the checks look at. */
export interface DoctorContext {
  settings: DoctorSettings;
  database: Database;
  tokens: Tokens;
  transports: Transport[];
  fetcher: Pick<Fetcher, 'description' | 'tryLogin'>;
  publicUrl(): string;
}
