import { createHash } from 'node:crypto';
import type { Database } from '../database/database.js';
import { recognise } from './bounces/index.js';
import { type MessageSummary, readMessage } from './messages.js';
import { filenameOf, type Incoming, parseIncoming } from './parse.js';

interface Opened {
  summary: MessageSummary;
  raw: Buffer;
  mail: Incoming;
}

export async function openMessage(database: Database, id: string | number): Promise<Opened> {
  const { summary, raw } = await readMessage(database, id);
  return { summary, raw, mail: await parseIncoming(raw) };
}

/** A message as the command line and the JSON API give it. */
export interface Described extends Pick<Incoming, 'subject' | 'from' | 'to' | 'cc' | 'bcc' | 'text'> {
  attachments: { filename: string; type: string; size: number; sha256: string }[];
  reports: { email: string; status: string; hard: boolean; delayed: boolean; reason: string }[];
}

export function describe(mail: Incoming): Described {
  const { subject, from, to, cc, bcc, text } = mail;
  const attachments = mail.attachments.map((attachment, index) => ({
    filename: filenameOf(attachment, index),
    type: attachment.contentType,
    size: attachment.content.length,
    sha256: createHash('sha256').update(attachment.content).digest('hex'),
  }));
  const reports = recognise(mail).reports.map(({ original: _original, ...report }) => report);
  return { subject, from, to, cc, bcc, text, attachments, reports };
}
