import { isUtf8 } from 'node:buffer';
import type { AddressObject, EmailAddress, ParsedMail } from 'mailparser';
import { detectExtension } from 'nodemailer/lib/mime-funcs';
import { clauseOf } from '../base/error.js';
import { t } from '../base/i18n.js';
import type { Reason } from '../base/reasons.js';
import { reason } from '../base/reasons.js';
import type { Address } from '../base/text/address.js';
import { oneLine, shorten } from '../base/text/wording.js';
import { type Body, bodyOf, type Part } from './formats/body.js';
import { unpack } from './formats/index.js';
import { headOf, LONGEST_HEAD } from './head.js';

/** An incoming message, read. */
export interface Incoming extends Body {
  subject: string;
  from: Address;
  to: Address[];
  cc: Address[];
  bcc: Address[];
  replyTo: Address[];
  date: Date | undefined;
  /** The values of a header, unfolded and otherwise as they came, one on each line. */
  header(name: string): string;
  /** The start of the first message inside it, as it came. mailparser drops the headers of one that is marked inline. */
  enclosed: string;
  /** Why it could not be read in full, if that is so. */
  problem: Reason | undefined;
}

const MOST_ADDRESSES = 1000;
const OPTIONS = { keepCidLinks: true, keepDeliveryStatus: true, skipHtmlToText: true, skipTextToHtml: true };
const MULTIPART = /^content-type: *multipart\/[\w-]+/im;
const ENCLOSED = /^content-type: *message\/rfc822.*\r?\n(?:.+\r?\n){0,20}\r?\n([\s\S]{0,50000})/im;

function addressesOf(field: AddressObject | AddressObject[] | undefined): Address[] {
  const flatten = ({ name, address = '', group }: EmailAddress): Address[] =>
    group?.flatMap(flatten) ?? [{ name: oneLine(name ?? ''), email: oneLine(address) }];
  return [field ?? []].flat().flatMap(({ value }) => value?.flatMap(flatten) ?? []);
}

/** mailparser reads all that has no charset as UTF-8, so a message that may have other text is given charsets first. */
async function parseMime(raw: Buffer): Promise<ParsedMail> {
  const { simpleParser } = await import('mailparser');
  const mail = isUtf8(raw) && !raw.includes('\x1b$B') ? await simpleParser(raw, OPTIONS) : undefined;
  if (mail && ![mail.text, mail.html || ''].some((text) => text?.includes('\ufffd'))) return mail;
  const { declareCharsets } = await import('./formats/charsets.js');
  return simpleParser(await declareCharsets(raw), OPTIONS);
}

/** A multipart whose boundary never comes has no parts, and all that it says stands before the first. */
async function parseWhole(raw: Buffer): Promise<ParsedMail> {
  const mail = await parseMime(raw);
  const head = headOf(raw).toString('latin1');
  if (mail.text || mail.html || mail.attachments.length || !MULTIPART.test(head)) return mail;
  const boundary = Object(mail.headers.get('content-type')).params?.boundary;
  if (boundary && raw.includes(`\n--${boundary}`)) return mail;
  return parseMime(Buffer.from(raw.toString('latin1').replace(MULTIPART, 'Content-Type: text/plain'), 'latin1'));
}

/** Never throws: a message that cannot be read comes back with its headers and a `problem`. */
export async function parseIncoming(raw: Buffer): Promise<Incoming> {
  let problem: Reason | undefined;
  const mail = await parseWhole(raw).catch((error: unknown) => {
    problem = reason('message-broken', { error: clauseOf(error) });
    return parseMime(headOf(raw)).catch(() => parseMime(Buffer.from('\r\n')));
  });
  if (!mail.headerLines.some(({ key }) => /^(from|to|subject|date|received|message-id|content-type)$/.test(key))) {
    problem ??= reason('message-without-headers');
  }
  const header = (name: string): string =>
    mail.headerLines
      .flatMap(({ key, line }) => (key === name ? oneLine(line.slice(line.indexOf(':') + 1)) : []))
      .join('\n');
  // mailparser gives the present time for a date that it cannot read.
  const stated = Date.parse(header('date'));
  const body = await unpack(bodyOf(mail), async (entity) => bodyOf(await parseMime(entity)));
  const lists = [mail.to, mail.cc, mail.bcc, mail.replyTo].map(addressesOf);
  const [to = [], cc = [], bcc = [], replyTo = []] = lists.map((list) => list.slice(0, MOST_ADDRESSES));
  if (lists.some((list) => list.length > MOST_ADDRESSES))
    body.notes.push(t('Only the first {count, number} addresses of each header are shown.', { count: MOST_ADDRESSES }));
  return {
    ...body,
    subject: oneLine(mail.subject ?? ''),
    from: addressesOf(mail.from)[0] ?? { name: '', email: '' },
    to,
    cc,
    bcc,
    replyTo,
    date: Number.isNaN(stated) ? undefined : new Date(stated),
    header,
    enclosed: ENCLOSED.exec(raw.toString('latin1', 0, 5 * LONGEST_HEAD))?.[1] ?? '',
    problem,
  };
}

const EXTENSIONS: Record<string, string> = {
  'message/rfc822': 'eml',
  'text/calendar': 'ics',
  'application/ics': 'ics',
  'text/vcard': 'vcf',
  'text/x-vcard': 'vcf',
  'text/csv': 'csv',
};

export function filenameOf({ filename, contentType }: Part, index: number): string {
  const known = Object.hasOwn(EXTENSIONS, contentType) && EXTENSIONS[contentType];
  const extension = known || (/^(text|message)\//.test(contentType) ? 'txt' : detectExtension(contentType));
  return shorten(filename || `attachment-${index + 1}.${extension}`, 255);
}
