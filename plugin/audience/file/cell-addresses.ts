// The addresses in one cell, or on one line of a plain list.
import {
  type Address,
  addressKey,
  addressProblem,
  findAddresses,
  parseAddress,
  splitAddress,
  tidyAddress,
} from '../../base/text/address.js';
import { splitList } from '../split-list.js';
import type { Row } from './rows.js';

export interface CellAddresses {
  /** What to mail. One that is not valid is among them, so that it is skipped with its reason. */
  addresses: Address[];
  /** Any other address that the cell holds. */
  further: string[];
}

/** A word or a sign that joins one address to the next. */
const JOINER =
  /(@[\p{L}\p{M}\p{N}.-]{1,253}[>)]?(?: \([^()@]{0,50}\))?)(?: ?[|/\\&+] ?|,? (?:and\/or|and|or|und|oder|et|ou|y|o|e|en|of|och|og|eller|i|lub|и|или) )(?=[^@]{1,200}@)/giu;
/** A bullet, or the apostrophe with which a spreadsheet marks text. An address may start so, but in practice none does. */
const SIGN = /^(?:[-–—•·*>=]+ ?|\+(?=\p{L})|['’`](?!.*['’`](?: |$)))/u;
const NUMBER = /^(\d{1,6})[.)] ?(?=\p{L})/u;

export const isCommentedOut = (cell: string): boolean => /^(#|\/\/)/.test(cell);

/** Whether the lines count upwards. Only then is "2.joe@example.org" a number and an address. */
export function isNumberedList(rows: Row[]): boolean {
  const numbers = rows.flatMap(({ cells }) => NUMBER.exec(cells[0] ?? '')?.[1] ?? []).map(Number);
  const steps = numbers.filter((number, index) => number - 1 === numbers[index - 1]).length;
  return steps > 0 && (steps + 1) * 2 >= rows.length;
}

export const withoutNumber = (cell: string): string => cell.replace(NUMBER, '');

function split(cell: string): Address[] {
  const text = cell.replace(JOINER, '$1\n');
  const single = text === cell && !/^[^<]*<[^>]*>./s.test(text) && parseAddress(text);
  if (single) return [single];
  const items = splitList(text, /[\n,;]|(?<!\S)\*+| \/ /);
  // A comma in a lone address is a slip, and the pieces of it are nobody's address.
  if (items.length > 1 && text.indexOf('@') === text.lastIndexOf('@')) return [splitAddress(text)];
  return items.flatMap((item, index) => {
    if (items[index + 1]?.followsSurname) return [];
    return splitAddress(item.followsSurname ? `${items[index - 1]?.text}, ${item.text}` : item.text);
  });
}

/** The addresses in `text` that are not among `known`, each once. */
export function addressesBesides(text: string, known: string[]): string[] {
  // An item that is no address is skipped, and only its start is then shown.
  const seen = new Set([...known, ...known.flatMap((item) => findAddresses(item.slice(0, 200)))].map(addressKey));
  return findAddresses(withoutSigns(text)).filter(
    (email) => !seen.has(addressKey(email)) && seen.add(addressKey(email)),
  );
}

function withoutSigns(text: string): string {
  return text.replace(/(?<![\p{L}\p{M}\p{N}._%+-])[-+.]+(?=\p{L})/gu, '');
}

export function addressesInCell(cell: string): CellAddresses {
  if (/^\w/.test(cell) && !addressProblem(cell) && tidyAddress(cell) === cell)
    return { addresses: [{ name: '', email: cell }], further: [] };
  // Google joins one person's addresses with ":::", the preferred one first.
  const [text = ''] = cell.split(':::');
  const bare = text.includes('@') ? text.replace(SIGN, '') : text;
  const addresses = split(bare).map(({ name, email }) => ({
    name,
    email: email.includes('@') ? email.replace(SIGN, '') : email,
  }));
  const emails = addresses.map(({ email }) => email);
  return { addresses, further: addressesBesides(cell, emails) };
}
