import type { Reader } from '../host.js';
import type { Api } from './api.js';
import type { Site } from './site.js';

/** Has the wiki expand the templates and queries in a typed list, and leaves what can be split into items. */
export async function expandList(api: Api, { category }: Site, typed: string, reader: Reader): Promise<string> {
  const namespace = `(?:Category|${category.replace(/[^\p{L}\p{M} ]/gu, '.')}) ?:`;
  // With a colon in front, a link names a category. Without one, it only files the page that it stands on.
  let text = typed.replace(new RegExp(`\\[\\[(?=${namespace})`, 'giu'), '[[:');
  if (text.includes('{{')) {
    const expanded = await api.call<{ expandtemplates: { wikitext: string } }>(
      { action: 'expandtemplates', prop: 'wikitext', text },
      reader,
    );
    text = expanded.expandtemplates.wikitext;
  }
  return text
    .replace(new RegExp(`\\[\\[${namespace}[^\\]]*\\]\\]`, 'giu'), '')
    .replace(new RegExp(`(?<=^|[\\s,;*:[])${namespace}`, 'gimu'), 'Category:')
    .replace(/^(=+)[^@\n]*\1 *$|__\p{Lu}+(?:_\p{Lu}+)*__|<\/?(nowiki|span)\b[^<>@]*>/gmu, '')
    .replace(/<\/?(br|p|div|ul|ol|li)\b[^<>@]*>|^[#:]+/gim, '\n');
}
