import { z } from 'zod';
import { path, webAddress } from '../../base/option-types.js';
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

export const oauthOptions = z.discriminatedUnion('provider', [microsoft, google]);
export type OauthOptions = z.output<typeof oauthOptions>;
