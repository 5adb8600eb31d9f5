import * as z from 'zod';
import { count, isUrl, seconds } from '../base/option-types.js';
import { serverAccess } from '../connection/options.js';

export const mailboxOptions = z
  .strictObject({
    /** The protocol, host, port, user and password in one: `imap://`, `imaps://`, `pop3://` or `pop3s://`. */
    url: z
      .string()
      .refine(
        (value) => isUrl(value, /^(imap|pop3)s?:\/\/[^/?#]+\/?$/),
        'expected a URL such as imaps://user:password@host',
      )
      .optional(),
    /** With `host`. Default: IMAP. */
    protocol: z.enum(['imap', 'pop3']).optional(),
    ...serverAccess,
    /** The IMAP folder to read. */
    folder: z.string().min(1).default('INBOX'),
    /** Delete each message from the server once it is stored here. */
    deleteFetched: z.boolean().default(false),
    /** How often to fetch. With 0, only on request. */
    checkSeconds: seconds.default(300),
    timeoutSeconds: seconds.positive().default(60),
    /** Of a larger message, only the headers are kept. */
    messageBytes: count.default(50 * 1024 * 1024),
    pageSize: count.max(500).default(25),
    /** An address is suppressed once this many mailings to it have bounced softly within 90 days. */
    softBounces: count.default(3),
  })
  .refine(({ url, host, user }) => url || host || !user, 'it needs a url or a host');
export type MailboxOptions = z.output<typeof mailboxOptions>;
