import { type CheerioAPI, load } from 'cheerio';
import { Parser } from 'htmlparser2';
import { escapeAngleFields } from '../../base/fields.js';
import type { Limits } from '../../base/limits.js';
import { overLimit } from '../../base/limits.js';

/** A streaming pass comes first, because a browser-grade parser takes quadratic time on deep nesting. */
function checkNesting(html: string, limits: Limits): void {
  let depth = 0;
  new Parser({
    onopentagname() {
      if (++depth > limits.nesting) throw overLimit(limits, 'nesting', "The page's elements are nested too deeply");
    },
    onclosetag() {
      depth--;
    },
  }).end(html);
}

export function parseHtml(source: string, limits: Limits): CheerioAPI {
  const html = escapeAngleFields(source);
  checkNesting(html, limits);
  // A mail client runs no scripts, so what <noscript> holds is content.
  return load(html, { scriptingEnabled: false });
}
