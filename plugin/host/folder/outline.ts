import { Parser } from 'htmlparser2';
import { type Heading, type Titles, titlesIn } from './title.js';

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
  titles: Titles;
}

const UNSEEN = new Set(['script', 'style', 'template', 'title', 'svg']);
/** The parser slows down with each element that is open, and no real page nests this deep. */
const DEEPEST = 5000;
const NOT_TITLE = /\b(headerlink|header-anchor|anchor|hash-link|footnote-ref|mw-editsection|noemail|noprint)\b/;

const TITLE_CLASS = /(^|\s)((post|page|entry|article)[-_]+title|MsoTitle|c\d+ title)(\s|$)/;
const SITE_CLASS = /\b((site|blog)[-_]*(title|name)|logo|brand)\b/;
const MOST_SITE_NAMES = 4;
const SITE_TOP = /^(https?:\/\/[^/]+(\/[\w-]+)?)?[./]*(index\.html?)?(?<=.)$/;

/** Reads the links, ids and title of some HTML in one pass. */
export function outlineOf(html: string): Outline {
  const references: Reference[] = [];
  const ids = new Set<string>();
  const headings: Heading[] = [];
  const unseen: boolean[] = [];
  let heading: Heading | undefined;
  const open: string[] = [];
  let headingDepth = 0;
  const siteNames: string[] = [];
  let siteNameDepth = Number.POSITIVE_INFINITY;
  let letters = 0;
  let inTitle = false;
  let title = '';
  const firstParagraph = { text: '', isOver: false };
  let logo: string | undefined;

  const parser: Parser = new Parser({
    onopentag(tag, attributes, isImplied) {
      const { id, name, href, src } = attributes;
      inTitle = tag === 'title' && !title && !unseen.at(-1);
      const isUnseen = UNSEEN.has(tag) || 'hidden' in attributes || NOT_TITLE.test(attributes.class ?? '');
      unseen.push(unseen.at(-1) || isUnseen);
      if (unseen.length > DEEPEST) parser.pause();
      open.push(tag);
      if (tag === 'a' && heading && SITE_TOP.test(href ?? ''))
        Object.assign(heading, { namesSite: true, mayNamePage: false });
      for (const anchor of [id, tag === 'a' && name]) if (anchor) ids.add(anchor);
      if (tag === 'img' && !letters) logo ??= attributes.alt;
      if (tag === 'br' && heading) heading.text += ' ';
      const isSiteName = SITE_CLASS.test(attributes.class ?? '');
      if (isSiteName && open.length < siteNameDepth) siteNameDepth = open.length;
      const isTitle = !heading && TITLE_CLASS.test(attributes.class ?? '');
      if ((isTitle || /^h[1-6]$/.test(tag)) && !unseen.at(-1)) {
        const inFrame = open.some((name) => name === 'header' || name === 'nav' || name === 'aside');
        const inContent = open.some((name) => name === 'main' || name === 'article');
        // A section's header is that section's own.
        const inSection = open.includes('section') && open.indexOf('section') < open.indexOf('header');
        headingDepth = open.length;
        heading = {
          tag: isTitle ? 'h1' : tag,
          text: '',
          lettersBefore: letters,
          namesSite: isSiteName || (inFrame && !inContent && !inSection && !isTitle),
          mayNamePage: !isSiteName && tag === 'h1',
        };
        headings.push(heading);
      }
      const isLink = tag === 'a' || (tag === 'link' && /\bstylesheet\b/i.test(attributes.rel ?? ''));
      const isMedia = tag === 'object' ? attributes.data : /^(img|video|audio|source|iframe|embed)$/.test(tag) && src;
      if (!isImplied && (isLink ? href : isMedia)) {
        references.push({ tag, attributes, start: html.indexOf('<', parser.startIndex), end: parser.endIndex + 1 });
      }
    },
    ontext(text) {
      if (inTitle) title += text;
      if (unseen.at(-1)) return;
      if (heading) heading.text += text;
      if (open.length >= siteNameDepth && text.trim() && siteNames.length < MOST_SITE_NAMES) siteNames.push(text);
      if (!firstParagraph.isOver && open.includes('p')) firstParagraph.text += text;
      if (heading || open.at(-1) !== 'a') letters += text.replace(/\{[{%].{0,600}?[%}]\}|\P{L}/gsu, '').length;
    },
    onclosetag() {
      unseen.pop();
      if (open.pop() === 'p' && firstParagraph.text.trim()) firstParagraph.isOver = true;
      inTitle = false;
      if (open.length < siteNameDepth) siteNameDepth = Number.POSITIVE_INFINITY;
      if (open.length < headingDepth) heading = undefined;
    },
  });
  parser.end(html);

  return {
    references,
    ids,
    titles: { logo, firstParagraph: firstParagraph.text, ...titlesIn(headings, title, siteNames) },
  };
}
