// Replaces our unsubscribe tokens in quoted mail with the stand-in that copies have. A token lets whoever holds it act
// for its owner, and mail programs and link scanners wrap and encode links in many ways.
import { readUnsubscribeToken } from '../../audience/unsubscribe.js';
import type { Tokens } from '../../base/tokens.js';

export interface Site {
  tokens: Tokens;
  publicUrl: string;
}

/** One character of a token, as it is written in the text. */
interface Unit {
  character: string;
  start: number;
  end: number;
}

const STAND_IN = 'preview';
/** 16 bytes of signature, and the shortest address. */
const SHORTEST = 28;
const LONGEST = 1500;
/** What wrapping, quoting, markup and UTF-16 put between the characters of a link. */
const GAP = String.raw`=\r?\n|<\/?[a-z][^<>]{0,500}>|[\s>|\0\u00ad\u200b]|&(?:gt|nbsp|shy|#8203);|[%=](?:20|0A|0D|3E)`;
const ESCAPE = String.raw`(?:%(?:25)*|=)([\da-f]{2})|&#x([\da-f]{2});|&#(\d{2,3});`;
/** Proofpoint writes "/" as "_", and so escapes "_" and "-". */
const NEXT = new RegExp(`(?:${GAP})|${ESCAPE}|([\\w-])`, 'iy');
const NEXT_PROOFPOINT = new RegExp(`(?:${GAP})|-(2D|5F)()()|([a-z\\d])`, 'iy');
const GAPS = `(?:${GAP}){0,20}`;
const START = new RegExp(
  `${[...'unsubscribe'].join(GAPS)}${GAPS}(?:\\\\?/|(?:%(?:25)*|=|\\*)2F|&#x2f;|&#47;|&sol;|(_))`,
  'gi',
);
const BARE = new RegExp(`(?<![\\w-])[\\w-]{${SHORTEST},${LONGEST}}(?![\\w-])`, 'g');
const ENCODED_WORDS = /=\?[\w-]+\?[bq]\?[^?\s]*\?=(?:[\s>]*=\?[\w-]+\?[bq]\?[^?\s]*\?=)*/gi;
const BASE64 = /(?<![a-z\d+/])[a-z\d+/]{40}[a-z\d+/]*(?:\r?\n[> ]*[a-z\d+/]+(?=[=\r\n]|$))*={0,2}/gi;
const DEEPEST = 4;

function unitsAt(text: string, from: number, pattern: RegExp): Unit[] {
  const units: Unit[] = [];
  pattern.lastIndex = from;
  for (let match = pattern.exec(text); match && units.length < LONGEST; match = pattern.exec(text)) {
    const [, hex, entityHex, decimal, plain] = match;
    const code = Number.parseInt(hex || entityHex || '', 16) || Number(decimal);
    const character = plain ?? (code ? String.fromCharCode(code) : undefined);
    if (character === undefined) continue;
    if (!/[\w-]/.test(character)) break;
    units.push({ character, start: match.index, end: pattern.lastIndex });
  }
  return units;
}

/** Words may follow with nothing to mark the token's end, so its signature decides. */
function genuinePart(units: Unit[], { tokens }: Site): Unit[] {
  const characters = units.map(({ character }) => character).join('');
  if (characters.startsWith(STAND_IN)) return [];
  for (let length = SHORTEST; length <= units.length; length++) {
    if (readUnsubscribeToken(tokens, characters.slice(0, length))) return units.slice(0, length);
  }
  return [];
}

/** A link of ours that was cut or damaged may lack so little that the rest can be guessed. */
function unbrokenPart(units: Unit[]): Unit[] {
  const end = units.findIndex((unit, index) => unit.end !== units[index + 1]?.start) + 1;
  return end > STAND_IN.length ? units.slice(0, end) : [];
}

/** Tags between the characters stay, so that the HTML is still whole. In a binary file every offset stays. */
function standInFor(text: string, token: Unit[], isBinary: boolean): string {
  const pieces = token.map(({ start, end }, index) => {
    const gap = text.slice(token[index - 1]?.end ?? start, start);
    if (isBinary) return gap + (STAND_IN[index] ?? '').padEnd(end - start, '#');
    return index ? (gap.match(/<[^<>]*>|=\r?\n/g) ?? []).join('') : STAND_IN;
  });
  return pieces.join('');
}

function inLinks(text: string, site: Site, isBinary: boolean): string {
  let [result, done] = ['', 0];
  for (const { 0: start, 1: underscore, index } of text.matchAll(START)) {
    const units = index < done ? [] : unitsAt(text, index + start.length, underscore ? NEXT_PROOFPOINT : NEXT);
    const genuine = genuinePart(units, site);
    const isOurs = text.endsWith(`${site.publicUrl}/`, index) && units[0]?.start === index + start.length;
    const token = genuine.length || !isOurs ? genuine : unbrokenPart(units);
    const [first, last] = [token[0], token.at(-1)];
    if (!first || !last) continue;
    result += text.slice(done, first.start) + standInFor(text, token, isBinary);
    done = last.end;
  }
  return result + text.slice(done);
}

function inEncodedWords(words: string, site: Site, depth: number): string {
  const pieces = Array.from(words.matchAll(/=\?([\w-]+)\?([bq])\?([^?]*)\?=/gi));
  const decoded = pieces
    .map(([, , kind = '', data = '']) =>
      /b/i.test(kind)
        ? Buffer.from(data, 'base64').toString('latin1')
        : data
            .replaceAll('_', ' ')
            .replace(/=([\da-f]{2})/gi, (_, hex) => String.fromCharCode(Number.parseInt(hex, 16))),
    )
    .join('');
  const clean = withStandIns(decoded, site, depth + 1);
  return clean === decoded ? words : `=?${pieces[0]?.[1]}?B?${Buffer.from(clean, 'latin1').toString('base64')}?=`;
}

function inBase64(block: string, site: Site, depth: number): string {
  const decoded = Buffer.from(block, 'base64').toString('latin1');
  const clean = withStandIns(decoded, site, depth + 1);
  if (clean === decoded) return block;
  const lineEnd = /\r?\n[> ]*/.exec(block)?.[0] ?? '';
  return Buffer.from(clean, 'latin1')
    .toString('base64')
    .replace(/.{76}(?=.)/g, `$&${lineEnd}`);
}

/** Text that has no token comes back unchanged. */
export function withStandIns(text: string, site: Site, depth = 0): string {
  const isBinary = text.includes('\0') || text.startsWith('%PDF');
  const decoded =
    isBinary || depth === DEEPEST
      ? text
      : text
          .replace(ENCODED_WORDS, (words) => inEncodedWords(words, site, depth))
          .replace(BASE64, (block) => inBase64(block, site, depth));
  const clean = inLinks(decoded, site, isBinary);
  return isBinary ? clean : clean.replace(BARE, (word) => (readUnsubscribeToken(site.tokens, word) ? STAND_IN : word));
}

/** The same for a file, such as an attached message, in whatever charset it is. */
export function fileWithStandIns(content: Buffer, site: Site): Buffer {
  return Buffer.from(withStandIns(content.toString('latin1'), site), 'latin1');
}
