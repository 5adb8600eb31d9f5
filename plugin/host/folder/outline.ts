import { Parser } from 'htmlparser2';
import { oneLine } from '../../base/text/wording.js';
import { INDEX_NAME } from './names.js';

/** A start tag that has an address, and its place in the HTML. */
export interface Reference {
  tag: string;
  attributes: Record<string, string>;
  start: number;
  end: number;
}

export interface Outline {
  references: Reference[];
  ids: Set<string>;
  title?: string;
  /** The description of an image that stands above all text, as a project's logo does. */
  logo?: string;
}

const UNSEEN = new Set(['script', 'style', 'template', 'title', 'svg']);
/** The parser slows down with each element that is open, and no real page nests this deep. */
const DEEPEST = 5000;
const NOT_TITLE = /\b(headerlink|header-anchor|anchor|hash-link|footnote-ref|mw-editsection|noemail|noprint)\b/;

/** Reads the links, ids and title of some HTML in one pass. */
export function outlineOf(html: string): Outline {
  const references: Reference[] = [];
  const ids = new Set<string>();
  const headings: { tag: string; text: string; opens: boolean }[] = [];
  const unseen: boolean[] = [];
  let heading: (typeof headings)[number] | undefined;
  let hasText = false;
  let inTitle = false;
  let title = '';
  let logo: string | undefined;

  const parser: Parser = new Parser({
    onopentag(tag, attributes, isImplied) {
      const { id, name, href, src } = attributes;
      inTitle = tag === 'title' && !title && !unseen.at(-1);
      const isUnseen = UNSEEN.has(tag) || 'hidden' in attributes || NOT_TITLE.test(attributes.class ?? '');
      unseen.push(unseen.at(-1) || isUnseen);
      if (unseen.length > DEEPEST) parser.pause();
      for (const anchor of [id, tag === 'a' && name]) if (anchor) ids.add(anchor);
      if (tag === 'img' && !hasText) logo ??= attributes.alt;
      if (tag === 'br' && heading) heading.text += ' ';
      if (/^h[1-6]$/.test(tag) && !unseen.at(-1)) {
        heading = { tag, text: '', opens: !hasText };
        headings.push(heading);
      }
      if (!isImplied && (tag === 'a' ? href : /^(img|video|audio|source)$/.test(tag) && src)) {
        references.push({ tag, attributes, start: html.indexOf('<', parser.startIndex), end: parser.endIndex + 1 });
      }
    },
    ontext(text) {
      if (inTitle) title += text;
      if (unseen.at(-1)) return;
      if (heading) heading.text += text;
      hasText ||= /\S/.test(text);
    },
    onclosetag(tag) {
      unseen.pop();
      inTitle = false;
      if (tag === heading?.tag) heading = undefined;
    },
  });
  parser.end(html);

  const [first, ...others] = headings.filter(({ text }) => text.trim());
  const ones = headings.filter(({ tag }) => tag === 'h1');
  // A lower heading that has others of its rank is only the first section's.
  const opens = first?.opens && (first.tag === 'h1' || others.every(({ tag }) => tag > first.tag));
  const found = opens ? first : ones.length === 1 ? ones[0] : undefined;
  return { references, ids, logo, title: oneLine(found?.text ?? '').trim() || oneLine(title).trim() || undefined };
}

/** The title of a page that states none. */
export function titleFromName(name: string, logo = ''): string {
  const [own = '', folder] = name.split('/').reverse();
  if (/^readme\b/i.test(own) && logo.trim()) return oneLine(logo).replace(/\s+logo$/i, '');
  return (INDEX_NAME.test(own) ? (folder ?? own) : own).replace(/^\d{4}-\d\d-\d\d[-_ ]+(?=\p{L})/u, '');
}
