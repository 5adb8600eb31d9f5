// A web form's log has no headings, and labels each cell instead: "Name: Rita Roe | Email: rita@example.org".
import { isAddressHeading } from '../../base/headings.js';
import { shareOf, valuesIn } from './cell-kinds.js';
import type { Row } from './rows.js';

const labelOf = (cell = ''): string => /^(\p{L}[^:@]{0,30}):(?: |$)/u.exec(cell)?.[1] ?? '';

/** For each column, the label that most of its cells start with, or ''. There are none unless the addresses have one. */
export function findLabels(rows: Row[], width: number): string[] {
  if (!rows[0]?.cells.some((cell) => isAddressHeading(labelOf(cell)))) return [];
  const labels = Array.from({ length: width }, (_, column) => {
    const values = valuesIn(rows, column);
    const label = labelOf(values[0]);
    return shareOf(values, (cell) => labelOf(cell) === label) > 0.8 ? label : '';
  });
  return labels.some(isAddressHeading) ? labels : [];
}

export function withoutLabels(row: Row, labels: string[]): Row {
  if (!labels.length) return row;
  const cells = row.cells.map((cell, column) => {
    const label = labels[column];
    return label && labelOf(cell) === label ? cell.slice(label.length + 1).trim() : cell;
  });
  return { ...row, cells };
}
