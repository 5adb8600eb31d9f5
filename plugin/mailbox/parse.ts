import type { AddressObject, Attachment, EmailAddress, ParsedMail } from 'mailparser';
import { detectExtension } from 'nodemailer/lib/mime-funcs';
import { clauseOf } from '../base/error.js';
import type { Reason } from '../base/reasons.js';
import { reason } from '../base/reasons.js';
import type { Address } from '../base/text/address.js';
import { textOfHtml } from '../base/text/html-text.js';
import { oneLine } from '../base/text/wording.js';

/** An incoming message, read. */
export interface Incoming {
  subject: string;
  from: Address;
  to: Address[];
  cc: Address[];
  bcc: Address[];
  replyTo: Address[];
  date: Date | undefined;
  text: string;
  html: string | undefined;
  attachments: Attachment[];
  /** The values of a header, unfolded and otherwise as they came, one on each line. */
  header(name: string): string;
  /** The start of the first message inside it, as it came. mailparser drops the headers of one that is marked inline. */
  enclosed: string;
  /** Why it could not be read in full, if that is so. */
  problem: Reason | undefined;
}

/** Turning more HTML than this into formatted text would hold up the host. */
const LONGEST_FORMATTED_HTML = 200_000;
const LONGEST_HEAD = 100_000;
const ENCLOSED = /^content-type: *message\/rfc822.*\r?\n(?:.+\r?\n){0,20}\r?\n([\s\S]{0,50000})/im;

function addressesOf(field: AddressObject | AddressObject[] | undefined): Address[] {
  const flatten = ({ name, address = '', group }: EmailAddress): Address[] =>
    group?.flatMap(flatten) ?? [{ name: oneLine(name ?? ''), email: oneLine(address) }];
  return [field ?? []].flat().flatMap(({ value }) => value?.flatMap(flatten) ?? []);
}

/** The headers of a message, with the empty line after them. */
export function headOf(raw: Buffer): Buffer {
  const start = raw.toString('latin1', 0, LONGEST_HEAD);
  return Buffer.from(`${start.split(/\r?\n\r?\n/, 1)[0]?.trimEnd()}\r\n\r\n`, 'latin1');
}

async function textOf({ text, html }: ParsedMail): Promise<string> {
  if (text?.trim() || !html) return text ?? '';
  const { convert } = await import('html-to-text');
  if (html.length <= LONGEST_FORMATTED_HTML) return convert(html, { wordwrap: false, limits: { maxDepth: 200 } });
  return textOfHtml(html).replace(/\s+/g, (space) => (space.includes('\n') ? '\n' : ' '));
}

/** Never throws: a message that cannot be read comes back with its headers and a `problem`. */
export async function parseIncoming(raw: Buffer): Promise<Incoming> {
  const { simpleParser } = await import('mailparser');
  const options = { keepCidLinks: true, keepDeliveryStatus: true, skipHtmlToText: true, skipTextToHtml: true };
  let problem: Reason | undefined;
  const mail = await simpleParser(raw, options).catch((error: unknown) => {
    problem = reason('message-broken', { error: clauseOf(error) });
    return simpleParser(headOf(raw), options).catch(() => simpleParser('\r\n'));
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
  return {
    subject: oneLine(mail.subject ?? ''),
    from: addressesOf(mail.from)[0] ?? { name: '', email: '' },
    to: addressesOf(mail.to),
    cc: addressesOf(mail.cc),
    bcc: addressesOf(mail.bcc),
    replyTo: addressesOf(mail.replyTo),
    date: Number.isNaN(stated) ? undefined : new Date(stated),
    text: await textOf(mail),
    html: mail.html || undefined,
    attachments: mail.attachments,
    header,
    enclosed: ENCLOSED.exec(raw.toString('latin1', 0, 5 * LONGEST_HEAD))?.[1] ?? '',
    problem,
  };
}

export function filenameOf({ filename, contentType }: Attachment, index: number): string {
  const extension =
    contentType === 'message/rfc822'
      ? 'eml'
      : /^(text|message)\//.test(contentType)
        ? 'txt'
        : detectExtension(contentType);
  return filename || `attachment-${index + 1}.${extension}`;
}
