// The HTML part of an answer: what the admin typed, around the original with its own formatting.
import { escapeHtml } from '../../base/text/escape.js';
import type { Part } from '../formats/body.js';
import type { Incoming } from '../parse.js';
import { withRemoteImages } from '../remote-images.js';

export const LONGEST_QUOTE = 200_000;
const LONGEST_HTML = 1_000_000;
const QUOTE_STYLE = 'margin:0 0 0 0.8ex;border-left:1px solid #ccc;padding-left:1ex';
const INLINE_ONLY = {
  removeStyleTags: true,
  preserveMediaQueries: false,
  preserveFontFaces: false,
  preserveKeyFrames: false,
  preservePseudos: false,
};

export function canQuoteHtml({ html, text }: Incoming): boolean {
  return html !== undefined && html.length <= LONGEST_HTML && text.length <= LONGEST_QUOTE;
}

export function typedAsHtml(text: string): string {
  const lines = escapeHtml(text.replace(/^\n+|\n$/g, ''))
    .replaceAll('\n', '<br>\n')
    .replace(/ (?= )|^ /gm, '&nbsp;');
  return lines && `<div dir="auto">${lines}</div>\n`;
}

/** The original's stylesheet is inlined and dropped, since it would also style, or hide, the admin's own words. */
export async function quotedHtml(mail: Incoming, sourceOf: (image: Part) => string | undefined): Promise<string> {
  const [{ default: juice }, { sanitise }] = await Promise.all([import('juice'), import('../reading/sanitise.js')]);
  let { html = '' } = mail;
  try {
    if (/<style/i.test(html)) html = juice(html, INLINE_ONLY);
  } catch {
    // The quote goes without a stylesheet that cannot be read.
  }
  const clean = sanitise({ ...mail, html }, sourceOf, 'quote').html;
  return `<blockquote type="cite" style="${QUOTE_STYLE}">${withRemoteImages(clean, true)}</blockquote>\n`;
}
