import type { Address } from '../base/text/address.js';
import type { Template } from '../letter/template.js';

export type Charset = 'utf-8' | 'iso-8859-1' | 'us-ascii' | 'iso-2022-jp';

/** What staging does to mail. */
export interface Mode {
  mode: 'live' | 'block' | 'reroute' | 'bcc';
  modeAddresses: Address[];
}

export interface SiteAddresses {
  from: string;
  returnPath: string;
}

export interface FileInfo {
  filename: string;
  type: string;
  /** Set for a file that the HTML shows. */
  cid?: string;
  size: number;
}

/** What all of a mailing's messages share. It is frozen, as JSON, when the mailing is queued. */
export interface Content extends Mode {
  subject: Template;
  html: Template | null;
  text: Template;
  files: FileInfo[];
  charset: Charset;
  from: Address;
  /** The names in `files` that have fields in them. */
  filenames?: Record<string, Template>;
  /** The envelope's sender, where bounces go. */
  returnPath: string;
  /** The site's own From address and return path. A mailing from format 1 lacks them. */
  site?: SiteAddresses;
  /** Fixed headers, already encoded. Without a To among them, each message is addressed to its own recipient. */
  headers: string[];
  /** The router's address, for unsubscribe links. */
  publicUrl: string;
  unsubscribe: boolean;
  /** Of the page that the unsubscribe link leads to, if that is not plainly English. */
  language?: string;
  smime: { sign: boolean; encrypt: boolean };
}
