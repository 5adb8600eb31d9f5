import * as z from 'zod';
import { audienceOptions } from '../audience/options.js';
import { limitOptions } from '../base/limit-options.js';
import { type Logger, standardError } from '../base/logger.js';
import { hasMethods, webAddress } from '../base/option-types.js';
import { validate } from '../base/validate.js';
import { oauthOptions } from '../connection/oauth/options.js';
import { databaseOptions } from '../database/options.js';
import { doctorOptions } from '../doctor/context.js';
import type { Host } from '../host/host.js';
import { letterOptions } from '../letter/options.js';
import { mailboxOptions } from '../mailbox/options.js';
import { webhookOptions } from '../mailbox/webhooks/options.js';
import { messageOptions } from '../message/options.js';
import { outboxOptions } from '../outbox/options.js';
import { sendingOptions } from '../sending/options.js';
import { transportOptions } from '../transport/options.js';
import { accessOptions } from './access.js';
import { screenOptions } from './screen-options.js';

/** Each folder declares its own options, and sees no others. */
const schema = z.strictObject({
  /** The wiki or CMS. */
  host: z.custom<Host>((value) => hasMethods(value, 'identify', 'page'), 'expected a Host, with identify() and page()'),
  /** The site's public address. */
  baseUrl: webAddress,
  /** The router's public address. By default it is worked out from `baseUrl` and the mount path. */
  publicUrl: webAddress.optional(),
  /** Shown in the mail and on the screens. Default: the name in `from`, else the site's host name. */
  siteName: z.string().min(1).optional(),
  ...sendingOptions,
  ...databaseOptions,
  ...transportOptions,
  ...oauthOptions,
  ...messageOptions,
  ...outboxOptions,
  ...letterOptions,
  ...audienceOptions,
  ...doctorOptions,
  ...accessOptions,
  mailbox: mailboxOptions.prefault({}),
  webhooks: webhookOptions.prefault({}),
  screens: screenOptions.prefault({}),
  /** Past one of these a mailing is refused, except for `embeddedImageBytes`, past which images are linked. */
  limits: limitOptions.prefault({}),
  /** Default: standard error. */
  logger: z.custom<Logger>((value) => hasMethods(value, 'warn', 'error'), 'expected warn() and error()').optional(),
});

const checked = schema
  .refine(({ mode, modeAddresses }) => !['reroute', 'bcc'].includes(mode) || modeAddresses.length, {
    path: ['modeAddresses'],
    message: 'the modes "reroute" and "bcc" need at least one address',
  })
  .refine(({ smtp, transports }) => !(smtp && transports), {
    path: ['smtp'],
    message: 'give either it or "transports"',
  })
  .refine(({ transports }) => !transports || Object.values(transports).some(({ onRequest }) => !onRequest), {
    path: ['transports'],
    message: 'at least one must be there that is not onRequest',
  });

export type Options = z.input<typeof schema>;
export type Settings = z.output<typeof schema> & { siteName: string; logger: Logger };

export function parseOptions(options: unknown): Settings {
  const parsed = validate(checked, options, 'bad-option');
  return {
    ...parsed,
    siteName: parsed.siteName ?? (parsed.from.name || new URL(parsed.baseUrl).hostname),
    logger: parsed.logger ?? standardError,
  };
}
