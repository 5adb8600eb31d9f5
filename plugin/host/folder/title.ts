import { oneLine } from '../../base/text/wording.js';
import { INDEX_NAME } from './names.js';

export interface Heading {
  tag: string;
  text: string;
  /** How many letters of prose stand before it. Links and template tags do not count. */
  lettersBefore: number;
  /** It leads to the site's top, or stands in the site's header. */
  namesSite: boolean;
  /** Only its place in a header says so, and many pages put their own title there. */
  mayNamePage: boolean;
}

/** A line of badges or languages may stand above a title. */
const MOST_LETTERS_BEFORE = 8;
const HOME = /^(home( ?page)?|index|welcome|start)$/i;
const SEPARATOR = / [|·•»–—-] | :: /;
/** A dash also joins the halves of one title. */
const BAR = / (?:[|·•»]|::|\|\|) /;

/** These head a part of a page, and say nothing as a subject. */
const SECTION =
  /^(description|overview|intro(duction)?|summary|(table of )?contents|links|notes?|todo|unreleased|\[?v?\d+(\.\d+)+\b.*)$/i;

/** A name that was made for an address, and not for reading. */
const isSlug = (name: string): boolean => !/[\p{Lu}\p{Lo} ]/u.test(name);

/** A template's placeholder is no title, and neither is an editor's. */
const isWords = (text: string): boolean =>
  /\S/.test(text) && !/\*\||\{\{|\{%|<%|^\s*(untitled|document$|new page)/i.test(text);

const same = (a: string, b: string): boolean => oneLine(a).toLowerCase() === oneLine(b).toLowerCase();

/** In a whole document, `<title>` often has the site's name beside the page's, and so may the headings. */
function titleOfDocument(headings: Heading[], title: string, siteNames: string[]): string {
  const parts = title.split(SEPARATOR);
  const own = headings.filter(({ namesSite }) => !namesSite);
  const named = own.filter(({ text }) => [title, ...parts].some((part) => same(part, text)));
  const ones = own.filter(({ tag }) => tag === 'h1');
  const found =
    named.find(({ tag }) => tag === 'h1') ??
    (ones.length === 1 ? ones[0] : (named[0] ?? ones.find(({ lettersBefore }) => !lettersBefore)));
  const ofSite = [...siteNames, ...headings.filter(({ namesSite }) => namesSite).map(({ text }) => text)];
  const others = parts.filter((part) => !ofSite.some((text) => same(part, text)));
  return (
    found?.text ??
    (others.length < parts.length && others.some((part) => !HOME.test(part)) ? others.join(' – ') : title)
  );
}

/** The parts of a `<title>` of which the page does not say which is its own and which the site's. */
function undecidedParts(headings: Heading[], title: string, stated: string): string[] {
  if (stated === title) return title.split(BAR);
  const [first = '', ...others] = title.split(SEPARATOR);
  const isSettled = headings.some(({ text, namesSite }) => !namesSite && others.some((part) => same(part, text)));
  const headsPage = headings.some(({ text, mayNamePage }) => mayNamePage && same(text, first));
  return headsPage && !isSettled ? [first, others.join(' – ')] : [];
}

/** What a page offers as its title. */
export interface Titles {
  /** From a `<title>`, and so beyond doubt. */
  stated?: string;
  /** The parts of the `<title>`, if it is left to the file's name to tell the page's from the site's. */
  parts?: string[];
  /** The first heading of a document whose `<title>` is borne out by none, and so may be the whole site's. */
  instead?: string;
  /** The level 1 headings, if there are several and only its place speaks for the one that is stated. */
  peers?: string[];
  /** The heading that opens the page, and whether others of its rank follow. */
  opening?: { text: string; hasPeers: boolean; isLow: boolean };
  /** Its one level 1 heading, wherever that stands. */
  only?: string;
  /** The description of an image that stands above all text, as a project's logo does. */
  logo?: string;
  /** A word processor writes a title as a paragraph. */
  firstParagraph?: string;
}

export function titlesIn(all: Heading[], written: string, siteNames: string[]): Titles {
  // A theme writes its separator even where the site or the page has no name.
  const title = oneLine(written).replace(/^[|·•»–—-] | [|·•»–—-]$/g, '');
  const headings = all
    .filter(({ text }) => isWords(text))
    .map((heading) => ({ ...heading, text: oneLine(heading.text) }));
  if (isWords(title)) {
    const stated = titleOfDocument(headings, oneLine(title), siteNames);
    const own = headings.filter(({ namesSite }) => !namesSite);
    const isBorneOut = [title, ...title.split(SEPARATOR)].some((part) => same(part, stated));
    const peers = isBorneOut ? [] : own.filter(({ tag }) => tag === 'h1').map(({ text }) => text);
    if (own.some(({ text, tag }) => text === stated && (tag === 'h1' || stated === title))) return { stated, peers };
    const instead = own.some(({ text }) => text === stated) ? undefined : own[0]?.text;
    return { stated, instead, parts: undecidedParts(headings, oneLine(title), stated) };
  }
  const [first, ...others] = headings;
  const ones = headings.filter(({ tag }) => tag === 'h1');
  const hasPeers = others.some(({ tag }) => tag <= (first?.tag ?? ''));
  const mostBefore = first?.tag === 'h1' && !hasPeers ? MOST_LETTERS_BEFORE : 0;
  const opens = first && first.lettersBefore <= mostBefore;
  return {
    opening: opens ? { text: first.text, hasPeers, isLow: first.tag !== 'h1' } : undefined,
    only: ones.length === 1 ? ones[0]?.text : undefined,
  };
}

function stemsOf(text: string): string[] {
  // A file's name is often the title without its accents.
  const plain = text
    .normalize('NFD')
    .replace(/[\u0300-\u036f]/g, '')
    .normalize('NFC');
  return Array.from(plain.toLowerCase().matchAll(/\p{L}{2,}/gu), ([word]) => word.slice(0, 4));
}

function shareWord(a: string, b: string): boolean {
  return stemsOf(a).some((stem) => stemsOf(b).includes(stem));
}

/** A page's name as a title: "2027-03-01-spring-news" is "Spring news". */
export function titleFromName(name: string): string {
  const [own = '', folder] = name.split('/').reverse();
  const bare = (INDEX_NAME.test(own) ? (folder ?? own) : own).replace(/^\d{4}-\d\d-\d\d[-_]+(?=.*\p{L}{3})/u, '');
  // A GitHub wiki, too, writes a title's spaces as hyphens.
  const spaced = bare.includes(' ')
    ? bare
    : bare.replace(/(?<=[\p{L}:,])[-_+](?=[\p{L}\p{N}])|(?<=\p{N})[-_+](?=\p{L})/gu, ' ');
  return isSlug(bare) && !bare.includes('.') ? spaced.replace(/^./, (first) => first.toUpperCase()) : spaced;
}

/** The title of a page whose front matter has none. In Obsidian, a note's name is its title. */
export function chooseTitle(
  { name, format }: { name: string; format: string },
  titles: Titles,
  isVault: boolean,
): string {
  const { stated, instead, opening, only, logo = '' } = titles;
  const own = name.replace(/.*\//, '');
  const isReadme = /^readme\b/i.test(own);
  const saysNothing = isReadme || INDEX_NAME.test(own) || !/\p{L}{3}|\p{Lo}/u.test(own);
  const fitsName = (text: string): boolean => saysNothing || shareWord(text, own);
  const mayBeSection = opening && (isVault || SECTION.test(opening.text) || (opening.hasPeers && !isSlug(own)));
  const [part, rival] =
    titles.parts?.filter((text) => stemsOf(own).every((stem) => stemsOf(text).includes(stem))) ?? [];
  if (part && !rival && !saysNothing && !HOME.test(part)) return part;
  const [peer, otherPeer] = titles.peers?.filter((text) => shareWord(text, own)) ?? [];
  if (peer && !otherPeer && !saysNothing) return peer;
  if (stated) return instead && shareWord(instead, own) && !shareWord(stated, own) ? instead : stated;
  // A lower heading that has others of its rank is the first section's, unless the name bears it out.
  const isTitle =
    opening?.isLow && opening.hasPeers
      ? shareWord(opening.text, own) && !/\p{Lu}\p{Ll}/u.test(own)
      : !mayBeSection || fitsName(opening?.text ?? '');
  // The sections of a note often repeat a word of its name, so there a shared word shows too little.
  const isNamedNote = isVault && format !== 'html' && !saysNothing;
  if (opening && isTitle && !(isNamedNote && opening.hasPeers)) return opening.text;
  if (only && !isNamedNote && (format === 'html' || fitsName(only))) return only;
  const line = oneLine(titles.firstParagraph ?? '');
  if (format === 'html' && INDEX_NAME.test(name) && /^.{3,99}[^.]$/.test(line)) return line;
  return isReadme && logo.trim() ? oneLine(logo).replace(/\s+logo$/i, '') : titleFromName(name);
}
