import * as z from 'zod';
import { english } from '../base/i18n.js';
import { address, charset, oneOrMore, path } from '../base/option-types.js';
import type { Bytes } from '../database/blobs.js';
import type { FileSource } from './own-files/source.js';

export const CONTENT_TYPE = /^[\w.+-]+\/[\w.+-]+(; ?[\w-]+=[\w.+-]+)*$/;

const bytes = z.custom<string | Uint8Array | Bytes>(
  (value) => typeof value === 'string' || Symbol.iterator in Object(value) || Symbol.asyncIterator in Object(value),
  'expected text, a buffer or a stream',
);

const attachment = z
  .strictObject({
    path: path.optional(),
    content: bytes.optional(),
    /** Default: the last part of `path`. */
    filename: z.string().min(1).max(255).optional(),
    /** Default: by the file's name. */
    contentType: z.string().regex(CONTENT_TYPE, 'expected a type such as application/pdf').optional(),
    /** Makes it inline: the HTML shows it as `cid:` and this. */
    cid: z
      .string()
      .regex(/^[\w.@+=-]{1,200}$/, 'expected letters, digits, dots and @')
      .optional(),
  })
  .refine((given) => (given.path === undefined) !== (given.content === undefined), 'it needs either a path or content')
  .refine((given) => given.path ?? given.filename, 'content needs a filename');
export type Attachment = z.output<typeof attachment>;

const subject = z.string().max(1000, english('The subject is too long: it can have 1,000 characters.'));
const preheader = z.string().max(1000, english('The preheader is too long: it can have 1,000 characters.'));
const message = z.string().max(100_000, english('The message is too long: it can have 100,000 characters.'));

const addresses = oneOrMore.pipe(z.array(address)).default([]);

/** What any mail can have. */
const common = {
  /** Default: the option `from`. */
  from: address.optional(),
  cc: addresses,
  bcc: addresses,
  replyTo: addresses,
  /** The Sender header: who sent it on behalf of `from`. */
  sender: address.optional(),
  returnPath: address.optional(),
  priority: z.enum(['high', 'normal', 'low']).default('normal'),
  /** Asks for a read receipt, to go to From or to the address given. */
  readReceipt: z.union([z.boolean(), address]).default(false),
  headers: z.record(z.string(), z.string()).default({}),
  attachments: z.array(attachment).default([]),
  charset: charset.optional(),
  smime: z.strictObject({ sign: z.boolean().optional(), encrypt: z.boolean().optional() }).default({}),
  /** The name of the one transport to use. */
  transport: z.string().min(1).optional(),
  /** A date, or an ISO 8601 time such as `2027-03-01T09:00`, which is read in `timeZone` if it has no offset. */
  sendAt: z.union([z.date(), z.string().min(1)]).optional(),
  /** Such as `Europe/Oslo`. Default: this machine's. */
  timeZone: z.string().min(1).optional(),
  /** A second request with the same key gives the first one's mailing. */
  idempotencyKey: z.string().min(1).optional(),
};

const answers = {
  encoding: z.string().optional(),
  /** The heading, or the number from 1, of the column with the addresses. */
  column: z.string().optional(),
  sheet: z.string().optional(),
  /** The line that has the headings, or `none`. */
  headingLine: z
    .union([z.number(), z.string()])
    .refine((line) => /^([1-9]\d*|none)$/.test(String(line)), 'expected the number of a line, or "none"')
    .transform((line): number | 'none' => (line === 'none' ? line : Number(line)))
    .optional(),
  /** The headings, or the numbers from 1, of the columns that are joined to make the name, or `none`. */
  nameColumns: oneOrMore
    .transform((columns): string[] | 'none' => (!columns.length || columns[0] === 'none' ? 'none' : columns))
    .optional(),
};
export const listFile = z.union([
  path.transform((value) => ({ path: value })),
  z.strictObject({ path, ...answers }),
  z.strictObject({
    name: z.string().min(1),
    content: z.union([z.instanceof(Uint8Array), z.string().transform((text) => Buffer.from(text))]),
    ...answers,
  }),
]);

export const pageRequest = z.strictObject({
  page: z.string().trim().min(1, 'it is required'),
  groups: oneOrMore.optional(),
  /** A typed list: addresses, contact pages and categories. */
  to: oneOrMore.optional(),
  /** A list file: a path, or an object that also answers questions about it. */
  file: listFile.optional(),
  /** The record type that the fields come from. */
  records: z.string().min(1).optional(),
  /** Mail everyone who has such a record. Default: only when there is no `groups`, `to` or `file`. */
  allRecords: z.boolean().optional(),
  /** Only those whose fields meet this condition, such as `paid = no and fee > 0`. */
  where: z.string().optional(),
  /** Leaves out the members of groups, a typed list, and those who were sent earlier mailings. */
  except: z
    .strictObject({ groups: oneOrMore.optional(), to: oneOrMore.optional(), mailings: oneOrMore.optional() })
    .optional(),
  /** One copy for each row or record, even where they share an address. */
  eachRow: z.boolean().default(false),
  /** Each person's own file, as a path with fields in it, such as `bills/{member no}.pdf`. */
  attachEach: z.string().max(1000).optional(),
  /** Default: the page's title. */
  subject: subject.optional(),
  /** The line that an inbox shows after the subject. Default: the first words. Empty means none. */
  preheader: preheader.optional(),
  /** Put above the page, in the host's own markup. */
  message: message.optional(),
  /** The title of a stylesheet. Empty means none. */
  css: z.string().optional(),
  textOnly: z.boolean().default(false),
  /** Default: on for groups, files, records and more than ten typed addresses. */
  unsubscribe: z.boolean().optional(),
  ...common,
});

export const messageRequest = z
  .strictObject({
    to: addresses,
    subject,
    /** Default: made from `html`. */
    text: z.string().optional(),
    html: z.string().optional(),
    ...common,
  })
  .refine(({ text, html }) => (text ?? html) !== undefined, { path: ['text'], message: 'give it, or "html"' });

export type SendRequest = z.input<typeof pageRequest>;
export type MessageRequest = z.input<typeof messageRequest>;
export type PageRequest = z.output<typeof pageRequest> & {
  /** A form's personal files, which take the place of the folder in `attachEach`. */
  uploadedFiles?: FileSource;
};
export type MailOptions = z.output<z.ZodObject<typeof common>>;
