import { t } from '../../base/i18n.js';
import { textOfHtml } from '../../base/text/html-text.js';
import { shorten } from '../../base/text/wording.js';
import { canQuoteHtml } from '../answers/quote.js';
import { recognise } from '../bounces/index.js';
import type { Part } from '../formats/body.js';
import { type Incoming, parseIncoming } from '../parse.js';
import { type Described, describe } from './describe.js';
import { asBuffer } from './index.js';

/** A message as a screen shows it. It is small enough for the host's own thread to handle. */
export interface View {
  described: Described;
  isTextCut: boolean;
  hasHtml: boolean;
  hasRemote: boolean;
  /** Whether an answer can quote it with its formatting. */
  isQuotable: boolean;
}

const LONGEST_TEXT = 500_000;
const LONGEST_HTML = 3_000_000;
/** In base64, and counted each time that an image is shown. */
const IMAGE_BYTES = 10_000_000;

async function shownHtml(mail: Incoming): Promise<{ html: string; hasRemote: boolean; notes: string[] }> {
  const none = { html: '', hasRemote: false, notes: [] };
  const tooLarge = {
    ...none,
    notes: [t('The formatted version of this message is too large to show, so this is its text.')],
  };
  if (!mail.html) return none;
  if (mail.html.length > LONGEST_HTML) return tooLarge;
  let [left, isOver] = [IMAGE_BYTES, false];
  function embed({ contentType, content }: Part): string | undefined {
    const bytes = (content.length * 4) / 3;
    isOver ||= bytes > left;
    if (bytes > left) return undefined;
    left -= bytes;
    return `data:${contentType};base64,${content.toString('base64')}`;
  }
  const { html, hasRemote } = (await import('./sanitise.js')).sanitise(mail, embed);
  // Escaping, and the attributes that links gain, can make it several times longer.
  if (html.length - (IMAGE_BYTES - left) > 1.5 * LONGEST_HTML) return tooLarge;
  if (!html.includes('<img') && !/\S/.test(textOfHtml(html))) return none;
  return {
    html,
    hasRemote,
    notes: isOver ? [t('Some images are too large to show here. They are among the attachments.')] : [],
  };
}

export async function prepareView(raw: Uint8Array): Promise<{ view: View; html: Uint8Array }> {
  const mail = await parseIncoming(asBuffer(raw));
  const described = describe(mail, recognise(mail));
  const { html, hasRemote, notes } = await shownHtml(mail);
  const isTextCut = mail.text.length > LONGEST_TEXT;
  described.text = shorten(mail.text, LONGEST_TEXT);
  described.notes.push(...notes);
  return {
    view: { described, isTextCut, hasHtml: html !== '', hasRemote, isQuotable: canQuoteHtml(mail) },
    html: Buffer.from(html),
  };
}

/** What a view leaves out: the bytes of all the attachments or of one, or the whole text. */
export async function extractContents(
  raw: Uint8Array,
  wanted: { files: 'all' | number[]; text: boolean },
): Promise<{ text: string; files: Uint8Array[] }> {
  const { text, attachments } = await parseIncoming(asBuffer(raw));
  const files = attachments.filter((_, index) => wanted.files === 'all' || wanted.files.includes(index));
  return { text: wanted.text ? text : '', files: files.map(({ content }) => new Uint8Array(content)) };
}
