// A page repeats some of its words elsewhere: in footnotes, its contents, its anchors and its title. None of those may
// give away a branch.
import type { Element } from 'domhandler';
import { findMarkers, mayHaveBlocks } from '../../base/conditions/markers.js';
import { PagepostError } from '../../base/error.js';
import { t } from '../../base/i18n.js';
import { percentDecode } from '../../base/text/escape.js';
import { foldText } from '../../base/values/reader.js';
import { type BlockStack, blockError } from './block-stack.js';
import { readBlocks } from './blocks.js';
import { branchesOf, isConditional } from './branches.js';
import { createText, elementsIn, rewrite, setChildren, textIn } from './dom.js';
import type { Inventory } from './inventory.js';
import type { RenderJob } from './job.js';
import type { Mail } from './layout.js';
import { findNotes, followHeadings, followMentions, type InnerLink, innerLinks, isHeading } from './notes.js';

const opensBlock = (text: string): boolean => findMarkers(text).some(({ kind }) => kind === 'if' || kind === 'end');

/** A heading's anchor is made of its words, those of both branches. */
function renameAnchors(body: Element, links: InnerLink[]): void {
  const headings = elementsIn(body).filter((element) => isHeading(element) && opensBlock(textIn(element)));
  const named = new Set(
    headings.flatMap((heading) => [heading, ...elementsIn(heading)]).filter(({ attribs }) => attribs.id),
  );
  for (const [index, { attribs }] of [...named].entries()) attribs.id = `pagepost-heading-${index}`;
  for (const { link, target } of links) if (named.has(target)) link.attribs.href = `#${target.attribs.id}`;
}

/** A wiki makes a link of a bare address, and takes the marker after it for a part of the address. */
function endBareLinks(body: Element, inventory: Inventory): void {
  rewrite(body, (link) => {
    const { href = '' } = link.attribs;
    const [marker] = link.name === 'a' ? findMarkers(textIn(link)) : [];
    if (!marker?.index || !percentDecode(href).endsWith(percentDecode(textIn(link)))) return undefined;
    const [address, rest] = [textIn(link).slice(0, marker.index), textIn(link).slice(marker.index)];
    link.attribs.href = href.slice(0, href.toLowerCase().search(/(\{|%7b)(%20)*([#/]|%23|else)/));
    for (const child of link.children) inventory.leaveOut(child);
    setChildren(link, [createText(address)]);
    return [link, createText(rest)];
  });
}

function refuseInAttributes(body: Element): void {
  for (const { attribs } of elementsIn(body)) {
    const value = [attribs.href, attribs.src, attribs.alt, attribs.title]
      .map((text) => percentDecode(text ?? ''))
      .find(opensBlock);
    if (value)
      throw blockError(
        t('an address or a description on the page'),
        value,
        t('Put the block around the whole link or image, once for each branch.'),
      );
  }
}

function refuseConditionalTitle(body: Element, title: string): void {
  const headings = elementsIn(body).filter(
    (element) => isHeading(element) && foldText(textIn(element)) === foldText(title),
  );
  if (!headings.length || !headings.every((heading) => isConditional(branchesOf(heading)))) return;
  throw new PagepostError(
    'bad-request',
    t(
      'The page’s title, “{title}”, is a heading inside a block, and everybody would see it. Put a title above the block, or put the block inside the heading.',
      { title },
    ),
  );
}

export function readConditionalText(
  { html, body, content }: Mail,
  { page }: RenderJob,
  stack: BlockStack,
  inventory: Inventory,
): void {
  const addresses = elementsIn(body).map(({ attribs }) => [attribs.href, attribs.alt, attribs.title].join(' '));
  if (![textIn(html), ...addresses].some(mayHaveBlocks)) return;
  const links = innerLinks(body, page.url);
  const notes = findNotes(links);
  renameAnchors(body, links);
  endBareLinks(body, inventory);
  refuseInAttributes(body);
  const parts = new Map(content.map((part, index) => [part, index ? t('the page') : t('the message')]));
  readBlocks(html, t('the page’s title'), { stack, parts, notes, leaveOut: (node) => inventory.leaveOut(node) });
  followMentions(notes);
  followHeadings(links);
  refuseConditionalTitle(body, page.title);
}
