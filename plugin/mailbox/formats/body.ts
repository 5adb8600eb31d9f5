import type { Attachment, ParsedMail } from 'mailparser';

/** An attachment, or an image that the HTML shows. */
export interface Part extends Pick<Attachment, 'filename' | 'contentType' | 'content' | 'cid'> {
  related?: boolean;
  charset?: string;
}

/** What a message says, apart from its headers. */
export interface Body {
  text: string;
  html: string | undefined;
  attachments: Part[];
  /** What its reader should know about how it is shown. */
  notes: string[];
}

function partOf({ filename, contentType, content, cid, related, headers }: Attachment): Part {
  const charset: string | undefined = Object(headers.get('content-type')).params?.charset;
  return { filename, contentType: String(contentType).slice(0, 255), content, cid, related, charset };
}

export function bodyOf({ text = '', html, attachments }: ParsedMail): Body {
  return { text, html: html || undefined, attachments: attachments.map(partOf), notes: [] };
}
