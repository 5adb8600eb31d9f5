import sanitizeHtml, { type Attributes, type Tag } from 'sanitize-html';
import { percentDecode } from '../base/text/escape.js';
import type { Incoming } from './parse.js';

const TAGS = [
  ...sanitizeHtml.defaults.allowedTags,
  'img',
  'font',
  'center',
  'del',
  'ins',
  'strike',
  'tt',
  'big',
  'style',
];
const LOOKS =
  'style class id dir lang title align valign width height bgcolor color face size border cellpadding cellspacing colspan rowspan'.split(
    ' ',
  );
const SHOWN_INLINE = /^image\/(x-)?(png|p?jpe?g|gif|webp|avif|bmp)$/;
const REMOTE = /^\s*(https?:)?\/\//i;

/**
 * An incoming message's HTML with nothing in it that runs or submits. It is still meant for a sandboxed frame, whose
 * policy is what stops its stylesheets from loading anything.
 */
export function sanitise(
  { html = '', attachments }: Incoming,
  showRemote: boolean,
): { html: string; hasRemote: boolean } {
  let hasRemote = /url\(\s*(["']|&quot;)?\s*(https?:)?\/\//i.test(html);
  // One image that is named a thousand times must not make a thousand copies.
  let budget = 20_000_000 + 2 * attachments.reduce((sum, { content }) => sum + content.length, 0);

  function sourceFor(src: string): string | undefined {
    hasRemote ||= REMOTE.test(src);
    if (REMOTE.test(src)) return showRemote ? src : undefined;
    if (/^data:image\/(png|jpeg|gif|webp)[;,]/i.test(src)) return src;
    const part = /^cid:/i.test(src) && attachments.find(({ cid }) => cid === percentDecode(src.slice(4)));
    if (!part || !SHOWN_INLINE.test(part.contentType) || part.content.length > budget) return undefined;
    budget -= part.content.length;
    return `data:${part.contentType};base64,${part.content.toString('base64')}`;
  }

  function image(tagName: string, { src = '', ...attribs }: Attributes): Tag {
    const source = sourceFor(src);
    return { tagName, attribs: source ? { ...attribs, src: source } : attribs };
  }

  // A relative link would lead into the site that shows the message.
  function link(tagName: string, { href = '', ...attribs }: Attributes): Tag {
    const leaves = /^\s*(https?:\/\/|mailto:|tel:)/i.test(href);
    return { tagName, attribs: leaves ? { ...attribs, href, target: '_blank', rel: 'noopener noreferrer' } : attribs };
  }

  const clean = sanitizeHtml(html, {
    allowedTags: TAGS,
    allowVulnerableTags: true,
    nonTextTags: ['script', 'title', 'textarea', 'option', 'noembed', 'noframes', 'xmp'],
    allowedAttributes: { '*': LOOKS, a: ['href', 'name', 'target', 'rel'], img: ['src', 'alt'] },
    allowedSchemesByTag: { img: ['data', 'http', 'https'] },
    parseStyleAttributes: false,
    nestingLimit: 200,
    transformTags: { img: image, a: link },
  });
  return { html: clean, hasRemote };
}
