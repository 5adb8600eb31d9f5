// Each theme has its own tag for a picture or a video, but the tag's name and its arguments say what it shows.

import { escapeHtml } from '../../../base/text/escape.js';
import { isImageName } from '../files.js';

interface Call {
  name: string;
  named: Map<string, string>;
  positional: string[];
}

const ARGUMENT = /(?:([\w-]+) *= *)?(?:"([^"]*)"|'([^']*)'|([^\s,()"']+))/g;
const PICTURE_TAG = /(^|[_/-])(img|image|fig|figure|picture|photo|lightbox)($|[_.-])/i;
const CAPTION = ['title', 'caption', 'description', 'attr', 'credit'];
/** These may have several words that are not meant to be read. */
const UNREAD = /^(alt|class|style|sizes|srcset|command|options)$/;
const VIDEO_SITES: Record<string, string> = {
  youtube: 'https://www.youtube.com/watch?v=',
  vimeo: 'https://vimeo.com/',
};

/** Reads `name a b="c"`, `include name.html b="c"` and `name(b="c")`. */
export function callIn(inside: string): Call {
  const [, name = '', rest = ''] = /^(?:include +)?([\w./-]*)(.*)$/s.exec(inside) ?? [];
  const call: Call = { name, named: new Map(), positional: [] };
  for (const [, key, double, single, bare] of rest.replace(/\/$/, '').matchAll(ARGUMENT)) {
    const value = double ?? single ?? bare ?? '';
    if (key) call.named.set(key.toLowerCase(), value);
    else call.positional.push(value);
  }
  return call;
}

function picture({ name, named, positional }: Call): string | undefined {
  const { link, href, ...others } = Object.fromEntries(named);
  const sources = Object.entries(others).flatMap(([key, value]) => (key.startsWith('thumb') ? [] : value));
  const files = [...sources, ...positional].filter(
    (value) => /^[^{}]+$/.test(value) && isImageName(value.replace(/\?\S*$/, '')),
  );
  // A Hugo shortcode may name a picture beside the page without its extension.
  const isNamed = others.src && /^(figure|img|image)$/.test(name);
  const src = isNamed ? others.src : files.length === 1 ? files[0] : undefined;
  const hasOtherWords = Object.entries(others).some(
    ([key, value]) => value !== src && /\p{L} +\p{L}/u.test(value) && !UNREAD.test(key) && !CAPTION.includes(key),
  );
  if (!src || hasOtherWords) return undefined;
  const words = positional.slice(positional.indexOf(src) + 1).filter((word) => !/^[\dx%]+$/.test(word));
  const width = others.width ? ` width="${escapeHtml(others.width)}"` : '';
  const image = `<img src="${escapeHtml(src)}" alt="${escapeHtml(others.alt ?? words.join(' '))}"${width}>`;
  const target = link ?? href;
  const linked = target ? `<a href="${escapeHtml(target)}">${image}</a>` : image;
  const caption = CAPTION.flatMap((key) => others[key] || []).join(' ');
  return `<figure>${linked}${caption && `<figcaption>${caption}</figcaption>`}</figure>`;
}

function video({ name, named, positional }: Call): string | undefined {
  const site = /youtube|vimeo/i.exec(name)?.[0] ?? (/^video\b/.test(name) ? named.get('provider') : undefined);
  const start = VIDEO_SITES[/^(youtube|vimeo)$/i.exec(site ?? '')?.[0].toLowerCase() ?? ''];
  const [, id] = /^([\w-]{6,12})(\?[\w=&]*)?$/.exec(named.get('id') ?? positional[0] ?? '') ?? [];
  if (!start || !id) return undefined;
  return `<a href="${start}${id}">▶\ufe0e ${escapeHtml(named.get('title') || start + id)}</a>`;
}

/** GitBook's card for another site or a file. */
function card({ name, named }: Call): string | undefined {
  const address = name === 'embed' ? named.get('url') : name === 'file' ? named.get('src') : undefined;
  const words = name === 'file' ? address?.replace(/.*\//, '') : address;
  return address && `<a href="${escapeHtml(address)}">${escapeHtml(words ?? address)}</a>`;
}

/** The HTML for a tag that shows one picture, video or card. `inside` is the tag without its braces. */
export function mediaTag(inside: string): string | undefined {
  const call = callIn(inside);
  return PICTURE_TAG.test(call.name) ? picture(call) : (video(call) ?? card(call));
}
