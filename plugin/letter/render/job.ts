import type { Limits } from '../../base/limits.js';
import type { Warning } from '../../base/warning.js';
import type { Page, Stylesheet } from '../../host/host.js';
import type { Letter, Outline } from '../letter.js';
import type { Template } from '../template.js';

/** All that a render needs. It crosses to another process, so it is plain data. Its addresses are absolute. */
export interface RenderJob {
  page: Page;
  subject: string;
  /** Missing means the first words, and empty means none. */
  preheader?: string;
  /** The site's, for a page that names none. */
  language: string;
  /** The folder with the site's own texts. */
  translations?: string;
  messageHtml: string;
  stylesheet: Stylesheet | null;
  /** The source of the Handlebars layout. */
  layout: string;
  site: { name: string; url: string };
  senderName: string;
  textOnly: boolean;
  noLinks: boolean;
  unsubscribe: boolean;
  limits: Limits;
  /** For a series: note what the page says, and mark how it differs from `since`. */
  changes?: { since?: Outline; showsRemoved: boolean };
}

export interface Tracked {
  outline: Outline;
  /** Filled in for someone, it is the same for as long as their copy reads the same. */
  gist: Template;
}

/** The host's answer for an address: its bytes, `missing`, or `outside` when the host does not serve it. */
export type FileAnswer = Uint8Array | 'missing' | 'outside';
export type ReadFile = (url: string) => Promise<FileAnswer>;

export interface Rendered {
  letter: Letter;
  warnings: Warning[];
  tracked?: Tracked;
}
