// Pagepost's own format for a list from which rows have been erased. Unlike CSV, it keeps a workbook's dates and
// numbers, and each row's line. After its first line, each line is one row in JSON.
import * as z from 'zod';
import { unreadable } from '../../base/error.js';
import type { Row, RowReader } from './rows.js';

export const FIRST_LINE = 'Pagepost rows 1\n';

const storedRow = z.tuple([
  z.int().positive(),
  z.array(z.string()),
  z.array(z.tuple([z.int(), z.string()])),
  z.boolean(),
]);

export function storedLine({ line, cells, exact, hidden = false }: Row): string {
  return `${JSON.stringify([line, cells, [...(exact ?? [])], hidden])}\n`;
}

export const readStoredRows: RowReader = async ({ name, content }) => {
  const bytes = content.subarray(0, content.length);
  async function* rows(): AsyncGenerator<Row> {
    for (let start = FIRST_LINE.length, end = 0; start < bytes.length; start = end) {
      end = bytes.indexOf('\n', start) + 1 || bytes.length;
      try {
        const [line, cells, exact, hidden] = storedRow.parse(JSON.parse(bytes.toString('utf8', start, end)));
        yield { line, cells, exact: new Map(exact), hidden };
      } catch (error) {
        throw unreadable(name, error);
      }
    }
  }
  return { readAs: 'UTF-8', rows: rows() };
};
