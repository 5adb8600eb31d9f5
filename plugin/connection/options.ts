import * as z from 'zod';
import { count } from '../base/option-types.js';

/** How to reach an SMTP, IMAP or POP3 server and log in to it. */
export const serverAccess = {
  host: z.string().min(1).optional(),
  port: count.max(65535).optional(),
  /** `auto` uses STARTTLS if the server has it. The default is `implicit` on the usual ports for it, else `auto`. */
  tls: z.enum(['implicit', 'starttls', 'auto', 'none']).optional(),
  /** A PEM file of the certificates to trust in place of the system's. */
  caFile: z.string().min(1).optional(),
  user: z.string().min(1).optional(),
  password: z.string().min(1).optional(),
  /** The name of an entry in the option `oauth`, to log in with in place of a password. */
  oauth: z.string().min(1).optional(),
  /** Let a password or a token go to another machine unencrypted. */
  allowClearLogin: z.boolean().default(false),
};
