import type { Element } from 'domhandler';
import { NAME } from '../../base/fields.js';
import { t } from '../../base/i18n.js';
import { isLoopback } from '../../base/text/loopback.js';
import { oneLine, shorten, someOf } from '../../base/text/wording.js';
import type { Warning } from '../../base/warning.js';
import { classesOf, elementsIn, textIn } from './dom.js';
import type { Mail } from './layout.js';
import type { Marks } from './marks.js';

// A table or a template call takes the pipe for its own, which leaves "Dear {name" in one place, "friend}," in another.
const OPENING_HALF = new RegExp(String.raw`(?<![{$])\{${NAME}$`, 'u');
const CLOSING_HALF = /^[\p{L}\p{N}][^{}]{0,80}\}(?!\})/u;

function isLocal(url: string): boolean {
  return URL.canParse(url) && isLoopback(new URL(url).hostname);
}

function cutFields(marks: Marks): Warning[] {
  const halves = marks.passages.flatMap((passage) => {
    const text = oneLine(passage);
    const half = OPENING_HALF.exec(text)?.[0] ?? CLOSING_HALF.exec(text)?.[0];
    return half ? [`"${shorten(marks.restore(half), 40)}"`] : [];
  });
  if (!halves.length) return [];
  const message = t(
    'A table or template seems to have cut a field in half at its pipe: {examples}. Write the pipe as \\| in a Markdown table, or wrap the field in <nowiki> on MediaWiki.',
    { examples: someOf([...new Set(halves)]) },
  );
  return [{ code: 'field-cut', message }];
}

/** A wiki that itself runs on this machine is being tried out, and its own links are no news. */
function localLinks({ body }: Mail, siteUrl: string, marks: Marks): Warning[] {
  const { origin } = new URL(siteUrl);
  const addresses = elementsIn(body).flatMap(({ attribs }) => attribs.href ?? attribs.src ?? []);
  const local = new Set(addresses.filter((url) => isLocal(url) && new URL(url).origin !== origin));
  if (!local.size) return [];
  const examples = someOf(Array.from(local, (url) => marks.restore(url)));
  const message = t("These links work only on the author's own machine: {examples}.", { examples });
  return [{ code: 'link-localhost', message }];
}

/** MediaWiki and DokuWiki mark a link to a page that does not exist. */
function redLinks({ content }: Mail): Warning[] {
  const isRed = ({ attribs }: Element): boolean =>
    attribs.href !== undefined && (attribs.href.includes('redlink=1') || attribs.class === 'wikilink2');
  const names = content.flatMap((part) => elementsIn(part).filter(isRed)).map((link) => `"${oneLine(textIn(link))}"`);
  if (!names.length) return [];
  const message = t('These links lead to no page: {examples}.', { examples: someOf([...new Set(names)]) });
  return [{ code: 'link-missing', message }];
}

function diagrams({ content }: Mail): Warning[] {
  const isSource = (element: Element): boolean =>
    classesOf(element).includes('mermaid') && textIn(element).trim() !== '';
  if (!content.some((part) => elementsIn(part).some(isSource))) return [];
  return [
    {
      code: 'template-syntax',
      message: t('A script draws a Mermaid diagram on this page. The mail shows its source.'),
    },
  ];
}

function layoutCss(used: string[]): Warning[] {
  if (!used.length) return [];
  const message = t(
    'The page is laid out with {properties}, which many mail clients ignore, so those parts will not stand where they do on the site. A table keeps things side by side.',
    { properties: someOf(used, used.length, 4) },
  );
  return [{ code: 'css-unsupported', message }];
}

function lostNumbers({ body }: Mail, numbered: Element[]): Warning[] {
  const present = new Set(numbered.length ? elementsIn(body) : []);
  const tags = new Set(numbered.filter((element) => present.has(element)).map(({ name }) => `<${name}>`));
  if (!tags.size) return [];
  const message = t(
    'The stylesheet numbers {tags} with CSS counters, which mail lacks, so those numbers will be missing. Type them into the page.',
    { tags: someOf([...tags]) },
  );
  return [{ code: 'css-counter', message }];
}

/** What is wrong with the page itself, whoever gets it. */
export function checkPage(
  mail: Mail,
  siteUrl: string,
  marks: Marks,
  { numbered, moved }: { numbered: Element[]; moved: string[] },
): Warning[] {
  return [
    ...cutFields(marks),
    ...localLinks(mail, siteUrl, marks),
    ...redLinks(mail),
    ...diagrams(mail),
    ...layoutCss(moved),
    ...lostNumbers(mail, numbered),
  ];
}
