import * as z from 'zod';
import type { SettingsOf } from '../../base/option-types.js';
import { entryName, path, webAddress } from '../../base/option-types.js';
import { isLoopback } from '../../base/text/loopback.js';

const endpoint = webAddress.refine(
  (url) => url.startsWith('https:') || isLoopback(new URL(url).hostname),
  'expected an https address',
);

const common = {
  clientSecret: z.string().min(1).optional(),
  /** In place of the provider's own, as for a national cloud. */
  authorizeUrl: endpoint.optional(),
  tokenUrl: endpoint.optional(),
  /** Default: those for SMTP, IMAP and POP3. */
  scopes: z.array(z.string().min(1)).min(1).optional(),
};

const microsoft = z
  .strictObject({
    provider: z.literal('microsoft'),
    /** `code` has an admin press "Connect". With `client`, the application logs in as itself. */
    grant: z.enum(['code', 'client']).default('code'),
    tenant: z.string().regex(/^[\w.-]+$/),
    clientId: z.string().min(1),
    /** With `privateKeyFile`, in place of `clientSecret`. */
    certificateFile: path.optional(),
    privateKeyFile: path.optional(),
    passphrase: z.string().optional(),
    ...common,
  })
  .refine(
    (given) => given.clientSecret || (given.certificateFile && given.privateKeyFile),
    'it needs clientSecret, or certificateFile and privateKeyFile',
  );

const google = z
  .strictObject({
    provider: z.literal('google'),
    clientId: z.string().min(1).optional(),
    /** The JSON key of a service account with domain-wide delegation, in place of `clientId` and `clientSecret`. */
    serviceAccountFile: path.optional(),
    ...common,
  })
  .refine(
    (given) => given.serviceAccountFile || (given.clientId && given.clientSecret),
    'it needs serviceAccountFile, or clientId and clientSecret',
  );

const account = z.discriminatedUnion('provider', [microsoft, google]);
export type AccountOptions = z.output<typeof account>;

export const oauthOptions = {
  /** OAuth2 accounts, by name, for transports and the mailbox to log in with. */
  oauth: z.record(entryName, account).default({}),
  /** Encrypts stored OAuth2 tokens. Default: a key file in the data folder, which only one machine can share. */
  secret: z.string().min(16).optional(),
};

export interface OauthSettings extends SettingsOf<typeof oauthOptions> {
  /** The data folder. */
  data: string;
  /** Set when several machines may share the database. */
  database?: unknown;
}
