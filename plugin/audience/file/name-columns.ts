// Finds the columns that make a person's name: by their headings, or by how their values match the addresses.
import { fieldKey } from '../../base/fields.js';
import { isAboutSomethingElse, mentionedNamePart, type NamePart, namePartOf } from '../../base/headings.js';
import { findAddresses } from '../../base/text/address.js';
import { couldBeName, isTitle, kindOf, looksLikeFullName, shareOf, valuesIn } from './cell-kinds.js';
import type { Row } from './rows.js';
import { isThunderbirdExport, THUNDERBIRD } from './thunderbird.js';

/** Some rows that have an address. */
interface Sample {
  headings: string[];
  rows: Row[];
  /** For each row, the part of its address before the @. */
  localParts: string[];
}

const SAMPLE_ROWS = 100;
const SAMPLE_COLUMNS = 200;

const folded = (text: string): string =>
  text.toLowerCase().normalize('NFD').replace(/\p{M}/gu, '').replaceAll('ł', 'l').replaceAll('ı', 'i');
const wordsOf = (cell = ''): string[] => folded(cell).match(/\p{L}+/gu) ?? [];
const isOneWord = (cell: string): boolean =>
  !/\p{Lu}\S* /u.test(cell.replace(/^((v[ao]n|de[nrl]?|l[ae]|d[aiu]) )+/i, ''));
const most = ({ rows }: Sample, column: number, passes: (cell: string) => boolean): boolean =>
  shareOf(valuesIn(rows, column), passes) > 0.6;

/** Where a word of the cell stands in the row's address, for each row that has a value. It is -1 where none does. */
function placesInAddress({ rows, localParts }: Sample, column: number): number[] {
  return rows.flatMap(({ cells }, index) => {
    const local = localParts[index] ?? '';
    const isIn = (word: string): boolean => (word.length > 2 ? local.includes(word) : wordsOf(local).includes(word));
    const word = wordsOf(cells[column]).find((one) => one.length > 1 && isIn(one));
    return cells[column] ? (word ? local.indexOf(word) : -1) : [];
  });
}

const matchOf = (sample: Sample, column: number): number =>
  placesInAddress(sample, column).filter((place) => place >= 0).length / (sample.rows.length || 1);

/** Whether `name` mostly holds what `part` does, as a whole name holds the given name. */
function includesPart({ rows }: Sample, name: number, part: number): boolean {
  const both = rows.filter(({ cells }) => cells[name] && cells[part]);
  return shareOf(both, ({ cells }) => wordsOf(cells[part]).some((word) => wordsOf(cells[name]).includes(word))) >= 0.5;
}

/** In Chinese, Japanese and Korean, the family name comes first. */
function pairOf(headings: string[], given: number | undefined, family: number | undefined): number[] {
  const isFamilyFirst = /^[姓성]/.test(headings[family ?? -1] ?? '');
  return (isFamilyFirst ? [family, given] : [given, family]).flatMap((column) => column ?? []);
}

function byHeadings(sample: Sample, partOf: (heading: string) => NamePart | undefined): number[][] {
  const { headings, rows } = sample;
  const parts = headings.map(partOf);
  const find = (...wanted: NamePart[]): number | undefined =>
    [...parts.keys()]
      .filter((column) => wanted.some((part) => part === parts[column]))
      .slice(0, 10)
      .sort((a, b) => (partOf === namePartOf ? 0 : matchOf(sample, b) - matchOf(sample, a)))[0];
  const plain = headings.findIndex((heading) => fieldKey(heading) === 'name');
  const [whole, given, family] = [plain >= 0 ? plain : find('full', 'name'), find('given'), find('family')];
  const name = parts[whole ?? -1] === 'name' ? whole : undefined;
  if (name !== undefined && given !== undefined && family === undefined) {
    if (!includesPart(sample, name, given) && shareOf(valuesIn(rows, name), isOneWord) >= 0.5) return [[given, name]];
  }
  if (name !== undefined && given === undefined && family !== undefined && !includesPart(sample, name, family))
    return [[name, family]];
  const pair = pairOf(headings, given, family);
  return [whole === undefined ? [] : [whole], pair].filter((columns) => columns.length);
}

/** Two parts of a name in the order in which the addresses have them, or else in that of the file. */
function inOrder(sample: Sample, columns: number[]): number[] {
  const starts = (column: number): number => shareOf(placesInAddress(sample, column), (place) => place === 0);
  return columns.toSorted((a, b) => starts(b) - starts(a) || a - b);
}

function byValues(sample: Sample, hasHeadings: boolean): number[] {
  const { headings, rows } = sample;
  const columns = [...headings.keys()].slice(0, SAMPLE_COLUMNS);
  const possible = columns.filter(
    (column) => most(sample, column, couldBeName) && !isAboutSomethingElse(headings[column] ?? ''),
  );
  const isPart = (column: number): boolean => possible.includes(column) && most(sample, column, isOneWord);
  const title = columns.find((column) => most(sample, column, isTitle));
  if (title !== undefined && isPart(title + 1) && isPart(title + 2) && !hasHeadings) return [title + 1, title + 2];

  const matching = possible.filter((column) => matchOf(sample, column) >= 0.3);
  const full = matching.find((column) => !isPart(column));
  if (full !== undefined) return [full];
  if (matching.length) return inOrder(sample, matching.slice(0, 2));
  if (hasHeadings) return [];
  // A column whose values recur, such as a team or a town, does not name anybody.
  const varied = columns.filter((column) => {
    const values = valuesIn(rows, column);
    const isWords = values.length > 0 && values.every((value) => !/[@\d]/.test(value) && kindOf(value) !== 'link');
    return isWords && !most(sample, column, isTitle) && new Set(values).size > values.length * 0.6;
  });
  const found = varied.find((column) => most(sample, column, looksLikeFullName)) ?? varied[0];
  return found === undefined ? [] : [found];
}

/** The ways to make a name, best first. Each is the columns to join, and a row uses the first that it has values for. */
export function findNameColumns(headings: string[], hasHeadings: boolean, address: number[], data: Row[]): number[][] {
  if (isThunderbirdExport(headings))
    return [[THUNDERBIRD.displayName], pairOf(headings, THUNDERBIRD.given, THUNDERBIRD.family)];
  const addressIn = ({ cells }: Row): string => address.map((column) => cells[column] ?? '').join(' ');
  const addressed = data.filter((row) => addressIn(row).includes('@'));
  const rows = (addressed.length ? addressed : data).slice(0, SAMPLE_ROWS);
  const localParts = rows.map((row) => folded(findAddresses(addressIn(row))[0] ?? '').replace(/@.*/, ''));
  const sample = { headings, rows, localParts };
  for (const partOf of hasHeadings ? [namePartOf, mentionedNamePart] : []) {
    const ways = byHeadings(sample, partOf);
    if (ways.length) return ways;
  }
  const found = byValues(sample, hasHeadings);
  return found.length ? [found] : [];
}
