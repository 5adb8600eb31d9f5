import { yieldToEventLoop } from '../base/event-loop.js';
import { parseAddress } from '../base/text/address.js';
import { oneLine } from '../base/text/wording.js';

export interface ListItem {
  text: string;
  /** Set when the item before this one may be its surname, as in Outlook's unquoted `Roe, Rita <rita@example.org>`. */
  followsSurname?: true;
}

/** No separator counts inside a quoted name, a link, or a remark in brackets that holds no address. */
const PROTECTED =
  /(?<![^\s,;*])(?:"(?:[^"\\\n]|\\.){0,250}"|“[^”\n]{0,250}”|'[^'@<\n]{1,250}'(?= ?<))|\[\[[^\]\n]{0,250}\]\]|\[[^[\]@\n]{0,250}\]|\([^()@\n]{0,250}\)/g;
const LEAD_IN = /^(?:(?:to|cc|bcc): ?|[-–•·+#:]+ |\d+[.)] )+/i;
const SURNAME = /^(?:(?:\p{Ll}{2,3}|V[ao]n|D[aeiou][lnrs]?|L[ae]|[AE]l|St\.?|Mac) ){0,2}\p{Lu}[\p{L}\p{M}'’-]+$/u;
/** What comes after a whole name and a comma. */
const SUFFIX = /^([JS]r|Ph\.?D|M\.?D|MBA|Esq|II|III)\.? ?</;

/** Several addresses with nothing but spaces between them. */
function splitRun(text: string): string[] {
  if (text.indexOf('@') === text.lastIndexOf('@') || parseAddress(text)) return [text];
  const pieces = text.split(text.includes('<') ? /(?<=>) / : ' ');
  return pieces.every((piece) => piece.includes('@')) ? pieces : [text];
}

/** Splits a typed or pasted list into items, each an address or a title. */
export function splitList(list: string, separators: RegExp): ListItem[] {
  const masked = list.replace(PROTECTED, (found) =>
    /".*@.*[,;].*@|"\s*[,;]/.test(found) ? found : 'x'.repeat(found.length),
  );
  const ends = [...masked.matchAll(new RegExp(separators, `${separators.flags.replace(/[gy]/g, '')}g`))];
  const items: ListItem[] = [];
  let from = 0;
  let before = '';
  let surname = false;
  let previous = '';
  for (const { 0: separator, index } of [...ends, { 0: '', index: list.length }]) {
    const text = oneLine(list.slice(from, index)).replace(LEAD_IN, '');
    for (const piece of text ? splitRun(text) : []) {
      items.push(
        (surname || (before === ',' && SUFFIX.test(text) && /^[^@]+$/.test(previous))) && /^[^"<@]+<[^<>]+>$/.test(text)
          ? { text: piece, followsSurname: true }
          : { text: piece },
      );
    }
    surname = separator === ',' && (before !== ',' || previous.endsWith('>')) && SURNAME.test(text);
    previous = text;
    before = separator;
    from = index + separator.length;
  }
  return items;
}

const SLICE = 20_000;

/** The same without holding the event loop. A long list is cut at separators that follow an address or end a line. */
export async function splitLongList(list: string, separators: RegExp): Promise<ListItem[]> {
  const items: ListItem[] = [];
  const cuts = /\n|@[^\s,;"@]{1,255}[,; ]/g;
  for (let from = 0; from < list.length; ) {
    cuts.lastIndex = from + SLICE;
    const end = cuts.exec(list) ? cuts.lastIndex : list.length;
    for (const item of splitList(list.slice(from, end), separators)) items.push(item);
    from = end;
    await yieldToEventLoop();
  }
  return items;
}
