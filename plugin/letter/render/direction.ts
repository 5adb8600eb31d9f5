import { type Element, isTag, isText } from 'domhandler';
import { INLINE_TAGS } from './dom.js';
import type { LetterLanguage } from './language.js';
import type { Mail } from './layout.js';

const RIGHT_TO_LEFT = /[\p{sc=Hebrew}\p{sc=Arabic}\p{sc=Syriac}\p{sc=Thaana}\p{sc=Nko}\p{sc=Adlam}]/u;

/** How many more words run from right to left than the other way. Code and addresses do not count. */
function balanceOf(element: Element): number {
  let balance = 0;
  for (const child of element.children) {
    if (isTag(child) && !/^(pre|code|svg)$/.test(child.name)) balance += balanceOf(child);
    if (!isText(child)) continue;
    for (const word of child.data.split(/\s+/)) {
      if (RIGHT_TO_LEFT.test(word)) balance++;
      else if (/\p{L}/u.test(word) && !/[/@{]/.test(word)) balance--;
    }
  }
  return balance;
}

function markExceptions(element: Element, inherited: string): void {
  if (element.attribs.dir && element.attribs.dir !== 'auto') return;
  const blocks = element.children
    .filter(isTag)
    .filter(({ name }) => !INLINE_TAGS.has(name) && !/^(br|img)$/.test(name));
  const isUnit = !blocks.length || /^([uo]l|table|blockquote)$/.test(element.name);
  const balance = element.name === 'pre' ? -1 : isUnit ? balanceOf(element) : 0;
  const own = balance ? (balance > 0 ? 'rtl' : 'ltr') : inherited;
  if (own !== inherited && !/^(li|t[dh])$/.test(element.name)) element.attribs.dir = own;
  else delete element.attribs.dir;
  for (const block of blocks) markExceptions(block, element.attribs.dir ?? inherited);
}

/** Where a page states no direction, its language or its text decides. Outlook has no `dir="auto"`. */
export function setDirection({ html, body, content }: Mail, language: LetterLanguage): void {
  if (html.attribs.dir && html.attribs.dir !== 'auto') return;
  const isRightToLeft = language.isRightToLeft || content.reduce((sum, part) => sum + balanceOf(part), 0) > 0;
  if (isRightToLeft) html.attribs.dir = 'rtl';
  else delete html.attribs.dir;
  markExceptions(body, isRightToLeft ? 'rtl' : 'ltr');
}
