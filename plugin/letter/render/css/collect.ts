import type { CheerioAPI } from 'cheerio';
import type { Element } from 'domhandler';
import postcss, { type Root } from 'postcss';
import safeParse from 'postcss-safe-parser';
import valueParser from 'postcss-value-parser';
import { t } from '../../../base/i18n.js';
import type { Limits } from '../../../base/limits.js';
import { overLimit } from '../../../base/limits.js';
import { decodeText } from '../../../base/text/encoding.js';
import type { Stylesheet } from '../../../host/host.js';
import { dataBytes } from '../data-url.js';
import { textIn } from '../dom.js';
import type { ReadFile } from '../job.js';
import { resolveUrl } from '../links.js';

const IMPORT = /^(?:url\(\s*)?(["']?)([^"')]+)\1\s*\)?\s*(layer(?:\(([^)]*)\))?)?\s*(?:supports\(.*\))?(.*)$/is;

/** The sheet of a font service or an icon font changes nothing that a mail could show. */
const ONLY_FONTS = /\/\/(fonts\.|use\.typekit\.)|font-?awesome|icons?(\.min)?\.css/i;

/** A document's `<style>` and `<link>` elements, as stylesheets. */
export function stylesIn($: CheerioAPI, url: string): Stylesheet[] {
  const elements = $('style, link[rel~=stylesheet i][href]:not([rel~=alternate i], [disabled])')
    .toArray()
    .filter((element) => !$(element).closest('svg').length);
  // A sheet is read only once, so one that is linked twice takes its later place, where it has the last word.
  const keyOf = ({ attribs }: Element): string => `${attribs.href} ${attribs.media}`;
  const last = new Map(elements.map((element) => [keyOf(element), element]));
  return elements
    .filter((element) => element.name === 'style' || last.get(keyOf(element)) === element)
    .map((element) => {
      const { href = '', media = '' } = element.attribs;
      if (element.name === 'link') return { css: `@import "${href.replace(/["'()]/g, percentEncode)}" ${media};`, url };
      return { css: media ? `@media ${media}{${textIn(element)}}` : textIn(element), url };
    });
}

function percentEncode(character: string): string {
  return `%${character.charCodeAt(0).toString(16)}`;
}

/** Makes each `url()` absolute. One that is not http or https is emptied, and its declaration is dropped later. */
export function resolveUrls(value: string, base: string): string {
  if (!/url\(/i.test(value)) return value;
  const parsed = valueParser(value).walk((node) => {
    if (node.type !== 'function' || node.value.toLowerCase() !== 'url') return;
    const url = resolveUrl(node.nodes[0]?.value ?? '', base);
    const href = url && /^https?:$/.test(url.protocol) ? url.href.replace(/["'();{}\\]/g, percentEncode) : '';
    node.nodes = [{ type: 'word', value: href, sourceIndex: 0, sourceEndIndex: 0 }];
  });
  return parsed.toString();
}

/** Parses stylesheets, however broken, and brings in the host's own sheets that they import. */
export class SheetReader {
  /** The sheets that were asked for, and were not found or are on another site. */
  readonly missing: string[] = [];
  readonly #seen = new Set<string>();
  readonly #readFile: ReadFile;
  readonly #limits: Limits;
  #bytes = 0;

  constructor(readFile: ReadFile, limits: Limits) {
    this.#readFile = readFile;
    this.#limits = limits;
  }

  async read({ css, url }: Stylesheet): Promise<Root> {
    this.#bytes += Buffer.byteLength(css);
    if (this.#bytes > this.#limits.stylesheetBytes) {
      throw overLimit(this.#limits, 'stylesheetBytes', t('The stylesheets have too many bytes'));
    }
    // Without `map: false`, postcss would open the file that a sourceMappingURL comment names.
    const root = safeParse(css, { map: false }) as Root;
    root.walkDecls((declaration) => {
      declaration.value = resolveUrls(declaration.value, url);
    });
    for (const node of [...root.nodes]) {
      if (node.type === 'atrule' && node.name.toLowerCase() === 'import') {
        node.replaceWith(await this.#imported(node.params, url));
      }
    }
    return root;
  }

  async #imported(params: string, base: string): Promise<postcss.ChildNode[]> {
    const [, , address = '', layered, layer = '', media = ''] = IMPORT.exec(params) ?? [];
    const url = resolveUrl(address.trim(), base)?.href;
    if (!url || this.#seen.has(url)) return [];
    this.#seen.add(url);
    const bytes = url.startsWith('data:') ? dataBytes(url) : await this.#readFile(url);
    if (bytes === 'missing' || (bytes === 'outside' && !ONLY_FONTS.test(url))) this.missing.push(url);
    if (typeof bytes === 'string') return [];

    const from = url.startsWith('data:') ? base : url;
    let { nodes } = await this.read({ css: decodeText(Buffer.from(bytes), from), url: from });
    if (layered) nodes = [postcss.atRule({ name: 'layer', params: layer }).append(nodes)];
    return media.trim() ? [postcss.atRule({ name: 'media', params: media.trim() }).append(nodes)] : [...nodes];
  }
}
