import * as z from 'zod';
import type { Logger } from '../base/logger.js';
import type { SettingsOf } from '../base/option-types.js';
import { count, entryName, hasMethods, isUrl, seconds } from '../base/option-types.js';
import { serverAccess } from '../connection/options.js';
import type { Mode } from '../message/content.js';
import type { CustomTransport, NodemailerTransport } from './custom.js';

/** What the mail server allows. The rates hold across all workers. */
const rates = z.strictObject({
  messagesPerConnection: count.optional(),
  /** The wait before opening the next connection, once one has carried `messagesPerConnection`. */
  reconnectPauseSeconds: seconds.optional(),
  messagesPerSecond: count.optional(),
  messagesPerMinute: count.optional(),
  bytesPerMinute: count.optional(),
  messagesPerHour: count.optional(),
  messagesPerDay: count.optional(),
});
export type Rates = z.output<typeof rates>;

const smtpUrl = z
  .string()
  .refine((value) => isUrl(value, /^smtps?:\/\/[^/?#]+\/?$/), 'expected a URL such as smtp://user:password@host:587');

const common = {
  /** Connections that each worker may hold open. */
  connections: count.max(100).optional(),
  rates: rates.optional(),
  /** Use it only for mailings that name it. */
  onRequest: z.boolean().default(false),
};

const smtp = z.strictObject({
  type: z.literal('smtp'),
  /** Fills in the host, the port and the limits. */
  preset: z.enum(['microsoft365', 'google', 'ses']).optional(),
  /** For the `ses` preset, such as `eu-west-1`. */
  region: z
    .string()
    .regex(/^[a-z\d-]+$/)
    .optional(),
  /** The host, port, user and password in one. `smtps://` is implicit TLS. */
  url: smtpUrl.optional(),
  ...serverAccess,
  /** Default: the first of these that the server offers. */
  method: z.enum(['PLAIN', 'LOGIN', 'CRAM-MD5']).optional(),
  /** The name to greet the server with. Default: this machine's. */
  ehloName: z
    .string()
    .regex(/^[!-~]+$/)
    .optional(),
  connectSeconds: seconds.positive().default(30),
  /** RFC 5321 asks for ten minutes after the final dot. */
  replySeconds: seconds.positive().default(600),
  /** Put the delivery's reference after a `+` in the return path, so that any bounce can be tied to it. */
  verp: z.boolean().default(false),
  /** The delivery reports to ask for (RFC 3461). */
  dsn: z
    .array(z.enum(['success', 'failure', 'delay']))
    .min(1)
    .optional(),
  /** Send commands in groups where the server offers PIPELINING (RFC 2920). Turn it off for one that mishandles them. */
  pipelining: z.boolean().default(true),
  /** Log the conversation at the debug level, without secrets or message bodies. */
  transcript: z.boolean().default(false),
  ...common,
});
export type SmtpOptions = z.output<typeof smtp>;

const sendmail = z.strictObject({
  type: z.literal('sendmail'),
  path: z.string().min(1).default('/usr/sbin/sendmail'),
  /** Put before the arguments that Pagepost gives. */
  args: z.array(z.string()).default([]),
  replySeconds: seconds.positive().default(600),
  verp: z.boolean().default(false),
  ...common,
});
export type SendmailOptions = z.output<typeof sendmail>;

const file = z.strictObject({
  type: z.literal('file'),
  /** Default: `mail` in the data folder. */
  dir: z.string().min(1).optional(),
  ...common,
});

const custom = z.strictObject({
  type: z.literal('custom'),
  transport: z.custom<CustomTransport | NodemailerTransport>(
    (value) => hasMethods(value, 'send') || hasMethods(value, 'sendMail'),
    'expected an object with send(), or a nodemailer transport',
  ),
  ...common,
});

export const transportSchema = z.discriminatedUnion('type', [smtp, sendmail, file, custom]);
export type TransportOptions = z.output<typeof transportSchema>;

export const transportOptions = {
  /** The mail server. With neither this nor `transports`, messages are written as `.eml` files. */
  smtp: smtpUrl.optional(),
  /** Ways out, by name, in order of preference. */
  transports: z.record(entryName, transportSchema).optional(),
  /** Connections that each worker may hold open to a transport that does not say. Default: 4. */
  connections: count.max(100).optional(),
  /** The rates of a transport that does not say. */
  rates: rates.optional(),
};

export interface TransportSettings extends SettingsOf<typeof transportOptions>, Pick<Mode, 'mode'> {
  /** The data folder. */
  data: string;
  logger: Logger;
}
