import * as z from 'zod';
import { address, callback, path } from '../base/option-types.js';

const dnsName = z.string().regex(/^[a-z\d_-]+(\.[a-z\d_-]+)*$/i, 'expected letters, digits, hyphens and dots');

export const dkimOptions = z.strictObject({
  domain: dnsName,
  selector: dnsName,
  /** An RSA key in PEM form. `pagepost dkim-key` makes one. */
  privateKeyFile: path,
  passphrase: z.string().optional(),
});
export type DkimOptions = z.output<typeof dkimOptions>;

type Found = string | Uint8Array | null | undefined;

const smimeOptions = z
  .strictObject({
    /** The site's certificate, followed by its chain. */
    certificateFile: path.optional(),
    privateKeyFile: path.optional(),
    passphrase: z.string().optional(),
    /** The recipients' certificates: a folder of `ADDRESS.pem` files, or a function that gives one in PEM or DER. */
    recipients: z.union([path, callback<(email: string) => Found | Promise<Found>>()]).optional(),
    /** Sign mail that does not say. Default: whenever there is a certificate. */
    sign: z.boolean().optional(),
    /** Encrypt mail that does not say. */
    encrypt: z.boolean().default(false),
  })
  .refine(
    (smime) => Boolean(smime.certificateFile) === Boolean(smime.privateKeyFile),
    'certificateFile and privateKeyFile go together',
  )
  .refine((smime) => smime.certificateFile || !smime.sign, 'signing needs certificateFile and privateKeyFile')
  .refine((smime) => smime.recipients || !smime.encrypt, 'encrypting needs recipients');
export type SmimeOptions = z.output<typeof smimeOptions>;

export const messageOptions = {
  dkim: dkimOptions.optional(),
  smime: smimeOptions.optional(),
  /** For staging: `block` sends nothing, `reroute` sends to `modeAddresses` instead, `bcc` sends to them as well. */
  mode: z.enum(['live', 'block', 'reroute', 'bcc']).default('live'),
  modeAddresses: z.array(address).default([]),
};
