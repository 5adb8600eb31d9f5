import { CsvError, type Options, parse } from 'csv-parse';
import { parse as parseAll } from 'csv-parse/sync';
import { PagepostError } from '../../base/error.js';
import { isAddressHeading } from '../../base/headings.js';
import { t } from '../../base/i18n.js';
import { parseAddress } from '../../base/text/address.js';
import { decodePieces, detectListEncoding } from '../../base/text/encoding.js';
import { type Row, type RowReader, tidyCell } from './rows.js';

const DELIMITERS = [',', ';', '\t', '|'];
const SEP_LINE = /^"?sep=(.)"?[,;\t]*\n/i;
/** Stands for the delimiter in a file that has one column. */
const NONE = '\u0000';

function optionsFor(delimiter: string): Options {
  return { delimiter, record_delimiter: '\n', relax_column_count: true, relax_quotes: true, ltrim: true };
}

/** How well `delimiter` explains the sample: rows in which it sets an address or its heading apart, then evenness. */
function score(sample: string, delimiter: string): number {
  const rows: string[][] = parseAll(sample, { ...optionsFor(delimiter), skip_records_with_error: true });
  const split = rows.filter((cells) => cells.length > 1);
  const headed = split
    .slice(0, 20)
    .some((cells) => cells.some((cell) => !/[,;\t|]/.test(cell) && isAddressHeading(cell)));
  // Without headings, "Roe, Rita <rita@example.org>" is one person and not two cells.
  const isAddress = (cell: string): unknown =>
    (headed || delimiter !== ',' || !cell.includes('<')) && parseAddress(cell);
  const explained = split.filter((cells) => cells.some(isAddress));
  if (!headed && explained.length * 2 < rows.filter((cells) => cells.join().includes('@')).length) return 0;
  const even = explained.filter((cells) => cells.length === explained[0]?.length);
  return explained.length + Number(headed) + even.length / (rows.length + 1);
}

function detectDelimiter(start: string): string {
  const sample = start.split('\n').slice(0, 200).join('\n');
  const scores = DELIMITERS.map((delimiter) => (sample.includes(delimiter) ? score(sample, delimiter) : 0));
  const best = Math.max(...scores);
  return (best > 0 && DELIMITERS[scores.indexOf(best)]) || NONE;
}

function unclosedQuote(name: string, line: number, cause?: unknown): PagepostError {
  return new PagepostError(
    'bad-file',
    t('{name}, line {line}: a quotation mark is opened and not closed.', { name, line }),
    { cause },
  );
}

/** A stray quote that is closed by another row's swallows the rows between them. */
function swallowsRows(cell: string, delimiter: string, width: number): boolean {
  if (!cell.includes('\n')) return false;
  const isRow = (parts: string[], index: number): boolean =>
    (cell.startsWith('"') || (index > 0 && width > 1 && parts.length === width)) &&
    parts.some((part) => parseAddress(part));
  return cell
    .split('\n')
    .map((line) => line.split(delimiter))
    .some(isRow);
}

async function* readRows(
  pieces: Iterable<string>,
  delimiter: string,
  name: string,
  fromLine: number,
): AsyncGenerator<Row> {
  let line = 1;
  function toRow(cells: string[]): Row | undefined {
    const row = {
      line,
      cells: cells.map((cell) => tidyCell(cell[0] === '=' ? cell.replace(/^="(.*)"$/, '$1') : cell)),
    };
    for (const cell of cells) {
      if (swallowsRows(cell, delimiter, cells.length)) throw unclosedQuote(name, row.line);
      if (cell.includes('\n')) line += cell.split('\n').length - 1;
    }
    line++;
    return row.line >= fromLine && row.cells.some(Boolean) ? row : undefined;
  }

  // The parser is never let run ahead, because an error discards what it has buffered, and the line would be wrong.
  const parser = parse(optionsFor(delimiter)).on('error', () => {});
  try {
    for (const piece of pieces) {
      parser.write(piece);
      for (let cells = parser.read(); cells; cells = parser.read()) {
        const row = toRow(cells);
        if (row) yield row;
      }
    }
    for await (const cells of parser.end()) yield* [toRow(cells) ?? []].flat();
  } catch (error) {
    throw error instanceof CsvError ? unclosedQuote(name, line, error) : error;
  }
}

export const readCsv: RowReader = async ({ name, content, encoding: declared }) => {
  const { encoding, encodings } = await detectListEncoding(content, name, declared);
  const [start = ''] = decodePieces(content, encoding);
  const stated = SEP_LINE.exec(start)?.[1];
  const rows = readRows(decodePieces(content, encoding), stated ?? detectDelimiter(start), name, stated ? 2 : 1);
  return { readAs: encoding, encoding, encodings, rows };
};
