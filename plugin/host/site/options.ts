import type { Request } from 'express';
import * as z from 'zod';
import { callback, path, seconds, webAddress } from '../../base/option-types.js';
import type { Reader, User } from '../host.js';

type ReadingAs = { user: User; headers?: Record<string, string> } | null | undefined;
type Rows = Iterable<object> | AsyncIterable<object>;

/** An SQL query on `database`, or a function that gives the same rows. */
const rows = z.union([z.string().min(1), callback<(reader: Reader) => Rows | Promise<Rows>>()]);

export const siteSchema = z
  .strictObject({
    /** Where this process reaches the site, such as `http://127.0.0.1:3000`. Nothing is requested from any other origin. */
    url: webAddress,
    /** The CSS selector of a page's content. */
    selector: z.string().min(1),
    /** A selector for parts of the content to leave out. */
    remove: z.string().min(1).optional(),
    /** Who is making a request. */
    user: callback<(request: Request) => User | null | undefined | Promise<User | null | undefined>>(),
    /** For series: the user with this id as they are now, and headers with which the site shows them their pages. */
    readAs: callback<(id: string) => ReadingAs | Promise<ReadingAs>>().optional(),
    /** Headers with which the host's own code reads pages, such as a cookie. Without them it reads as a visitor. */
    operatorHeaders: z.record(z.string(), z.string()).default({}),
    /** The paths of stylesheets to offer, where a list is several that go together. The first is the default. */
    stylesheets: z.array(z.union([path, z.array(path).min(1)])).default([]),
    /** Use the stylesheets that a page itself has. Default: all if `stylesheets` is empty, and else those that it lists. */
    pageStyles: z.boolean().optional(),
    /** For the queries: a `mysql://` URL or the path of an SQLite file. It is only read. */
    database: path.optional(),
    /** One row for each membership, with `group`, `name` and `email`. */
    groups: rows.optional(),
    /** One row for each record, with `type`. Its other columns are the fields. */
    records: rows.optional(),
    timeoutSeconds: seconds.positive().default(30),
  })
  .refine(
    ({ database, groups, records }) => database || ![groups, records].some((source) => typeof source === 'string'),
    {
      path: ['database'],
      message: 'a query needs it',
    },
  );

export type SiteOptions = z.input<typeof siteSchema>;
export type SiteSettings = z.output<typeof siteSchema>;
