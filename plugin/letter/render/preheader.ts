// The line that an inbox shows after the subject. Mail clients take it from the first text of the HTML.
import { type AnyNode, type Element, isTag, isText } from 'domhandler';
import { createElement, createText, INLINE_TAGS, setChildren } from './dom.js';
import type { Mail } from './layout.js';
import type { Marks } from './marks.js';

/** About as much as the widest inbox shows. */
const LENGTH = 120;
/** Of all branches together. */
const MOST_LETTERS = 1500;
/** Takes up room and shows nothing, so that the inbox does not go on with the mail's own text. */
const FILLER = '\u00a0\u200c';

/** The first words of the message and the page, for each branch, without the title. */
export function firstWords({ content }: Mail, marks: Marks): string {
  const leftOutside: number[] = [];
  let [words, left, letters] = ['', LENGTH, 0];

  function add(text: string): void {
    const step = marks.sectionStep(text);
    if (step > 0) leftOutside.push(left);
    if (step < 0) left = leftOutside.pop() ?? left;
    if (!step && (left <= 0 || letters > MOST_LETTERS)) return;
    const spaced = text.replace(/\s+/g, ' ').replace(words.endsWith(' ') ? /^ / : '', '');
    // A field's mark is one Latin word, and so is never cut.
    const taken = step ? text : (new RegExp(`^.{0,${left}}[\\p{Script=Latin}\\d]*`, 'u').exec(spaced)?.[0] ?? '');
    words += taken;
    if (!step) [left, letters] = [left - taken.length, letters + taken.length];
  }

  let isFirstHeading = true;
  function visit(node: AnyNode): void {
    if (isText(node) && !marks.restore(node.data).match(/unsubscribe.url/i)) add(node.data);
    if (!isTag(node) || node.name === 'pre' || /display:none/.test(node.attribs.style ?? '')) return;
    if (/^pagepost-(removed|legend)$/.test(node.attribs.class ?? '')) return;
    if (node.name === 'h1' && isFirstHeading) {
      isFirstHeading = false;
      return;
    }
    const edge = INLINE_TAGS.has(node.name) ? '' : ' ';
    add(edge);
    node.children.forEach(visit);
    add(edge);
  }

  content.forEach(visit);
  return words.trim();
}

export function addPreheader(wrapper: Element, words: string, marks: Marks): void {
  if (!words) return;
  const filler = FILLER.repeat(Math.max(0, LENGTH - marks.restore(words).length));
  const style = 'display:none;max-height:0;overflow:hidden;mso-hide:all';
  setChildren(wrapper, [
    createElement('div', { class: 'pagepost-preheader', style }, [createText(words + filler)]),
    ...wrapper.children,
  ]);
}
