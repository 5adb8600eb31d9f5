import sanitizeHtml, { type Attributes, type Tag } from 'sanitize-html';
import { percentDecode } from '../../base/text/escape.js';
import type { Part } from '../formats/body.js';
import type { Incoming } from '../parse.js';
import { REMOTE_SOURCE } from '../remote-images.js';

const TAGS = [...sanitizeHtml.defaults.allowedTags, 'img', 'font', 'center', 'del', 'ins', 'strike', 'tt', 'big'];
const LOOKS =
  'style class id dir lang title align valign width height bgcolor color face size border cellpadding cellspacing colspan rowspan'.split(
    ' ',
  );
const SHOWN_INLINE = /^image\/(x-)?(png|p?jpe?g|gif|webp|avif|bmp)$/;
const REMOTE = /^\s*(https?:)?\/\//i;

/** A browser would draw a positioned element, or one with a negative margin, over the words above the quote. */
function inPlace(tagName: string, { style, class: _class, id: _id, ...attribs }: Attributes): Tag {
  const kept = style
    ?.split(';')
    .filter(
      (declaration) => !/^\s*(position|transform|translate)\s*:|^\s*margin.*[:\s(]-[\d.]|\\|\/\*/is.test(declaration),
    );
  return { tagName, attribs: kept ? { ...attribs, style: kept.join(';') } : attribs };
}

/**
 * An incoming message's HTML with nothing in it that runs or submits. It is still meant for a sandboxed frame, whose
 * policy is what stops its stylesheets from loading anything. `sourceOf` gives the address of one of its own images.
 * A quote is put into another message, so it keeps nothing that reaches outside itself.
 */
export function sanitise(
  { html = '', attachments }: Incoming,
  sourceOf: (image: Part) => string | undefined,
  use: 'frame' | 'quote' = 'frame',
): { html: string; hasRemote: boolean } {
  let hasRemote = /url\(\s*(["']|&quot;)?\s*(https?:)?\/\//i.test(html);
  const parts = new Map(attachments.toReversed().map((part) => [part.cid, part]));

  function sourceFor(src: string): string | undefined {
    if (/^data:image\/(png|jpeg|gif|webp)[;,]/i.test(src)) return src;
    const part = /^cid:/i.test(src) && parts.get(percentDecode(src.slice(4)));
    return part && SHOWN_INLINE.test(part.contentType) ? sourceOf(part) : undefined;
  }

  function image(tagName: string, { src = '', [REMOTE_SOURCE]: _forged, ...attribs }: Attributes): Tag {
    hasRemote ||= REMOTE.test(src);
    if (REMOTE.test(src)) return { tagName, attribs: { [REMOTE_SOURCE]: src, ...attribs } };
    const source = sourceFor(src);
    return { tagName, attribs: source ? { ...attribs, src: source } : attribs };
  }

  // A relative link would lead into the site that shows the message.
  function link(tagName: string, { href = '', ...attribs }: Attributes): Tag {
    const leaves = /^\s*(https?:\/\/|mailto:|tel:)/i.test(href);
    return { tagName, attribs: leaves ? { ...attribs, href, target: '_blank', rel: 'noopener noreferrer' } : attribs };
  }

  const clean = sanitizeHtml(html, {
    allowedTags: use === 'frame' ? [...TAGS, 'style'] : TAGS,
    allowVulnerableTags: true,
    nonTextTags: ['script', 'style', 'title', 'textarea', 'option', 'noembed', 'noframes', 'xmp'],
    allowedAttributes: { '*': LOOKS, a: ['href', 'name', 'target', 'rel'], img: ['src', 'alt', REMOTE_SOURCE] },
    allowedSchemesByTag: { img: ['data', 'cid'] },
    parseStyleAttributes: false,
    nestingLimit: 200,
    transformTags: { img: image, a: link, ...(use === 'quote' && { '*': inPlace }) },
  });
  return { html: clean, hasRemote };
}
