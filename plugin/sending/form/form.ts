import { createHash } from 'node:crypto';
import { buffer } from 'node:stream/consumers';
import * as z from 'zod';
import { splitList } from '../../audience/split-list.js';
import { PagepostError } from '../../base/error.js';
import { t } from '../../base/i18n.js';
import { parseAddress, typedAddress } from '../../base/text/address.js';
import { validate } from '../../base/validate.js';
import { viaSite } from '../alignment.js';
import type { Sender, SendingContext } from '../context.js';
import { filesSource } from '../own-files/stored.js';
import { type Attachment, CONTENT_TYPE, type PageRequest, pageRequest, type SendRequest } from '../requests.js';
import { column, flag, lastOf, lines, list, text } from './field-types.js';
import { COMPARISONS, whereOf } from './filter-rows.js';
import { eachFilesOf } from './uploaded-files.js';
import type { Uploads } from './uploads.js';

export const audienceFields = z.object({
  groups: list,
  categories: list,
  to: lines,
  /** The id of an upload. */
  file: text,
  encoding: text,
  column: text,
  sheet: text,
  headingLine: z.preprocess((value) => (typeof value === 'number' ? String(value) : value), text),
  // On the screen, an empty first choice leaves the name to Pagepost, whatever the second says.
  nameColumns: z.preprocess((value) => (Array.isArray(value) && value[0] === '' ? [] : value), list),
  records: text,
  allRecords: flag,
  where: text,
  /** The rows from which the screen builds a condition. It has to hold as well as `where`. */
  filterField: column(z.string()),
  filterComparison: column(z.enum(COMPARISONS)),
  filterValue: column(z.string()),
  filterJoin: z.preprocess(lastOf, z.enum(['and', 'or']).default('and')),
  exceptGroups: list,
  exceptTo: lines,
  exceptMailings: list,
  /** The addresses that were unticked in the list of recipients. */
  unticked: list,
  eachRow: flag,
});

const MOST_ATTACHMENTS = 50;
const LONGEST_ADDRESS_FIELD = 100_000;

export const WEEKDAYS = ['MO', 'TU', 'WE', 'TH', 'FR', 'SA', 'SU'] as const;

/** The first is the default. */
const oneOf = <const Values extends readonly [string, ...string[]]>(values: Values): z.ZodType<Values[number]> =>
  z.preprocess((value) => lastOf(value) ?? values[0], z.enum(values)).default(values[0] as never);

const choice = z.union([z.boolean(), z.enum(['true', 'false']).transform((value) => value === 'true')]).optional();

/** What someone on the web may ask for. Unlike the host's own code, they can name no path, header or From address. */
export const formSchema = z.strictObject({
  page: text,
  ...audienceFields.shape,
  subject: text,
  /** Empty means the first words. */
  preheader: text,
  noPreheader: flag,
  message: text,
  /** Missing means the host's default, and empty means none. */
  css: z.string().optional(),
  textOnly: flag,
  /** Leave out the unsubscribe link. */
  mustRead: flag,
  /** `via` is the sender's name on the site's address, with their own address in Reply-To. */
  from: z.enum(['site', 'via', 'me']).default('site'),
  replyTo: z.enum(['site', 'me']).default('site'),
  cc: text,
  copyToMe: flag,
  priority: z.preprocess(lastOf, z.enum(['high', 'normal', 'low']).default('normal')),
  readReceipt: flag,
  /** The ids of uploads. */
  attachments: list,
  /** How the personal files are named, and the ids of their uploads. */
  attachEach: text,
  eachFiles: list,
  sign: choice,
  encrypt: choice,
  transport: text,
  sendAt: text,
  timeZone: text,
  idempotencyKey: text,
  /** For a series: a rule, or the controls that make one. See series/form.ts. */
  repeat: text,
  repeatEvery: oneOf(['', 'day', 'week', 'date', 'weekday', 'rule']),
  repeatInterval: text,
  repeatDays: list.refine(
    (days) => days.every((day) => WEEKDAYS.some((known) => known === day)),
    'expected days such as MO',
  ),
  repeatNth: oneOf(['+1', '+2', '+3', '+4', '-1']),
  repeatWeekday: oneOf(WEEKDAYS),
  repeatUntil: text,
  onlyIfChanged: flag,
  showChanges: z.preprocess((value) => (typeof value === 'boolean' ? (value ? 'true' : '') : value), text),
  /** The id of the series that it edits. */
  series: text,
  /** The id of a mailing that is being sent again, or of the series that is being edited, whose extras are kept. */
  basedOn: text,
});
export type Form = z.output<typeof formSchema>;

/** What a request can say and a form cannot. */
export type Extras = Pick<
  SendRequest,
  'from' | 'sender' | 'replyTo' | 'bcc' | 'returnPath' | 'headers' | 'charset' | 'readReceipt' | 'unsubscribe'
>;

/** Reads a form out of fields that may hold other things as well. */
export function parseForm(fields: Record<string, unknown>): Form {
  const known = Object.entries(fields).filter(([name]) => Object.hasOwn(formSchema.shape, name));
  return validate(formSchema, Object.fromEntries(known), 'bad-request');
}

/** The addresses in a field such as Cc. */
export function typedAddresses(label: string, typed: string): string[] {
  if (typed.length > LONGEST_ADDRESS_FIELD)
    throw new PagepostError(
      'bad-request',
      t('{label} is too long: it can have {most, number} characters.', { label, most: LONGEST_ADDRESS_FIELD }),
    );
  const items = splitList(typed, /[\r\n,;]/);
  return items.flatMap(({ text: item, followsSurname }, index) => {
    if (items[index + 1]?.followsSurname) return [];
    if (!parseAddress(item))
      throw new PagepostError('bad-request', t('{label}: "{item}" is not an email address.', { label, item }));
    return followsSurname ? `${items[index - 1]?.text}, ${item}` : item;
  });
}

export async function toAttachments(uploads: Uploads, sender: Sender, ids: string[]): Promise<Attachment[]> {
  if (ids.length > MOST_ATTACHMENTS)
    throw new PagepostError(
      'bad-request',
      t('A mail can have at most {most} attachments.', { most: MOST_ATTACHMENTS }),
    );
  if (ids.length && sender.trust === 'anonymous') throw new PagepostError('forbidden', t('Sign in to attach files.'));
  return (await uploads.require(sender.id, ids)).map((upload) => ({
    filename: upload.name,
    // A browser that does not know a file's type says this, and the name may tell more.
    contentType: upload.type !== 'application/octet-stream' && CONTENT_TYPE.test(upload.type) ? upload.type : undefined,
    content: Object.assign({ byteLength: upload.size }, { [Symbol.asyncIterator]: () => uploads.read(upload) }),
  }));
}

/** The form's list file with its answers, as a request has it. */
export async function toListFile(uploads: Uploads, sender: Sender, form: Form): Promise<SendRequest['file']> {
  const [upload] = await uploads.require(sender.id, form.file ? [form.file] : []);
  if (!upload) return undefined;
  return {
    name: upload.name,
    content: await buffer(uploads.read(upload)),
    encoding: form.encoding || undefined,
    column: form.column || undefined,
    sheet: form.sheet || undefined,
    headingLine: form.headingLine || undefined,
    nameColumns: form.nameColumns.length ? form.nameColumns : undefined,
  };
}

/** Whom a form picks, before any are filtered or left out. */
export async function toPicked(uploads: Uploads, sender: Sender, form: Form): Promise<Omit<SendRequest, 'page'>> {
  return {
    groups: form.groups,
    to: [form.to, ...form.categories.map((category) => `[[Category:${category}]]`)],
    file: await toListFile(uploads, sender, form),
    records: form.records || undefined,
    allRecords: form.allRecords,
  };
}

function ownAddress({ name, email }: Sender): string {
  if (!email) throw new PagepostError('bad-request', t('Your account has no email address.'));
  return typedAddress({ name, email });
}

export async function toRequest(
  form: Form,
  extras: Extras,
  sender: Sender,
  { uploads, settings }: SendingContext,
): Promise<PageRequest> {
  if (!form.page.trim()) throw new PagepostError('bad-request', t('Choose the page to send.'));
  if (form.allRecords && !form.records)
    throw new PagepostError('bad-request', t('To mail everyone who has a record, choose the record type.'));
  const request: SendRequest = {
    ...extras,
    page: form.page,
    ...(await toPicked(uploads, sender, form)),
    where: whereOf(form),
    except: { groups: form.exceptGroups, to: [form.exceptTo, ...form.unticked], mailings: form.exceptMailings },
    eachRow: form.eachRow,
    attachEach: form.attachEach.trim() || undefined,
    subject: form.subject,
    preheader: form.noPreheader ? '' : form.preheader.trim() || undefined,
    message: form.message,
    css: form.css,
    textOnly: form.textOnly,
    unsubscribe: form.mustRead ? false : extras.unsubscribe,
    ...(form.from === 'me' && { from: ownAddress(sender), sender: settings.from.email }),
    ...(form.from === 'via' && { from: typedAddress(viaSite(settings, sender.name)), sender: undefined }),
    replyTo: form.replyTo === 'me' || form.from === 'via' ? ownAddress(sender) : extras.replyTo,
    cc: [...typedAddresses(t('Cc'), form.cc), ...(form.copyToMe ? [ownAddress(sender)] : [])],
    priority: form.priority,
    readReceipt: form.readReceipt && (extras.readReceipt ?? true),
    attachments: await toAttachments(uploads, sender, form.attachments),
    smime: { sign: form.sign, encrypt: form.encrypt },
    transport: form.transport || undefined,
    sendAt: form.sendAt || undefined,
    timeZone: form.timeZone || undefined,
    idempotencyKey: form.idempotencyKey || undefined,
  };
  const eachFiles = await eachFilesOf(uploads, sender, form);
  const uploadedFiles = eachFiles.length ? filesSource(eachFiles, form.attachEach, settings.limits) : undefined;
  return { ...validate(pageRequest, request, 'bad-request'), uploadedFiles };
}

/** One form that is submitted twice is one mailing. The same form, changed in between, is another. */
export function formKey({
  file,
  attachments,
  eachFiles = [],
  ...form
}: {
  file?: string;
  attachments: string[];
  eachFiles?: string[];
  idempotencyKey: string;
}): string | undefined {
  // Each submission uploads the files afresh, so their ids differ.
  const said = JSON.stringify([form, Boolean(file), attachments.length, eachFiles.length]);
  return form.idempotencyKey ? createHash('sha256').update(said).digest('hex') : undefined;
}
