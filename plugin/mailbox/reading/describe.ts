import { createHash } from 'node:crypto';
import { t } from '../../base/i18n.js';
import { shorten } from '../../base/text/wording.js';
import type { Recognised } from '../bounces/index.js';
import { filenameOf, type Incoming } from '../parse.js';

/** A message as the command line and the JSON API give it. */
export interface Described extends Pick<Incoming, 'subject' | 'from' | 'to' | 'cc' | 'bcc' | 'text' | 'notes'> {
  attachments: { filename: string; type: string; size: number; sha256: string }[];
  reports: { email: string; status: string; hard: boolean; delayed: boolean; reason: string }[];
}

export const MOST_REPORTS = 1000;

function whyBlank({ text, html = '', attachments, problem }: Incoming): string[] {
  if (problem || /\S/.test(text)) return [];
  if (/<img\b/i.test(html)) return [t('This message has images, and no text.')];
  return [attachments.length ? t('This message has no text to show, only attachments.') : t('This message is empty.')];
}

export function describe(mail: Incoming, recognised: Recognised): Described {
  const { from, to, cc, bcc, text } = mail;
  const attachments = mail.attachments.map((attachment, index) => ({
    filename: filenameOf(attachment, index),
    type: attachment.contentType,
    size: attachment.content.length,
    sha256: createHash('sha256').update(attachment.content).digest('hex'),
  }));
  const reports = recognised.reports.slice(0, MOST_REPORTS).map(({ original: _original, ...report }) => report);
  const notes = [...mail.notes, ...whyBlank(mail)];
  return { subject: shorten(mail.subject, 5000), from, to, cc, bcc, text, notes, attachments, reports };
}
