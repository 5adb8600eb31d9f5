import type { CheerioAPI } from 'cheerio';
import { type ChildNode, type Element, isTag, isText, type ParentNode } from 'domhandler';
import { oneLine } from '../../base/text/wording.js';
import { classesOf, closest, createElement, createText, elementsIn, rewrite, setChildren, textIn } from './dom.js';

const REMOVED_TAGS = new Set(
  'script style link meta base title template form button input select textarea datalist dialog canvas map area applet frame frameset noembed noframes param track'.split(
    ' ',
  ),
);
const REMOVED_CLASSES = new Set(
  'noprint noemail mw-editsection editsection secedit magnify toctogglespan headerlink header-anchor'.split(' '),
);
const MEDIA: Record<string, string> = {
  video: 'Watch the video',
  audio: 'Listen to the recording',
  iframe: 'Open the embedded page',
  embed: 'Open the embedded file',
  object: 'Open the embedded file',
};
/** These would swallow the rest of the mail, or hold text that is written out unescaped. */
const RAW_TEXT = new Set(['xmp', 'plaintext', 'listing']);

function mediaLink(element: Element): ChildNode[] {
  const { src, data, title, poster, 'data-src': lazy, 'aria-label': ariaLabel } = element.attribs;
  const source = elementsIn(element).find((child) => child.name === 'source')?.attribs.src;
  const href = (lazy || src || data || source)?.replace(
    /youtube(?:-nocookie)?\.com\/embed\/([\w-]+)\??/,
    'youtube.com/watch?v=$1&',
  );
  if (!href) return [];
  const label = `${/^(video|audio)$/.test(element.name) ? '▶\ufe0e ' : ''}${title || ariaLabel || MEDIA[element.name]}`;
  const picture = poster ? [createElement('img', { src: poster, alt: '' }), createElement('br')] : [];
  return [
    createElement('div', {}, [createElement('a', { href: href.replace(/&$/, '') }, [...picture, createText(label)])]),
  ];
}

/** No mail client draws inline SVG, so it goes the way of any other image. */
function svgImage(element: Element, $: CheerioAPI): ChildNode[] {
  const { width, height, style, class: classes, 'aria-hidden': decorative, 'aria-label': label } = element.attribs;
  if (decorative === 'true') return [];
  const title = elementsIn(element).find((child) => child.name === 'title');
  delete element.attribs.style;
  element.attribs.xmlns = 'http://www.w3.org/2000/svg';
  const xml = $.html(element).replaceAll('&nbsp;', '&#160;');
  const declared = xml.includes('xmlns:xlink')
    ? xml
    : xml.replace('<svg', '<svg xmlns:xlink="http://www.w3.org/1999/xlink"');
  const src = `data:image/svg+xml;base64,${Buffer.from(declared).toString('base64')}`;
  const kept = Object.entries({ width, height, style, class: classes }).filter(([, value]) => value);
  return [createElement('img', { ...Object.fromEntries(kept), src, alt: label ?? (title ? textIn(title) : '') })];
}

function formula(element: Element): ChildNode[] {
  const annotation = elementsIn(element).find((child) => child.name === 'annotation');
  return [createElement('code', {}, [createText(oneLine(element.attribs.alttext ?? textIn(annotation ?? element)))])];
}

function isUnwanted(element: Element): boolean {
  if (element.attribs.hidden === 'until-found') delete element.attribs.hidden;
  if ('hidden' in element.attribs || classesOf(element).some((name) => REMOVED_CLASSES.has(name))) return true;
  // Beside a lazy image, <noscript> holds the same image again.
  const before = element.prev && isText(element.prev) ? element.prev.prev : element.prev;
  return element.name === 'noscript' && !!before && isTag(before) && /^(img|picture)$/.test(before.name);
}

function cleaned(node: ChildNode, $: CheerioAPI): ChildNode[] {
  if (isText(node)) return [node];
  if (!isTag(node) || isUnwanted(node)) return [];
  const { name, attribs } = node;
  if (name === 'input' && attribs.type === 'checkbox' && 'disabled' in attribs) {
    return [createText('checked' in attribs ? '☑' : '☐')];
  }
  if (name === 'button' && closest(node, (outer) => outer.name === 'a')) node.name = 'span';
  if (REMOVED_TAGS.has(node.name)) return [];
  if (Object.hasOwn(MEDIA, name)) return mediaLink(node);
  if (name === 'svg') return svgImage(node, $);
  if (name === 'math') return formula(node);
  if (name === 'details') attribs.open = '';
  if (RAW_TEXT.has(name)) node.name = 'pre';
  cleanChildren(node, $);
  return name === 'noscript' ? node.children : [node];
}

function cleanChildren(parent: ParentNode, $: CheerioAPI): void {
  setChildren(
    parent,
    parent.children.flatMap((child) => cleaned(child, $)),
  );
}

/** Takes out of the body what runs, what asks for input and what is marked as not for print or mail. */
export function clean($: CheerioAPI): Element {
  const body = $('body')[0] ?? createElement('body');
  cleanChildren(body, $);
  rewrite(body, (element) => (isEditLink(element) ? [] : undefined));
  return body;
}

/** A link that edits a section. A red link also leads to the editor, but its words belong to the sentence. */
function isEditLink(element: Element): boolean {
  const href = element.name === 'a' ? (element.attribs.href ?? '') : '';
  return /[?&](?:ve)?(?:action|do)=edit\b/.test(href) && /^\[?\s*edit( source| section)?\s*\]?$/i.test(textIn(element));
}
