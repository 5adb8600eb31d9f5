import { PagepostError } from '../../base/error.js';
import type { ListFile, RowReader } from './rows.js';

/** The reader for a file, by what it holds and not by its name. */
export async function readerFor({ name, content }: ListFile): Promise<RowReader> {
  const signature = content.subarray(0, 4).toString('hex');
  if (signature === 'd0cf11e0') {
    const message = `${name} is an old .xls workbook, or one with a password. Save it as .xlsx with no password, or as CSV.`;
    throw new PagepostError('bad-file', message);
  }
  return signature === '504b0304' ? (await import('./xlsx.js')).readXlsx : (await import('./csv.js')).readCsv;
}
