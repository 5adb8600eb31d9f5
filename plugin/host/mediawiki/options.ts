import * as z from 'zod';
import { path, seconds, webAddress } from '../../base/option-types.js';

export const mediawikiSchema = z
  .strictObject({
    /** The address of `api.php`. Cookies go to its origin and nowhere else. */
    api: webAddress,
    /** The account that the command line and the host's own code read as. A bot password cannot read protected images. */
    user: z.string().min(1).optional(),
    password: z.string().min(1).optional(),
    /** The wiki's own database, for groups: a `mysql://` URL or the path of its SQLite file. It is only read. */
    database: path.optional(),
    /** `$wgDBprefix`. */
    tablePrefix: z.string().regex(/^\w*$/).default(''),
    /** `$wgSharedDB`: the name of the database that holds the accounts, on the same MySQL server. */
    sharedDatabase: z
      .string()
      .regex(/^[\w$-]+$/)
      .optional(),
    /** `$wgSharedPrefix`. The default is `tablePrefix`. */
    sharedPrefix: z.string().regex(/^\w*$/).optional(),
    /** `$wgSharedTables`. */
    sharedTables: z.array(z.string()).default(['user', 'user_properties']),
    /** `$wgEmailAuthentication`: whether an address counts only once it is confirmed. */
    emailAuthentication: z.boolean().default(true),
    /** The `.css` page that is used when the sender picks none. */
    defaultStylesheet: z.string().default('MediaWiki:EmailPage.css'),
    timeoutSeconds: seconds.positive().default(60),
  })
  .refine(({ user, password }) => Boolean(user) === Boolean(password), 'user and password go together')
  .refine(({ database = '', sharedDatabase }) => !sharedDatabase || /^(mysql|mariadb):\/\//.test(database), {
    error: 'sharedDatabase needs a mysql:// URL in database',
  });

export type MediawikiOptions = z.input<typeof mediawikiSchema>;
export type MediawikiSettings = z.output<typeof mediawikiSchema>;
