import { yieldToEventLoop } from '../../base/event-loop.js';
import { findFieldsInUrl } from '../../base/fields.js';
import { escapeHtml, percentDecode } from '../../base/text/escape.js';
import { IMAGE_EXTENSIONS, pathOf } from './files.js';
import { slugOf } from './markdown/headings.js';
import type { Outline, Reference } from './outline.js';
import type { Problems } from './problems.js';
import type { NamedSource } from './source.js';
import type { FindTarget, Target } from './targets.js';

export interface LinkContext {
  /** The name of the page on which the links were typed. */
  from: string;
  /** The way from the page that is shown to the top of the folder. */
  top: string;
  /** Only a section of that page is shown. */
  isExcerpt?: boolean;
  /** In Obsidian, a wiki link to no page stands for a note that may never be written. */
  isVault?: boolean;
  find: FindTarget;
  problems: Problems;
  /** The HTML of a page or of a section of it; `undefined` if it has to stay a link. */
  embed?(page: NamedSource, anchor: string): Promise<string | undefined>;
}

const OUTSIDE = /^([a-z][a-z\d+.-]*:|\/\/|\?)/i;
/** A page's name from another wiki, such as "Help:Tides", which looks like an address with a scheme. */
const NAMESPACED = /^[A-Z][a-z]+:[^/]/;
/** An address that was typed without its scheme. */
const WEB_HOST =
  /^(www(\.[a-z\d-]+)+\.(?!(md|html?|pdf|png|jpe?g|gif|svg)$)[a-z]{2,}|([a-z\d-]+\.)+(com|org|net|edu|gov|io|(?!md)[a-z]{2}(?=\/.)))(\/|$)/i;
const MAILBOX = /^[\w.+-]+@([a-z\d-]+\.)+(?!(md|html?|pdf|png|jpe?g|gif|svg)$)[a-z]{2,}$/i;

/** Each site generator makes ids in its own way, but they agree on the letters and digits. */
function looseId(id: string): string {
  return id
    .normalize('NFKD')
    .toLowerCase()
    .replace(/^user-content-|[^\p{L}\p{N}]/gu, '');
}

function startTag(tag: string, attributes: Record<string, string>): string {
  const written = Object.entries(attributes).map(([name, value]) => ` ${name}="${escapeHtml(value)}"`);
  return `<${tag}${written.join('')}>`;
}

/** Points links and images at the pages and files that they name, and puts embedded pages in place. */
export async function resolveLinks(html: string, { references, ids }: Outline, context: LinkContext): Promise<string> {
  const { from, top, find, problems } = context;
  const looseIds = new Map([...ids].reverse().map((id) => [looseId(id), id]));

  function withinPage(hash: string): string {
    const id = percentDecode(hash.slice(1));
    if (ids.has(id) || /^(top)?$|^[/!]/i.test(id)) return hash;
    const found = looseIds.get(looseId(id));
    if (found) return `#${found}`;
    if (context.isExcerpt) return top + pathOf(from) + hash;
    problems.add('link', `#${id}`);
    return hash;
  }

  /** The path under which a built site is served, such as "/club", which its folder lacks. */
  let base = '';

  /** A stylesheet can hide text, so one that is merely of the same name will not do. */
  async function stylesheetAt(typed: string): Promise<string | undefined> {
    const found = /^\/[^/]+\//.test(typed) ? (await find(typed, from, false))?.path : undefined;
    if (!found || typed === `/${found}` || !typed.endsWith(`/${found}`)) return undefined;
    base = typed.slice(0, -found.length - 1);
    return top + pathOf(found);
  }

  async function findBelowBase(typed: string, isWiki: boolean): Promise<Target | undefined> {
    const isBelow = base !== '' && `${typed}/`.startsWith(`${base}/`);
    const below = isBelow ? await find(typed.slice(base.length) || '/', from, isWiki) : undefined;
    return below ?? find(typed, from, isWiki);
  }

  async function findImage(stem: string): Promise<Target | undefined> {
    for (const extension of IMAGE_EXTENSIONS) {
      const found = await find(`${stem}.${extension}`, from, false);
      if (found) return found;
    }
    return undefined;
  }

  /** The new markup, and where the markup that it replaces ends. */
  async function rewrite({ tag, attributes, end }: Reference): Promise<[string, number, isBlock?: true] | undefined> {
    const {
      'data-wiki': wiki,
      'data-embed': embedded,
      'data-label': label,
      'data-typed': include,
      'data-prose': prose,
      ...kept
    } = attributes;
    const name = tag === 'a' || tag === 'link' ? 'href' : tag === 'object' ? 'data' : 'src';
    const address = (kept[name] ?? '').trim();
    const [, path = '', query = '', hash = ''] = /^([^?#]*)(\?[^#]*)?(#.*)?$/s.exec(address) ?? [];
    const isWiki = wiki !== undefined;
    const named = !isWiki && NAMESPACED.test(path) ? await find(percentDecode(path), from, false) : undefined;
    if (named) return [startTag(tag, { ...kept, [name]: top + pathOf(named.path) + hash }), end];
    const hasTag = /\{[{%]/.test(percentDecode(path));
    if (OUTSIDE.test(address) || findFieldsInUrl(path || hash).length || hasTag) {
      if (hasTag && tag === 'a') problems.add('link', percentDecode(path));
      return isWiki ? [startTag(tag, kept), end] : undefined;
    }
    const withAddress = (value: string): string => startTag(tag, { ...kept, [name]: value });
    const typed = isWiki ? (wiki.split('#')[0] ?? '').trim() : percentDecode(path).replaceAll('\\', '/');
    if (tag === 'link') {
      const moved = await stylesheetAt(typed);
      return moved ? [withAddress(moved), end] : undefined;
    }
    const afterLink = (): number => html.indexOf('</a>', end) + 4 || end;
    // Jekyll keeps its includes apart, where one may have the same name as a page.
    const part = include && /include /.test(include) ? await find(`/_includes/${typed}`, from, false) : undefined;
    const target =
      part ?? (typed || embedded !== undefined ? await findBelowBase(typed || `/${from}`, isWiki) : undefined);

    if (target?.page && embedded !== undefined) {
      const inside = await context.embed?.(target.page, wiki?.split('#').slice(1).at(-1) ?? '');
      if (inside !== undefined) return [`<div class="embed">\n${inside}</div>`, afterLink(), true];
    }
    if (prose !== undefined && !target) return [escapeHtml(prose), afterLink()];
    if (include !== undefined) {
      problems.add('template', include);
      return [escapeHtml(include), afterLink()];
    }
    if (target?.page && tag === 'img') {
      // Obsidian embeds a page with the syntax of an image too.
      const inside = await context.embed?.(target.page, percentDecode(hash.slice(1)));
      if (inside !== undefined) return [`<div class="embed">\n${inside}</div>`, end, true];
      return [`${startTag('a', { href: top + pathOf(target.path) })}${escapeHtml(kept.alt || target.path)}</a>`, end];
    }
    if (!typed) return tag === 'a' ? [withAddress(withinPage(hash)), end] : undefined;
    if (target) {
      // Obsidian writes a heading as it is typed, even in an ordinary link.
      const anchor = target.page && /%20/.test(hash) ? `#${slugOf(percentDecode(hash))}` : hash;
      return [withAddress(top + pathOf(target.path) + (tag === 'img' ? '' : query + anchor)), end];
    }
    // A GitHub wiki puts the label first.
    const [title, heading] = label?.split('#') ?? [];
    const swapped = title ? await find(title, from, true) : undefined;
    if (swapped) {
      const address = top + pathOf(swapped.path) + (heading ? `#${slugOf(heading)}` : '');
      return [`${withAddress(address)}${escapeHtml(typed)}</a>`, afterLink()];
    }
    const image = tag === 'img' && /^[\w-]+$/.test(typed) ? await findImage(typed) : undefined;
    if (image) return [withAddress(top + pathOf(image.path)), end];
    if (!isWiki && WEB_HOST.test(path)) return [withAddress(`https://${address}`), end];
    if (tag === 'a' && !isWiki && MAILBOX.test(typed)) return [withAddress(`mailto:${address}`), end];
    // The letter itself warns of an image that is missing.
    if (tag !== 'img' && typed !== '/') problems.add('link', typed);
    if (tag === 'a' && isWiki && context.isVault) return [html.slice(end, afterLink() - 4), afterLink()];
    return [withAddress(path.replace(/\.md$/, '') + query + hash), end];
  }

  let result = '';
  let done = 0;
  for (const reference of references) {
    await yieldToEventLoop();
    const change = reference.start >= done && (await rewrite(reference));
    if (!change) continue;
    const [markup, end, isBlock] = change;
    const before = html.slice(done, reference.start);
    const fillsParagraph = isBlock && before.endsWith('<p>') && html.startsWith('</p>', end);
    result += (fillsParagraph ? before.slice(0, -3) : before) + markup;
    done = fillsParagraph ? end + 4 : end;
  }
  return result + html.slice(done);
}
