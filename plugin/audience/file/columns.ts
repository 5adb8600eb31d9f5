import { PagepostError } from '../../base/error.js';
import { fieldKey } from '../../base/fields.js';
import { isAddressHeading, isNameHeading, isRankedHeading } from '../../base/headings.js';
import { findAddresses, parseAddress } from '../../base/text/address.js';
import { pickKnown } from '../../base/text/spelling.js';
import { oneLine, someOf } from '../../base/text/wording.js';
import type { ListFile, Row } from './rows.js';

/** What the columns of a list mean. */
export interface Columns {
  /** Rows above this line are titles. */
  headingLine: number | undefined;
  headings: string[];
  /** Where the address is, in order of preference. `all` is a plain list, in which each cell is somebody. */
  address: number[] | 'all';
}

const filled = (row: Row): number => row.cells.filter(Boolean).length;
const hasAt = (row: Row): boolean => row.cells.some((cell) => cell.includes('@'));

/** An address or a few, as opposed to a remark that mentions one. */
function holdsAddress(cell = ''): boolean {
  if (!cell.includes('@')) return false;
  return (
    Boolean(parseAddress(cell)) || /<[^<>]+@[^<>]+>/.test(cell) || findAddresses(cell).join().length * 2 > cell.length
  );
}

function findHeadingRow(head: Row[]): Row | undefined {
  // Plain headings with addresses right below them settle it, even under a title that holds an address.
  const plain = head
    .slice(0, 5)
    .findIndex(
      (row, index) =>
        filled(row) > 1 &&
        !hasAt(row) &&
        row.cells.some(
          (cell, column) => cell.length < 20 && isAddressHeading(cell) && holdsAddress(head[index + 1]?.cells[column]),
        ),
    );
  if (plain >= 0 && head.slice(0, plain).filter(hasAt).length === 1) return head[plain];

  const widest = Math.max(...head.map(filled));
  // A title above a table has one cell, and may well mention an address.
  const firstData = head.find((row) => row.cells.some(holdsAddress) && (widest === 1 || filled(row) > 1));
  const above = head.filter((row) => row.line < (firstData?.line ?? Infinity) && !hasAt(row));
  const named = above.filter((row) => row.cells.some((cell) => isAddressHeading(cell) || isNameHeading(cell)));
  const best = named.toReversed().sort((a, b) => filled(b) - filled(a))[0];
  if (best && (filled(best) > 1 || best.cells.some((cell) => cell.length < 20 && isAddressHeading(cell)))) {
    const startsRows = head.some(
      (row) => row.line > best.line && holdsAddress(row.cells[best.cells.findIndex(Boolean)]),
    );
    if (filled(best) > 1 || startsRows) return best;
  }
  // Headings in words that we do not know: a full row, with no attempt at an address above the addresses.
  const last = above.at(-1);
  const cell = last?.cells[firstData?.cells.findIndex(holdsAddress) ?? -1];
  return last && firstData && cell && filled(last) >= filled(firstData) && !/\.\w|\bat\b/i.test(cell) && widest > 1
    ? last
    : undefined;
}

export const unnamed = (column: number): string => `Column ${column + 1}`;

function uniqueHeadings(cells: string[], width: number): string[] {
  const uses = new Map<string, number>();
  return Array.from({ length: width }, (_, column) => {
    const heading = oneLine(cells[column] ?? '') || unnamed(column);
    const use = (uses.get(fieldKey(heading)) ?? 0) + 1;
    uses.set(fieldKey(heading), use);
    return use > 1 ? `${heading} ${use}` : heading;
  });
}

function addressColumns(file: ListFile, headings: string[], data: Row[]): number[] {
  if (file.column) {
    const number = Number(file.column);
    return [headings[number - 1] ? number - 1 : headings.indexOf(pickKnown(file.column, headings, 'column'))];
  }
  const found = [...headings.entries()].filter(([column, heading]) => {
    const cells = data.flatMap((row) => row.cells[column] || []);
    const addresses = cells.filter(holdsAddress).length;
    return addresses > 0 && (isAddressHeading(heading) || (addresses * 2 >= cells.length && !isNameHeading(heading)));
  });
  if (!found.length) {
    const named = headings.findIndex(isAddressHeading);
    if (named >= 0) return [named];
    const remark = headings.findIndex((_, column) => data.some((row) => row.cells[column]?.includes('@')));
    if (remark >= 0) return [remark];
    throw new PagepostError('bad-file', `${file.name} has no column of email addresses.`);
  }
  if (found.length === 1 || found.every(([, heading]) => isRankedHeading(heading)))
    return found.map(([column]) => column);

  const names = found.map(([, heading]) => `"${heading}"`);
  throw new PagepostError(
    'ambiguous-file',
    `${file.name} has addresses in the columns ${someOf(names, names.length, 10)}. Choose one.`,
    {
      question: { option: 'column', choices: found.map(([, heading]) => ({ value: heading, label: heading })) },
    },
  );
}

/** Works out the columns from the first rows. */
export function findColumns(file: ListFile, head: Row[]): Columns {
  if (!head.length) throw new PagepostError('bad-file', `${file.name} is empty.`);
  const width = Math.max(...head.map((row) => row.cells.length));
  const headingRow = findHeadingRow(head);
  const headings = uniqueHeadings(headingRow?.cells ?? [], width);
  if (headingRow) {
    const address = addressColumns(
      file,
      headings,
      head.filter((row) => row.line > headingRow.line),
    );
    return { headingLine: headingRow.line, headings, address };
  }

  const people = head.filter(hasAt);
  if (!file.column && people.length && people.every((row) => row.cells.every((cell) => !cell || cell.includes('@')))) {
    return { headingLine: undefined, headings: [], address: 'all' };
  }
  const address = addressColumns(file, headings, head);
  const name = headings.findIndex(
    (_, column) =>
      people.some((row) => row.cells[column]) && people.every((row) => !/[@\d]/.test(row.cells[column] ?? '')),
  );
  if (name >= 0) headings[name] = 'name';
  // With no headings, a lone name at the top is as likely a person as a title, so it is listed among the skipped.
  return { headingLine: undefined, headings, address };
}
