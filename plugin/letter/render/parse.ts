import { type CheerioAPI, load } from 'cheerio';
import { type Document, isComment } from 'domhandler';
import { Parser } from 'htmlparser2';
import { markersInComment, protectTableMarkers } from '../../base/conditions/table-markers.js';
import { escapeAngleFields } from '../../base/fields.js';
import { t } from '../../base/i18n.js';
import type { Limits } from '../../base/limits.js';
import { overLimit } from '../../base/limits.js';
import { createText, elementsIn, setChildren } from './dom.js';

/** A streaming pass comes first, because a browser-grade parser takes quadratic time on deep nesting. */
function checkNesting(html: string, limits: Limits): void {
  let depth = 0;
  new Parser({
    onopentagname() {
      if (++depth > limits.nesting) throw overLimit(limits, 'nesting', t("The page's elements are nested too deeply"));
    },
    onclosetag() {
      depth--;
    },
  }).end(html);
}

function restoreTableMarkers($: CheerioAPI): void {
  for (const element of elementsIn($.root()[0] as Document)) {
    if (!element.children.some(isComment)) continue;
    const children = element.children.map((child) => {
      const markers = isComment(child) && markersInComment(child.data);
      return markers ? createText(markers) : child;
    });
    setChildren(element, children);
  }
}

export function parseHtml(source: string, limits: Limits): CheerioAPI {
  const html = escapeAngleFields(source);
  checkNesting(html, limits);
  // A mail client runs no scripts, so what <noscript> holds is content.
  const $ = load(protectTableMarkers(html), { scriptingEnabled: false });
  restoreTableMarkers($);
  return $;
}
