import { Parser } from 'htmlparser2';
import { ANCESTOR } from '../host/host.js';

const UNSEEN = /^(head|title|script|style|template|nav|svg)$/;

/** Breadcrumbs or a line of links may stand above a title. */
const MOST_LETTERS_BEFORE = 200;

const wordsOf = (text: string): string => text.toLowerCase().replace(/[^\p{L}\p{N}]/gu, '');

/** Whether a page has a title of its own: a heading that says `title`, or a single `<h1>` that stands for it. */
export function showsTitle(html: string, title: string): boolean {
  const headings: { name: string; text: string; lettersBefore: number }[] = [];
  let [unseen, letters, isOpen] = [0, 0, false];
  new Parser({
    onopentagname(name) {
      if (UNSEEN.test(name)) unseen++;
      if (unseen || !/^h[1-3]$/.test(name)) return;
      isOpen = true;
      headings.push({ name, text: '', lettersBefore: letters });
    },
    ontext(text) {
      const heading = headings.at(-1);
      if (isOpen && heading) heading.text += text;
      if (!unseen) letters += text.trim().length;
    },
    onclosetag(name) {
      if (UNSEEN.test(name)) unseen--;
      if (/^h[1-3]$/.test(name)) isOpen = false;
    },
  }).end(html);

  const saysTitle = ({ text }: { text: string }): boolean =>
    wordsOf(text).replace(/^\d+/, '') === wordsOf(title).replace(/^\d+(?=\D)/, '') || wordsOf(text) === wordsOf(title);
  const [first, ...others] = headings.filter(({ name }) => name === 'h1');
  // A whole document is shown as it is on its site, where no title is put above it.
  const isWhole = /<body[\s>]/i.test(html) && !html.includes(ANCESTOR);
  if (isWhole && (first || /<(style|link)[\s>]/i.test(html))) return true;
  const opening = headings.filter(({ lettersBefore }) => lettersBefore <= MOST_LETTERS_BEFORE);
  return opening.some(saysTitle) || (first !== undefined && !others.length && !first.lettersBefore);
}
