import { isIP } from 'node:net';
import { z } from 'zod';
import { manifest } from '../base/manifest.js';
import { address, charset, count, hasMethods, isUrl, seconds, webAddress } from '../base/option-types.js';
import { validate } from '../base/validate.js';
import { oauthOptions } from '../connection/oauth/options.js';
import type { MysqlPool } from '../database/pool.js';
import type { Host } from '../host/host.js';
import { mailboxOptions } from '../mailbox/options.js';
import { dkimOptions, smimeOptions } from '../message/options.js';
import { rates, smtpUrl, type TransportOptions, transport } from '../transport/options.js';
import { screenOptions } from './screen-options.js';

/** Where Pagepost reports trouble. A pino logger fits. */
export interface Logger {
  debug?(details: object, message: string): void;
  warn(details: object, message: string): void;
  error(details: object, message: string): void;
}

const MB = 1024 * 1024;

function isNetwork(value: string): boolean {
  const [, address = '', bits = '0'] = /^([^/]+)(?:\/(\d+))?$/.exec(value) ?? [];
  return isIP(address) > 0 && Number(bits) <= (isIP(address) === 4 ? 32 : 128);
}

const pattern = z.union([z.string().min(1), z.instanceof(RegExp)]).transform((value, context) => {
  try {
    const compiled = new RegExp(value);
    if (!compiled.test('')) return compiled;
    context.addIssue('the pattern must not match empty text');
  } catch {
    context.addIssue('expected a regular expression');
  }
  return z.NEVER;
});

const name = z.string().regex(/^[a-z][\w-]{0,63}$/i, 'expected a name of letters, digits and hyphens');

const schema = z.strictObject({
  /** The wiki or CMS. */
  host: z.custom<Host>((value) => hasMethods(value, 'identify', 'page'), 'expected a Host, with identify() and page()'),
  /** The site's public address. */
  baseUrl: webAddress,
  /** The router's public address. By default it is worked out from `baseUrl` and the mount path. */
  publicUrl: webAddress.optional(),
  /** The site's From address, with or without a name. */
  from: address,
  /** Shown in the mail and on the screens. Default: the name in `from`, else the site's host name. */
  siteName: z.string().min(1).optional(),

  /** The folder for the SQLite database and for `.eml` files. */
  data: z.string().min(1).default('pagepost-data'),
  /** A `mysql://` URL or a mysql2 pool. Default: SQLite in the data folder. */
  database: z
    .custom<string | MysqlPool>(
      (value) => isUrl(value, /^(mysql|mariadb):\/\/[^/]*\/[^/?]/) || hasMethods(value, 'getConnection'),
      'expected a URL such as mysql://user:password@host/database, with the password percent-encoded, or a mysql2 pool',
    )
    .optional(),
  /** Put before the name of each table. */
  tablePrefix: z
    .string()
    .regex(/^\w{0,24}$/, 'expected up to 24 letters, digits and underscores')
    .default('pagepost_'),
  /** Days after which a finished mailing's recipients are forgotten. Default: never. */
  retentionDays: z.number().positive().optional(),

  /** The mail server. With neither this nor `transports`, messages are written as `.eml` files. */
  smtp: smtpUrl.optional(),
  /** Ways out, by name, in order of preference. */
  transports: z.record(name, transport).optional(),
  /** `failover` uses the first transport that works, and `rotation` uses them in turn. */
  routing: z.enum(['failover', 'rotation']).default('failover'),
  /** Connections that each worker may hold open to a transport that does not say. Default: 4. */
  connections: count.max(100).optional(),
  /** The rates of a transport that does not say. */
  rates: rates.optional(),
  /** Where bounces go. Default: the address in `from`. */
  returnPath: address.optional(),
  charset: charset.default('utf-8'),
  /** OAuth2 accounts, by name, for transports and the mailbox to log in with. */
  oauth: z.record(name, oauthOptions).default({}),
  /** Encrypts stored OAuth2 tokens. Default: a key file in the data folder, which only one machine can share. */
  secret: z.string().min(16).optional(),
  dkim: dkimOptions.optional(),
  smime: smimeOptions.optional(),
  /** The name servers that the checks ask, as `address` or `address:port`. Default: the system's. */
  dnsServers: z.array(z.string().min(1)).min(1).optional(),
  mailbox: mailboxOptions.prefault({}),
  /** Tries in all for a temporary refusal, and the first wait, which then doubles. */
  retry: z.strictObject({ attempts: count.default(10), firstDelaySeconds: seconds.default(60) }).prefault({}),
  outbox: z
    .strictObject({
      /** Deliver from inside this process. Turn it off when `pagepost work` does the job. */
      worker: z.boolean().default(true),
      /** How long a silent worker keeps its deliveries before they count as `unknown`. */
      leaseSeconds: seconds.min(0.1).default(30),
      /** A scheduled mailing that is later than this waits for confirmation. */
      holdAfterHours: z.number().positive().default(12),
      /** This many like failures in a row pause the mailing. */
      pauseAfterFailures: count.default(25),
    })
    .prefault({}),

  /** For staging: `block` sends nothing, `reroute` sends to `modeAddresses` instead, `bcc` sends to them as well. */
  mode: z.enum(['live', 'block', 'reroute', 'bcc']).default('live'),
  modeAddresses: z.array(address).default([]),
  /** Put before every subject. */
  subjectPrefix: z.string().default(''),

  /** The group whose members may send. Empty means anyone. */
  senderGroup: z.string().default(() => manifest().permissions.send.group),
  /** The group whose members see every mailing, and the mailbox, suppressions and status. */
  adminGroup: z
    .string()
    .min(1)
    .default(() => manifest().permissions.admin.group),
  /** IP addresses or networks from which a script may send without signing in. */
  allowRemoteAddresses: z.array(z.string().refine(isNetwork, 'expected an IP address or network')).default([]),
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
  /** Offer "All users" as a group. */
  allowAllUsers: z.boolean().default(false),
  /** Offer "Email this page" among the page's actions. */
  actionLink: z.boolean().default(true),
  /** Offer "Email this page" in the toolbox. */
  toolboxLink: z.boolean().default(true),

  screens: screenOptions.prefault({}),

  /** What splits a typed list. Default: line ends, commas, semicolons and `*` bullets. */
  separators: pattern.prefault(/[\r\n,;]|(?<!\S)\*+/),
  /** Turn the page's links into plain text. */
  noLinks: z.boolean().default(false),
  /** The path of a Handlebars file that replaces the mail's layout. */
  layout: z.string().min(1).optional(),
  /** Past one of these a mailing is refused, except for `embeddedImageBytes`, past which images are linked. */
  limits: z
    .strictObject({
      pageBytes: count.default(5 * MB),
      stylesheetBytes: count.default(5 * MB),
      nesting: count.max(1000).default(200),
      images: count.default(500),
      imagePixels: count.default(100_000_000),
      embeddedImageBytes: z
        .number()
        .int()
        .nonnegative()
        .default(5 * MB),
      renderSeconds: seconds.positive().default(30),
      fileBytes: count.default(100 * MB),
      unpackedBytes: count.default(500 * MB),
      attachmentBytes: count.default(50 * MB),
      recipients: count.default(2_000_000),
    })
    .prefault({}),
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
export type Settings = z.output<typeof schema> & {
  siteName: string;
  logger: Logger;
  transports: Record<string, TransportOptions>;
};
export type Limits = Settings['limits'];

const standardError: Logger = {
  debug: (_details, message) => console.error(message),
  warn: (_details, message) => console.error(`Pagepost: ${message}`),
  error: (details, message) => console.error(`Pagepost: ${message}`, ...('err' in details ? [details.err] : [])),
};

export function parseOptions(options: unknown): Settings {
  const parsed = validate(checked, options, 'bad-option');
  const only = parsed.smtp ? { type: 'smtp', url: parsed.smtp } : { type: 'file' };
  return {
    ...parsed,
    transports: parsed.transports ?? { [only.type]: transport.parse(only) },
    siteName: parsed.siteName ?? (parsed.from.name || new URL(parsed.baseUrl).hostname),
    logger: parsed.logger ?? standardError,
  };
}
