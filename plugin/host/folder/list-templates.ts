import { PagepostError } from '../../base/error.js';
import { t } from '../../base/i18n.js';
import { parse } from './parse.js';
import type { Source } from './source.js';

type Lookup = (title: string) => Promise<(Source & { name: string }) | null>;

const TEMPLATE = /\{\{:?([^{}\n]+)\}\}/g;

/**
 * Replaces each `{{Title}}` with that page's text, less its headings. A page that is named again adds nobody, so it
 * is left out the second time. One that is missing stays as typed, to be reported among the skipped.
 */
export async function expandTemplates(text: string, lookup: Lookup): Promise<string> {
  const done = new Set<string>();

  async function expand(part: string, within: string[]): Promise<string> {
    let result = '';
    let from = 0;
    for (const { 0: typed, 1: title = '', index } of part.matchAll(TEMPLATE)) {
      result += part.slice(from, index);
      from = index + typed.length;
      const page = await lookup(title.trim());
      if (!page) {
        result += typed;
      } else if (within.includes(page.name)) {
        const pages = [...within, page.name].join(' → ');
        throw new PagepostError('bad-request', t('A list includes itself: {pages}.', { pages }));
      } else if (!done.has(page.name)) {
        done.add(page.name);
        result += `\n${await expand(await parse('list', page), [...within, page.name])}\n`;
      }
    }
    return result + part.slice(from);
  }

  return expand(text, []);
}
