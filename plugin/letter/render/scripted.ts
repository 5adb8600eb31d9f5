// A mail runs no scripts, so the sender is told when one seems to make a part of the page.

import type { CheerioAPI } from 'cheerio';
import { type Element, isText } from 'domhandler';
import { t } from '../../base/i18n.js';
import type { Warning } from '../../base/warning.js';
import { elementsIn, nodesIn, parentOf, textIn } from './dom.js';
import type { Mail } from './layout.js';

const FEW_LETTERS = 150;
const PLACEHOLDER = /^\s*loading\b[^.…]{0,40}(…|\.{3})\s*$/i;
const DRAWING = /(^|[\s_-])(chart|graph|map|plot|game|board|diagram|viz|calendar|gallery|player)s?($|[\s_\d-])/i;

const LIST = /(container|list|results|feed|events|posts|table|grid)$/i;
const WRITES = /\.(innerHTML|innerText|textContent)\s*\+?=(?!=)|\.(append(Child)?|insertAdjacentHTML|html)\(/;
const FETCHES = /\bfetch\(|XMLHttpRequest|\$\.(ajax|get)/;
const FRAME = 'nav, header, footer, aside';

/** `drawn` is an empty place that is plainly for a script to fill, and `possible` any place that may be. */
export type Scripted = 'drawn' | 'possible' | undefined;

/** A place that holds a stand-in is not empty, but the script that writes to it quotes its id. */
function writesToPlace($: CheerioAPI, code: string): boolean {
  if (!WRITES.test(code)) return false;
  const quoted = new Set(Array.from(code.matchAll(/["'`]#?([\w-]+)(?=["'`])/g), ([, id]) => id));
  const places = $('body [id]')
    .toArray()
    .filter(({ attribs }) => quoted.has(attribs.id));
  return places.slice(0, 200).some((place) => !$(place).closest(FRAME).length);
}

/** `document.write` puts its text where the script stands, unless it only loads another script or makes a button. */
function writesInPlace($: CheerioAPI): boolean {
  const writes = (code: string): boolean =>
    /document\.write(ln)?\s*\(/.test(code) && !/(<|%3C|x3C)(scr|link|button)/i.test(code);
  const writers = $('body script')
    .toArray()
    .filter((script) => writes(textIn(script)));
  return writers.slice(0, 200).some((script) => !$(script).closest(`${FRAME}, [class*=sidebar]`).length);
}

/** Cells that hold nothing but data, each its own, are waiting for a script. */
function holdDataOnly(places: Element[]): boolean {
  const data = places.flatMap((place) => {
    const cell = parentOf(place);
    const values = Object.entries(place.attribs).filter(([name]) => name.startsWith('data-'));
    const fillsCell = cell && /^t[dh]$/.test(cell.name) && cell.children.length <= 3 && !textIn(cell).trim();
    return values.length && fillsCell ? values.join() : [];
  });
  return new Set(data).size > 2;
}

/** In any language, a few words that trail off stand in for what a script is fetching. */
function awaitsData($: CheerioAPI, code: string): boolean {
  if (!FETCHES.test(code) || !WRITES.test(code)) return false;
  const trailsOff = ({ children: [only, other] }: Element): boolean =>
    !!only && !other && isText(only) && /^.{3,40}(…|\.{3})$/.test(only.data.trim());
  const places = $('div, p, span, li, td').toArray().filter(trailsOff);
  return places.slice(0, 200).some((place) => !$(place).closest(`${FRAME}, a, button, pre`).length);
}

/** Several headings with nothing but an empty box under each are waiting for a script. */
function headEmptySections($: CheerioAPI, places: Element[]): boolean {
  const isWholeSection = (place: Element): boolean =>
    $(place).prev().is('h1, h2, h3, h4') &&
    !$(place).next().not('hr, script, h1, h2, h3, h4').length &&
    !$(place).closest(FRAME).length;
  return places.slice(0, 200).filter(isWholeSection).length > 1;
}

/** Ask before the scripts are taken out. */
export function findScripted($: CheerioAPI): Scripted {
  const scripts = $('script');
  if (!scripts.length) return undefined;
  const isEmpty = (part: Element): boolean =>
    part.children.every((child) => isText(child) && (!child.data.trim() || PLACEHOLDER.test(child.data)));
  const places = $('div, main, section, canvas, table[id], tbody[id], ul[id], ol[id]')
    .filter('[id], [class], [role], canvas')
    .toArray()
    .filter(isEmpty);
  const code = scripts.text();
  const isDrawn = (place: Element): boolean => {
    const { id = '', class: classes } = place.attribs;
    const isNamed = /^(canvas|table|tbody)$/.test(place.name) || DRAWING.test(`${id} ${classes}`);
    const isFilled =
      LIST.test(id) || (id.length > 3 && code.includes(id) && $(place).closest('article, main').length > 0);
    return (
      (isNamed || isFilled) &&
      !/comment|disqus|search|toc|nav|menu|header|footer|toast|modal/i.test(id) &&
      !$(place).closest(FRAME).length
    );
  };
  if (
    places.slice(0, 200).some(isDrawn) ||
    holdDataOnly(places) ||
    headEmptySections($, places) ||
    writesInPlace($) ||
    awaitsData($, code)
  )
    return 'drawn';
  // A theme's own empty boxes say nothing about a short article.
  const articles = $('article:has(p)');
  const isInContent = (place: Element): boolean =>
    !$(place).closest(FRAME).length && (!articles.length || $(place).closest('article').length > 0);
  const standIns = $('p, span, li, td')
    .toArray()
    .filter((part) => part.children.length > 0 && isEmpty(part) && textIn(part).trim());
  return [...standIns, ...places].slice(0, 200).some(isInContent) || writesToPlace($, code) ? 'possible' : undefined;
}

export function unshownParts({ content }: Mail, scripted: Scripted): Warning[] {
  const lost = (message: string): Warning[] => [{ code: 'content-lost', message }];
  const letters = content.map(textIn).join('').replace(/\s+/g, '').length;
  if (scripted && letters < FEW_LETTERS)
    return lost(t('A script seems to build this page, so the mail shows little of it.'));
  const isLoading = (): boolean =>
    content.some((part) => nodesIn(part).some((node) => isText(node) && PLACEHOLDER.test(node.data)));
  if (scripted === 'drawn' || (scripted && isLoading()))
    return lost(t('A script seems to fill a part of this page, such as a chart or a list. The mail lacks that part.'));
  const hasImage = content.some((part) => elementsIn(part).some(({ name }) => name === 'img'));
  return letters || hasImage ? [] : lost(t('The page has nothing that a mail can show.'));
}
