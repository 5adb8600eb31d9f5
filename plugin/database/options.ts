import * as z from 'zod';
import { hasMethods, isUrl, type SettingsOf } from '../base/option-types.js';

/** A mysql2 pool, of the callback or the promise kind. */
export interface MysqlPool {
  getConnection: (...args: never[]) => unknown;
}

export const databaseOptions = {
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
};

export type DatabaseSettings = SettingsOf<typeof databaseOptions>;
