import type { Template } from './template.js';

export interface InlineImage {
  /** The Content-ID, without angle brackets. */
  cid: string;
  filename: string;
  type: string;
  content: Buffer;
}

/** A page rendered once for mail. */
export interface Letter {
  subject: Template;
  /** `null` when the mail is text only. */
  html: Template | null;
  text: Template;
  images: InlineImage[];
  /** The attachments' names that have fields in them, each under the name as it was typed. */
  filenames?: Record<string, Template>;
}
