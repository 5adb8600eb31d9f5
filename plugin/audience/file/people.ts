// Turns each row of a list into recipients, and accounts for every address that is not mailed.
import { fieldKey } from '../../base/fields.js';
import { itemOfLine, type Reason, reason } from '../../base/reasons.js';
import { addressProblem, findAddresses } from '../../base/text/address.js';
import { EVERYTHING } from '../../base/topics.js';
import type { RecipientList } from '../recipient-list.js';
import {
  addressesBesides,
  addressesInCell,
  type CellAddresses,
  isCommentedOut,
  withoutNumber,
} from './cell-addresses.js';
import { holdsAddress } from './cell-kinds.js';
import { type Columns, unnamed } from './columns.js';
import { withoutLabels } from './labelled-cells.js';
import type { Row } from './rows.js';

/** The addresses in a column that is not mailed. */
export interface UnmailedColumn {
  column: string;
  count: number;
  examples: string[];
}

/** A lost character, or UTF-8 that was once opened as Windows-1252 and saved again: "JosÃ©". */
const GARBLED = /\ufffd|\p{Ll}[ÂÃÄÅ][\u0080-\u009f¡-¿‚ƒ„…†‡ˆ‰‹‘’“”•–—˜™›œ]|Ã[¡-¿‰…–œ˜]|â€[\P{ASCII}]|Ð[¡-¿][ÐÑ]/u;
const EXAMPLES = 3;
/** How much of a skipped row is shown. */
const LABEL_LENGTH = 230;

/** The field of each column. `{name}` is the person's name, so a column "Name" that holds less needs another. */
function fieldNames({ headings, names: [name = []] }: Columns): string[] {
  const isFree = (field: string): boolean => !headings.some((heading) => fieldKey(heading) === fieldKey(field));
  return headings.map((heading, column) => {
    if (name.length === 1 && name[0] === column) return heading === unnamed(column) ? 'name' : heading;
    if (fieldKey(heading) !== 'name') return heading;
    const part = name[0] === column ? 'First name' : 'Last name';
    return (name.includes(column) && isFree(part) && part) || unnamed(column);
  });
}

export class RowAdder {
  readonly #list: RecipientList;
  readonly #columns: Columns;
  readonly #fields: string[];
  readonly #keys: string[];
  readonly #unmailed = new Map<number, UnmailedColumn>();

  constructor(list: RecipientList, columns: Columns) {
    this.#list = list;
    this.#columns = columns;
    this.#fields = fieldNames(columns);
    this.#keys = this.#fields.map(fieldKey);
  }

  get unmailed(): UnmailedColumn[] {
    return [...this.#unmailed.values()];
  }

  add(row: Row): void {
    const why = this.#whyLeftOut(row);
    const isPerson = row.line > (this.#columns.headingLine ?? 0);
    if (!why) this.#addPerson(withoutLabels(row, this.#columns.labels));
    else if (isPerson || addressesBesides(row.cells.join(' '), []).length) this.#skipRow(row, why);
  }

  #whyLeftOut({ line, cells, hidden }: Row): Reason | undefined {
    const { headingLine = 0, address } = this.#columns;
    if (line <= headingLine) return reason(line < headingLine ? 'row-above-headings' : 'row-of-headings');
    if (hidden) return reason('row-hidden');
    if (cells.some((cell) => /\P{ASCII}/u.test(cell) && GARBLED.test(cell))) return reason('row-garbled');
    const first = cells[address === 'all' ? 0 : (address[0] ?? 0)] ?? '';
    // "#N/A" and "#REF!" are a spreadsheet's errors.
    return isCommentedOut(first) && !/^#[A-Z/\d]+[!?]?$/.test(first) ? reason('row-commented-out') : undefined;
  }

  #skipRow({ line, cells }: Row, why: Reason): void {
    const text = cells.filter(Boolean).join(', ');
    // The addresses of a long row would be cut off, so they stand for it.
    const addresses = text.length > LABEL_LENGTH ? addressesBesides(text, []) : [];
    for (const item of addresses.length ? addresses : [text]) this.#list.skip(itemOfLine(line, item), why);
  }

  /** The addresses to mail: those of every cell in a plain list, and else those of the best cell that has any. */
  #addressesIn(cells: string[]): CellAddresses {
    const { address, isNumbered } = this.#columns;
    const read = (address === 'all' ? [...cells.keys()] : address).flatMap((column) => {
      const cell = cells[column];
      return cell ? addressesInCell(isNumbered && column === 0 ? withoutNumber(cell) : cell) : [];
    });
    if (read.length < 2) return read[0] ?? { addresses: [], further: [] };
    const best = read.find(({ addresses }) => addresses.some(({ email }) => !addressProblem(email))) ?? read[0];
    const mailed = address === 'all' ? read : read.filter((cell) => cell === best);
    const addresses = mailed.flatMap((cell) => cell.addresses);
    const emails = addresses.map(({ email }) => email);
    const all = read.flatMap((cell) => [...cell.addresses.map(({ email }) => email), ...cell.further]);
    const broken = all.filter(
      (email) => email.includes('@') && !findAddresses(email).length && !emails.includes(email),
    );
    return { addresses, further: [...addressesBesides(all.join(' '), emails), ...broken] };
  }

  #fieldsOf(cells: string[]): Record<string, string> {
    const fields: Record<string, string> = {};
    // A separator at the end of each line makes a column with neither heading nor values.
    for (const [column, field] of this.#fields.entries())
      if (cells[column] || field !== unnamed(column)) fields[field] = cells[column] ?? '';
    for (const columns of this.#columns.names) {
      const name = columns.flatMap((column) => cells[column] || []).join(' ');
      // An address book repeats the address as the display name of a contact that has no name.
      if (!name || (name.includes('@') && holdsAddress(name))) continue;
      fields.name = name;
      break;
    }
    return fields;
  }

  #addPerson(row: Row): void {
    const { line, cells } = row;
    const { address } = this.#columns;
    const { addresses, further } = this.#addressesIn(cells);
    if (!addresses.length) {
      const isElsewhere = cells.some((cell) => cell.includes('@') && findAddresses(cell).length);
      this.#skipRow(row, reason(isElsewhere ? 'row-address-elsewhere' : 'row-without-address'));
      return;
    }
    const fields = address === 'all' ? undefined : this.#fieldsOf(cells);
    const exact =
      row.exact && Object.fromEntries(Array.from(row.exact, ([column, value]) => [this.#keys[column], value]));
    for (const { email, name } of addresses)
      this.#list.add({
        email,
        name,
        row: fields,
        exact,
        topic: EVERYTHING,
        list: 'file',
        item: itemOfLine(line, email),
      });
    for (const email of further) this.#list.skip(itemOfLine(line, email), reason('further-address'));
    if (address === 'all') return;
    for (const [column, cell] of cells.entries()) {
      if (!cell.includes('@') || address.includes(column)) continue;
      this.#countUnmailed(column, addressesBesides(cell, [...addresses.map(({ email }) => email), ...further]));
    }
  }

  #countUnmailed(column: number, emails: string[]): void {
    if (!emails.length) return;
    const heading = this.#columns.headings[column] ?? unnamed(column);
    const unmailed = this.#unmailed.get(column) ?? { column: heading, count: 0, examples: [] };
    unmailed.count += emails.length;
    unmailed.examples.push(...emails.slice(0, EXAMPLES - unmailed.examples.length));
    this.#unmailed.set(column, unmailed);
  }
}
