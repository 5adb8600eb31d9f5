import * as z from 'zod';
import { address, charset, count, type SettingsOf } from '../base/option-types.js';
import type { DkimOptions, SmimeOptions } from '../message/options.js';

export const sendingOptions = {
  /** The site's From address, with or without a name. */
  from: address,
  /** Where bounces go. Default: the address in `from`. */
  returnPath: address.optional(),
  charset: charset.default('utf-8'),
  /** Put before every subject. */
  subjectPrefix: z.string().default(''),
  /** What holds for senders who are not admins. */
  senders: z
    .strictObject({
      recipientsPerMailing: count.default(1000),
      /** For each user, and for all anonymous senders together. */
      recipientsPerHour: count.default(2000),
      /** If there are any, only these domains may be mailed. */
      allowedDomains: z.array(z.string().min(1)).default([]),
    })
    .prefault({}),
};

export interface SendingSettings extends SettingsOf<typeof sendingOptions> {
  smime?: SmimeOptions;
  dkim?: DkimOptions;
}
