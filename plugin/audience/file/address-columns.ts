import { PagepostError } from '../../base/error.js';
import { isAddressHeading, isNameHeading, isRankedHeading } from '../../base/headings.js';
import { t } from '../../base/i18n.js';
import { addressKey, findAddresses } from '../../base/text/address.js';
import { someOf } from '../../base/text/wording.js';
import { holdsAddress, shareOf, valuesIn } from './cell-kinds.js';
import type { Row } from './rows.js';
import { isThunderbirdExport, THUNDERBIRD } from './thunderbird.js';

const keysIn = (cell = ''): string[] => findAddresses(cell).map(addressKey);

const isRemark = (cell: string): boolean =>
  !cell.includes('<') && cell.split(' ').some((word) => /^\p{L}+:?$/u.test(word));

/** In every language, Outlook follows each address with a column that says "SMTP", or "EX" for an Exchange path. */
function isOutlookAddress(data: Row[], column: number): boolean {
  return shareOf(valuesIn(data, column + 1), (type) => /^(SMTP|EX)$/i.test(type)) > 0.8;
}

/** Leaves out a column that only repeats the addresses of the others, as a display name or a user name does. */
function withoutRepeats(columns: number[], headings: string[], data: Row[]): number[] {
  const worth = (column: number): number =>
    shareOf(valuesIn(data, column), (cell) => !cell.includes(' ')) + Number(isAddressHeading(headings[column] ?? ''));
  const keys = data.map(({ cells }) => new Map(columns.map((column) => [column, keysIn(cells[column])])));
  const worths = new Map(columns.map((column) => [column, worth(column)]));
  let kept = columns;
  for (const column of columns.toReversed().sort((a, b) => (worths.get(a) ?? 0) - (worths.get(b) ?? 0))) {
    const others = kept.filter((other) => other !== column);
    const repeats = keys.every((row) =>
      row.get(column)?.every((key) => others.some((other) => row.get(other)?.includes(key))),
    );
    if (repeats && others.length) kept = others;
  }
  return kept;
}

/** Beyond this many address columns, they are not compared with each other. */
const MOST_COMPARED = 12;

function columnsWithAddresses(headings: string[], data: Row[]): number[] {
  const found = [...headings.entries()].flatMap(([column, heading]) => {
    const share = shareOf(valuesIn(data, column), holdsAddress);
    return share > 0 && (isAddressHeading(heading) || (share >= 0.5 && !isNameHeading(heading))) ? column : [];
  });
  const isDisplayName = (column: number): boolean => column > 1 && isOutlookAddress(data, column - 2);
  // Beside a column that is headed as addresses, one with remarks such as "or try rita@example.org" is no rival.
  const isHeaded = (column: number): boolean => isAddressHeading(headings[column] ?? '');
  const hasHeaded = found.some(isHeaded);
  const isRemarks = (column: number): boolean =>
    hasHeaded && !isHeaded(column) && shareOf(valuesIn(data, column), isRemark) > 0.5;
  const own = found.filter((column) => isOutlookAddress(data, column) || !(isDisplayName(column) || isRemarks(column)));
  if (own.length < 2 || own.length > MOST_COMPARED) return own.length ? own : found;
  return withoutRepeats(own, headings, data);
}

/** Columns whose headings differ only in a number, such as "E-Mail-Adresse" and "E-Mail 2: Adresse". */
function areNumbered(names: string[]): boolean {
  return new Set(names.map((name) => name.toLowerCase().replace(/\P{L}/gu, ''))).size === 1;
}

/** The columns with a person's address, in order of preference. It throws a question where they are rivals. */
export function findAddressColumns(fileName: string, headings: string[], data: Row[]): number[] {
  const found = columnsWithAddresses(headings, data);
  const headingOf = (column: number): string => headings[column] ?? '';
  if (!found.length) {
    const named = headings.findIndex(isAddressHeading);
    if (named >= 0) return [named];
    const remark = headings.findIndex((_, column) => data.some((row) => row.cells[column]?.includes('@')));
    if (remark >= 0) return [remark];
    throw new PagepostError('bad-file', t('{name} has no column of email addresses.', { name: fileName }));
  }
  if (found.length === 1 || found.map(headingOf).every(isRankedHeading)) return found;
  const ranked = isThunderbirdExport(headings) ? found.filter((column) => THUNDERBIRD.addresses.includes(column)) : [];
  if (ranked.length) return ranked;
  const typed = found.filter((column) => isOutlookAddress(data, column));
  if (typed.length) return found.filter((column) => typed.includes(column) || isAddressHeading(headingOf(column)));
  // Outlook leaves the type empty for some contacts, but always has its three sets of three columns.
  const [first = 0] = found;
  const isSpaced = found.every((column) => (column - first) % 3 === 0);
  const hasTypes = areNumbered([first + 1, first + 4].map(headingOf)) && /typ|tip/i.test(headingOf(first + 1));
  if (isSpaced && hasTypes && areNumbered(found.map(headingOf))) return found;

  const names = found.map((column) => `"${headingOf(column)}"`);
  const message = t('{name} has addresses in the columns {columns}. Choose one.', {
    name: fileName,
    columns: someOf(names, names.length, 10),
  });
  const choices = found.map((column) => ({ value: headingOf(column), label: headingOf(column) }));
  throw new PagepostError('ambiguous-file', message, { question: { option: 'column', choices } });
}
