import MailComposer from 'nodemailer/lib/mail-composer';
import type { Address } from '../../base/text/address.js';
import { asBuffer } from '../reading/index.js';

/** What an admin wrote. */
export interface Written {
  from: Address;
  to: string[];
  cc: string[];
  bcc: string[];
  subject: string;
  text: string;
  html: string | undefined;
  headers: Record<string, string>;
  attachments: { filename?: string; contentType?: string; cid?: string }[];
}

/** The message as the Sent folder keeps it: with its Bcc, and without what signing or a mode adds on the way out. */
export function buildSentCopy(
  files: Uint8Array[],
  { from, attachments, ...written }: Written,
  messageId: string,
  date: Date,
): Promise<Uint8Array> {
  const message = new MailComposer({
    ...written,
    from: { name: from.name, address: from.email },
    messageId,
    date,
    attachments: attachments.map((about, index) => ({
      ...about,
      content: asBuffer(files[index] ?? new Uint8Array()),
      contentTransferEncoding: 'base64',
      contentDisposition: about.cid ? 'inline' : 'attachment',
    })),
  }).compile();
  message.keepBcc = true;
  return message.build();
}
