import iconv from 'iconv-lite';
import { PagepostError } from '../../base/error.js';
import { t } from '../../base/i18n.js';
import { declaredEncoding, decodePieces, detectListEncoding } from '../../base/text/encoding.js';
import { excelXmlRows } from './excel-xml.js';
import { htmlRows } from './html-table.js';
import { type MarkupSource, parsePieces } from './markup.js';
import { odsRows } from './ods.js';
import { refusal } from './refusals.js';
import type { ListFile, RowReader, Rows } from './rows.js';
import { readSheet, type SheetRow, sheetsIn } from './sheets.js';

function statedEncoding(head: Buffer): string | undefined {
  const name = /^\s*<\?xml[^>]+encoding=["']([\w-]+)/.exec(head.toString('latin1'))?.[1];
  const stated = declaredEncoding(head, name && `charset=${name}`);
  // Text that can be read as single bytes is not UTF-16, whatever it says.
  return stated && iconv.encodingExists(stated) && !/^(utf|unicode|ucs)/i.test(stated) ? stated : undefined;
}

async function readMarkup(
  file: ListFile,
  language: 'xml' | 'html',
  rowsIn: (source: MarkupSource) => AsyncGenerator<SheetRow>,
): Promise<Rows> {
  const { name, content } = file;
  const found = await detectListEncoding(content, name, file.encoding ?? statedEncoding(content.subarray(0, 1024)));
  if (language === 'xml') {
    const end = content.subarray(Math.max(content.length - 4096, 0) & ~3);
    if (!/<\/(\w+:)?(Workbook|document)\s*>/.test(iconv.decode(end, found.encoding)))
      throw new PagepostError('bad-file', t('{name} is cut short. Save it again.', { name }));
  }
  const source: MarkupSource = (handlers) => parsePieces(decodePieces(content, found.encoding), handlers, language);
  const sheets = await sheetsIn(() => rowsIn(source));
  if (!sheets.length && language === 'html') throw refusal('webPage', name);
  return { ...(await readSheet(file, sheets)), ...found };
}

export const readHtml: RowReader = async (file) => {
  const read = await readMarkup(file, 'html', htmlRows);
  const [name = '', encoding = ''] = [read.sheet, read.encoding];
  return { ...read, readAs: t('a web page in {encoding} ("{name}")', { name, encoding }) };
};

export const readExcelXml: RowReader = (file) => readMarkup(file, 'xml', excelXmlRows);

export const readFlatOds: RowReader = (file, limits) =>
  readMarkup(file, 'xml', (source) => odsRows(source, file.name, limits));
