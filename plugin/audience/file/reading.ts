// What was understood of a list, as data and in words.
import { t } from '../../base/i18n.js';
import { shorten, someOf } from '../../base/text/wording.js';
import type { Columns } from './columns.js';
import type { UnmailedColumn } from './people.js';
import type { Row, Rows } from './rows.js';

/** How a list file was read, for the sender to check. */
export interface FileReading extends Pick<Rows, 'encoding' | 'encodings' | 'sheet' | 'sheets'> {
  name: string;
  /** The line that has the headings, or the lower of two such lines. */
  headingLine: number | 'none';
  /** One for each column. A column with none is called "Column 1" and so on. */
  headings: string[];
  /** Where the addresses are, in order of preference. In a plain list, that is every column. */
  addressColumns: string[];
  /** The columns that are joined to make the name. */
  nameColumns: string[];
  /** The first few rows, with long cells shortened. */
  rows: { line: number; cells: string[] }[];
  /** The other columns that hold addresses. */
  unmailed: UnmailedColumn[];
}

const ROWS_ABOVE = 6;
const ROWS_BELOW = 5;

export function readingOf(name: string, source: Rows, head: Row[], columns: Columns): FileReading {
  const { encoding, encodings, sheet, sheets } = source;
  const { headingLine, headings, address, names } = columns;
  const named = (indexes: number[]): string[] => indexes.flatMap((column) => headings[column] ?? []);
  const start = head.findIndex(({ line }) => line === headingLine) + 1;
  const data = head.slice(start);
  const used = names.find((way) => data.some(({ cells }) => way.some((column) => cells[column]))) ?? names[0];
  return {
    name,
    ...(encoding && { encoding }),
    ...(encodings && { encodings }),
    ...(sheet && { sheet }),
    ...(sheets && { sheets }),
    headingLine: headingLine ?? 'none',
    headings,
    addressColumns: address === 'all' ? headings : named(address),
    nameColumns: named(used ?? []),
    rows: head
      .slice(Math.max(0, start - ROWS_ABOVE), start + ROWS_BELOW)
      .map(({ line, cells }) => ({ line, cells: cells.map((cell) => shorten(cell, 80)) })),
    unmailed: [],
  };
}

function summaryOf({ name, headingLine, addressColumns }: FileReading, readAs: string, isPlain: boolean): string {
  const [column = ''] = addressColumns;
  if (isPlain) return t('{name} was read as {readAs}, with no headings.', { name, readAs });
  if (headingLine === 'none')
    return t('{name} was read as {readAs}, with no headings and addresses under "{column}".', { name, readAs, column });
  const values = { name, readAs, line: String(headingLine), column };
  return t('{name} was read as {readAs}, with headings on line {line} and addresses under "{column}".', values);
}

export function unmailedNote({ column, count, examples }: UnmailedColumn): string {
  return t(
    '{count, plural, one {# address under "{column}" is} other {# addresses under "{column}" are}} not mailed: {examples}.',
    {
      count,
      column,
      examples: someOf(examples, count),
    },
  );
}

/** The same in sentences, for the command line and the list of recipients. */
export function notesOn(reading: FileReading, readAs: string, isPlain: boolean): string[] {
  const columns = someOf(reading.nameColumns.map((heading) => `"${heading}"`));
  const names = columns ? t('Names come from {columns}.', { columns }) : t('No column is used for names.');
  const summary = summaryOf(reading, readAs, isPlain);
  return [isPlain ? summary : `${summary} ${names}`, ...reading.unmailed.map(unmailedNote)];
}
