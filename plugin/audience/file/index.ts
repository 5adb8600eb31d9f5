import { yieldToEventLoop } from '../../base/event-loop.js';
import { nameReader } from '../../base/headings.js';
import type { Limits } from '../../base/limits.js';
import { overLimit } from '../../base/limits.js';
import { reason } from '../../base/reasons.js';
import { type Address, addressProblem, parseAddress, splitAddress, tidyAddress } from '../../base/text/address.js';
import { EVERYTHING } from '../../base/topics.js';
import type { RecipientList } from '../recipient-list.js';
import { splitList } from '../split-list.js';
import { type Columns, findColumns, unnamed } from './columns.js';
import { readerFor } from './formats.js';
import { type ListFile, type Row, takeHead } from './rows.js';

/** A lost character, or UTF-8 that was once opened as Windows-1252 and saved again: "JosÃ©". */
const GARBLED = /\ufffd|\p{Ll}[ÂÃÄÅ][\u0080-\u009f¡-¿‚ƒ„…†‡ˆ‰‹‘’“”•–—˜™›œ]|Ã[¡-¿‰…–œ˜]|â€[\P{ASCII}]|Ð[¡-¿][ÐÑ]/u;

function addressesInCell(cell: string): Address[] {
  if (!addressProblem(cell) && tidyAddress(cell) === cell) return [{ name: '', email: cell }];
  // Google joins one person's addresses with ":::".
  const [text = ''] = cell.split(':::');
  const single = !/^[^<]*<[^>]*>./s.test(text) && parseAddress(text);
  if (single) return [single];
  const items = splitList(text, /[\n,;]|(?<!\S)\*+| \/ /);
  // A comma in a lone address is a slip, and the pieces of it are nobody's address.
  if (items.length > 1 && text.indexOf('@') === text.lastIndexOf('@')) return [splitAddress(text)];
  return items.flatMap((item, index) => {
    if (items[index + 1]?.followsSurname) return [];
    return splitAddress(item.followsSurname ? `${items[index - 1]?.text}, ${item.text}` : item.text);
  });
}

function rowAdder(recipientList: RecipientList, { headingLine = 0, headings, address }: Columns): (row: Row) => void {
  const nameIn = nameReader(headings);
  return ({ line, cells, hidden }) => {
    const label = (): string => `Line ${line}: ${cells.filter(Boolean).join(', ')}`;
    if (line < headingLine && cells.some((cell) => parseAddress(cell)))
      recipientList.skip(label(), reason('row-above-headings'));
    if (line <= headingLine) return;
    const addressCells =
      address === 'all'
        ? cells
        : address
            .map((column) => cells[column] ?? '')
            .filter(Boolean)
            .slice(0, 1);
    const addresses = addressCells.flatMap(addressesInCell);
    if (hidden) return recipientList.skip(label(), reason('row-hidden'));
    if (cells.some((cell) => /\P{ASCII}/u.test(cell) && GARBLED.test(cell)))
      return recipientList.skip(label(), reason('row-garbled'));
    if (!addresses.length) return recipientList.skip(label(), reason('row-without-address'));

    const fields: Record<string, string> = {};
    // A separator at the end of each line makes a column with neither heading nor values.
    for (const [column, heading] of headings.entries())
      if (cells[column] || heading !== unnamed(column)) fields[heading] = cells[column] ?? '';
    const name = nameIn(fields);
    if (name) fields.name = name;
    const row = headings.length ? fields : undefined;
    for (const { email, name: typedName } of addresses) {
      recipientList.add({
        email,
        name: typedName,
        row,
        topic: EVERYTHING,
        list: 'file',
        item: `Line ${line}: ${email}`,
      });
    }
  };
}

/** Adds the people in a CSV file, a plain list or a workbook. Returns a sentence on how it was read. */
export async function addFile(recipientList: RecipientList, file: ListFile, limits: Limits): Promise<string> {
  if (file.content.length > limits.fileBytes) throw overLimit(limits, 'fileBytes', `${file.name} has too many bytes`);
  const { readAs, rows } = await (await readerFor(file))(file, limits);
  try {
    const head = await takeHead(rows);
    const columns = findColumns(file, head);
    const add = rowAdder(recipientList, columns);
    for (const source of [head, rows]) {
      for await (const row of source) {
        add(row);
        await yieldToEventLoop();
      }
    }
    const { headingLine, headings, address } = columns;
    const start = headingLine ? `headings on line ${headingLine}` : 'no headings';
    const where = address === 'all' ? '' : ` and addresses under "${headings[address[0] ?? 0]}"`;
    return `${file.name} was read as ${readAs}, with ${start}${where}.`;
  } finally {
    await rows.return(undefined);
  }
}
